"""Turns the tours of the priced search into a plan that keeps the budget."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, fits, holds, total_cost
from vrpsa_cli.routing.legs import COMPLETE, ONE_PATH, TWO_PATHS
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.timetable import Timetable

RESCUE_MOVES = 100  # after each route that goes to an HDV
RESCUE_CHOICES = 12  # the routes that clash most, among which that route is picked


class Fit(NamedTuple):
    plan: Plan | None
    taken: float  # the controller time that the AV tours need, with hand-overs
    overload: float  # the least by which a schedule of them all passed the budget
    seconds: float = 0.0  # spent on improving the schedule
    ease: float = 1.0  # the share of the allowed effort that was not needed


def usable_share(budget: int) -> float:
    """A first guess at the share of the controllers' time that delays alone can put to use."""
    return 1 - 0.62 / math.sqrt(max(1, budget))


def fit(
    planner: Planner,
    tours: list[Tour],
    moves: int,
    seconds: float,
    rng: np.random.Generator,
    rescue: bool,
) -> Fit:
    """Schedules the tours, within `moves` and `seconds`. With `rescue`, HDVs take what clashes."""
    instance = planner.instance
    routes = [route for tour in tours if (route := _route(planner, tour))]
    avs, hdvs = ([route for route in routes if route.kind == kind] for kind in (AV, HDV))
    taken = _controller_time(instance, avs)
    if len(routes) < len(tours):
        return Fit(None, taken, 0.0)
    if fits(instance, avs):
        return Fit(routes, taken, 0.0)
    table = Timetable(instance, avs, rng)
    clock = planner.clock.share(1.0, at_most=seconds)
    if table.improve(moves, clock):
        effort = max(table.moves / max(moves, 1), clock.elapsed / seconds)
        return Fit(table.plan() + hdvs, taken, 0.0, clock.elapsed, max(0.0, 1 - effort))
    failure = Fit(None, taken, table.least_overload, clock.elapsed)
    if not rescue:
        return failure
    clock = planner.clock.share(1.0, at_most=seconds)
    rest = _rescue(planner, table, avs, instance.fleet[HDV] - len(hdvs), moves, clock)
    return failure._replace(plan=rest and rest + hdvs)


def _rescue(
    planner: Planner, table: Timetable, avs: Plan, spare: int, moves: int, clock: Clock
) -> Plan | None:
    """Gives routes to spare HDVs until the others fit, first those that clash most for their cost.

    Each attempt to fit the others gets `RESCUE_MOVES`, and half of what is left of `moves` and
    `clock`. With no `moves` speed comes first, and costs are not compared.
    """
    instance, last = planner.instance, table.moves + moves
    typical_hold = _controller_time(instance, avs) / len(avs)

    @cache
    def by_hdv(number: int) -> TimedRoute | None:
        return _route(planner, Tour(HDV, avs[number].stops))

    hdvs: Plan = []
    while len(hdvs) < spare:
        offers = []
        for number, slots in table.clashes().most_common(RESCUE_CHOICES if moves else 1):
            if route := by_hdv(number):
                extra = total_cost(instance, [route]) - total_cost(instance, [avs[number]])
                offers.append((extra / slots, number, route))
        if not offers:
            break
        _, number, route = min(offers)
        table.drop(number)
        hdvs.append(route)
        if table.overload < 0.5 * typical_hold:  # with more, shifting is unlikely to be enough
            table.improve(RESCUE_MOVES)
            table.improve((last - table.moves) // 2, clock.share(0.5))
        if not table.overload:
            return table.plan() + hdvs
    return None


def _controller_time(instance: Instance, routes: Plan) -> float:
    return sum(end - start for route in routes for start, end in holds(instance, route))


def _route(planner: Planner, tour: Tour) -> TimedRoute | None:
    """Legs get more than their cheapest path only if the tour cannot do without."""
    for detail in (ONE_PATH, TWO_PATHS, COMPLETE):
        planner.legs.store.detail = detail
        if route := planner.route(tour):
            return route
    return None
