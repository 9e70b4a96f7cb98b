"""The plan to fall back on: a vehicle of its own for each customer."""

import math

from vrpsa_cli.problem.instance import AV, HDV, Interval
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, controller_time, holds
from vrpsa_cli.routing.planner import Planner


def single_trips(planner: Planner) -> Plan | None:
    """HDVs take the customers for which an AV would need a controller longest, or cannot go.

    The AVs then leave one by one around each other, the most urgent first.
    """
    instance, stops = planner.instance, range(1, len(planner.instance.stops))
    if sum(instance.fleet) < len(stops):
        return None

    def trip(kind: int, stop: int, held: list[Interval]) -> TimedRoute | None:
        if not instance.fleet[kind] or not instance.can_take(kind, [stop]):
            return None
        return planner.simple_route(Tour(kind, [stop]), instance.controllers.blocked(held))

    def need(stop: int) -> float:
        route = trip(AV, stop, [])
        return controller_time(instance, [route]) if route else math.inf

    plan, rest = Plan(), list[int]()
    for stop in sorted(stops, key=need, reverse=True):
        if len(plan) < instance.fleet[HDV] and (route := trip(HDV, stop, [])):
            plan.append(route)
        else:
            rest.append(stop)
    if len(rest) > instance.fleet[AV]:
        return None
    held: list[Interval] = []
    for stop in sorted(rest, key=lambda stop: instance.latest[stop]):
        if not (route := trip(AV, stop, held)):
            return None
        plan.append(route)
        held += holds(instance, route)
    return plan
