"""Says why a tour has no route even by itself."""

import math
from dataclasses import replace

from vrpsa_cli.problem.checker import Violation
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.dijkstra import FASTEST
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router


def why_no_route(planner: Planner, name: str, tour: Tour) -> Violation:
    """It drives along the fastest paths. If they are in time, it lifts one rule after another."""
    instance, time, here = planner.instance, 0.0, planner.instance.depot
    for stop in [*tour.stops, 0]:
        there = instance.stops[stop : stop + 1]
        time += planner.router.measure(tour.kind, FASTEST, here, there).time[0]
        goal = f"customer {instance.customers[stop - 1].id!r}" if stop else "the depot"
        if time == math.inf:
            return Violation("road", f"{name} has no way to {goal} that it may drive")
        rule = "window" if instance.latest[stop] < instance.horizon else "horizon"
        if time > (end := min(instance.latest[stop], instance.horizon)):
            late = f"at {instance.when(time)} at the soonest, after {instance.when(end)}"
            return Violation(rule, f"{name} reaches {goal} {late}")
        time, here = max(time, instance.earliest[stop]) + instance.service[stop], there[0]
    if planner.simple_route(tour, []):
        return Violation("budget", f"{name} needs a controller while nobody is on duty")
    no_range = instance.with_vehicles(range=[math.inf] * 2)
    no_break = replace(no_range, break_rule=None)
    for rule, aim, freer in (
        ("range", "keep within its range", no_range),
        ("break", "take its break in time", no_break),
        (
            "duration",
            "keep to its max_duration",
            no_break.with_vehicles(max_duration=[math.inf] * 2),
        ),
    ):
        if Planner(Router(freer), planner.clock).simple_route(tour, []):
            return Violation(rule, f"no way was found for {name} to {aim}")
    return Violation("window", f"no way was found for {name} to meet its windows without waiting")
