"""Each engine finds a plan in odd networks, where one is known to exist."""

import random
from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import new_run, solved, two_way
from vrpsa_cli import check
from vrpsa_cli.methods.search.single_trips import single_trips
from vrpsa_cli.problem.controllers import usage
from vrpsa_cli.problem.conversion import plan_result
from vrpsa_cli.problem.instance import AV, HDV, KINDS, RELOAD, BreakRule
from vrpsa_cli.problem.plan import Tour, holds
from vrpsa_cli.problem.roster import Shift

SHAPES = {
    "line": [(node, node + 1) for node in range(25)],
    "star": [(0, node) for node in range(1, 25)],
    "ring": [(node, (node + 1) % 25) for node in range(25)],
    "doors": [(0, 1), (1, 2), (1, 3)],
}


def planted(seed, shape, longest, fair=False):
    """An instance whose limits are drawn round random routes of up to `longest` customers."""
    rng, count = random.Random(f"{shape} {seed}"), 40
    roads = [(a, b, rng.uniform(1, 3), rng.random() < 0.5) for a, b in SHAPES[shape]]
    nodes = rng.choices(range(1, len(roads)), k=count)
    rules = {"waiting": rng.random() < 0.5, "handover": rng.choice([0, 0.5]), "capacity": longest}
    rules["fixed_cost"] = dict.fromkeys(("av", "hdv"), rng.choice([1, 1e5]))
    fleet = {"av": count, "hdv": count}
    instance = two_way(roads, nodes, horizon=1e4, budget=count, fleet=fleet, **rules)
    if real := rng.random() < 0.5:
        instance = replace(instance.with_vehicles(time_cost=(0.01, 0.5)), reload_time=1.0)

    if fair:  # any two of a route's legs fit before or after the break
        longest_leg = sum(length for _, _, length, _ in roads)
        instance = replace(instance, break_rule=BreakRule(longest_leg * rng.uniform(2, 3), 4.0))

    stops, plan, planner = rng.sample(range(1, count + 1), count), [], new_run(instance).planner
    while stops:
        size = rng.randint(1, longest)
        tour, stops = Tour(rng.choice(KINDS), stops[:size]), stops[size:]
        if real and len(tour.stops) > 2:
            tour.stops.insert(2, RELOAD)
        route = planner.simple_route(tour, []) or planner.simple_route(tour._replace(kind=AV), [])
        plan.append(route.shifted(rng.uniform(0, 300)))

    customers, width = list(instance.customers), rng.choice([0.01, 5, 50])
    for route in plan:
        for stop, start in zip(route.stops, route.starts):
            if stop != RELOAD:
                window = max(0, start - width * rng.random()), start + width * rng.random()
                person = real and route.kind == HDV and rng.random() < 0.2
                window = window if rng.random() < 0.6 else None
                customers[stop - 1] = customers[stop - 1]._replace(
                    window=window, needs_person=person
                )
    end = max(route.times[-1] for route in plan)
    peak = int(usage([hold for route in plan for hold in holds(instance, route)])[1].max(initial=1))
    last = max(route.times[-1] for route in plan if route.kind == AV)
    # With no waiting and no spare vehicle, narrow windows make a puzzle with a single answer.
    used = np.bincount([route.kind for route in plan]) * (
        1 if instance.waiting or longest == 1 else 2
    )
    instance = replace(
        instance.with_vehicles(available=used.tolist()),
        customers=tuple(customers),
        horizon=end * rng.choice([1.01, 1e4]),
        budget=peak,
        roster=(Shift(0, last, peak),) if real else None,
    )
    if fair:
        instance = with_limits_of(instance, plan)
    assert check(instance, plan_result(instance, plan)) == []
    return instance


def with_limits_of(instance, plan):
    own = [[route for route in plan if route.kind == kind] for kind in KINDS]
    far = [max(instance.network.cost[route.edges].sum() for route in routes) for routes in own]
    days = [max(route.duration for route in routes) for routes in own]
    return instance.with_vehicles(range=far, max_duration=days, min_paid=[day / 2 for day in days])


@pytest.mark.parametrize("strategy", ["timed", "priced"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(8))
def test_each_engine_finds_a_plan_where_one_was_planted(seed, shape, strategy):
    instance = planted(seed, shape, longest=(1, 4)[seed % 2])
    assert solved(instance, strategy=strategy, iterations=5000).has_plan


@pytest.mark.parametrize("strategy", ["timed", "priced"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_so_it_does_with_hours_a_break_and_a_range(seed, shape, strategy):
    instance = planted(seed, shape, longest=(1, 4)[seed % 2], fair=True)
    assert solved(instance, strategy=strategy, iterations=5000).has_plan


@pytest.mark.parametrize("hdvs", [0, 1])
def test_single_trips_leave_round_each_other_and_give_hdvs_the_longest_holds(hdvs):
    roads = [(0, 1, 1, False), (0, 2, 2, False), (0, 3, 5, False)]
    fleet = {"av": 3, "hdv": hdvs}
    instance = two_way(roads, [1, 2, 3], fleet=fleet, budget=1, horizon=16 - 6 * hdvs)
    plan = single_trips(new_run(instance).planner)
    assert check(instance, plan_result(instance, plan)) == []
    assert [route.stops for route in plan if route.kind == HDV] == [[3]] * hdvs
    assert single_trips(new_run(replace(instance, budget=0)).planner) is None
