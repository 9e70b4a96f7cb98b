"""Turns tours into a plan that keeps the budget: by delays, and failing that by HDVs.

These take single customers where little is missing, and else whole routes.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.problem.instance import AV, HDV, RELOAD
from vrpsa_cli.problem.plan import (
    Plan,
    TimedRoute,
    Tour,
    controller_time,
    customers_of,
    fits,
    total_cost,
)
from vrpsa_cli.routing.legs import ONE_PATH, TWO_PATHS
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import NO_BUFFER, Buffer
from vrpsa_cli.scheduling.timetable import Timetable

# Gives the HDVs' tours further customers, or leaves those out where that is allowed and cheaper.
Mender = Callable[[list[Tour], list[int]], list[Tour] | None]


class Effort(NamedTuple):
    """The most to spend on shifting routes."""

    moves: int
    seconds: float


class Schedule(NamedTuple):
    plan: Plan | None
    hold: float  # the controller time that the AV tours need, with hand-overs
    overload: float  # the least by which a timetable of them all passed the budget
    seconds: float = 0.0  # spent on shifting routes
    ease: float = 1.0  # the share of the allowed effort that was not needed
    delayed: Sequence[int] = ()  # the stops whose legs still clashed


def schedule_tours(
    planner: Planner,
    tours: list[Tour],
    effort: Effort,
    rng: np.random.Generator,
    reassign: bool,
    buffer: Buffer = NO_BUFFER,
    mend: Mender | None = None,
) -> Schedule:
    """With `reassign`, HDVs take what still clashes after all the effort."""
    instance = planner.instance
    routes = [route for tour in tours if (route := _route(planner, tour))]
    hold, controllers = controller_time(instance, routes), instance.controllers
    if len(routes) < len(tours):
        return Schedule(None, hold, 0.0)
    supply = controllers.supply + controllers.peak * instance.handover  # some come before time 0
    if hold <= supply:
        return _fit(planner, routes, effort, rng, reassign, buffer, mend)
    plan = (
        _fit(planner, _shed(planner, routes, supply), effort, rng, True, buffer).plan
        if reassign
        else None
    )
    return Schedule(plan, hold, hold - supply, ease=0.0)


def _shed(planner: Planner, routes: Plan, supply: float) -> Plan:
    """Spare HDVs take the routes with most controller time, until the rest is within `supply`."""
    instance, routes = planner.instance, list(routes)
    times = np.array([controller_time(instance, [route]) for route in routes])
    spare = instance.fleet[HDV] - sum(route.kind == HDV for route in routes)
    for number in np.argsort(-times, kind="stable"):
        if spare and times.sum() > supply and (route := _by_hdv(planner, routes[number])):
            routes[number], times[number], spare = route, 0.0, spare - 1
    return routes


def _fit(
    planner: Planner,
    routes: Plan,
    effort: Effort,
    rng: np.random.Generator,
    reassign: bool,
    buffer: Buffer = NO_BUFFER,
    mend: Mender | None = None,
) -> Schedule:
    instance = planner.instance
    avs, hdvs = ([route for route in routes if route.kind == kind] for kind in (AV, HDV))
    hold = controller_time(instance, avs)
    if fits(instance, avs):
        return Schedule(routes, hold, 0.0)
    table = Timetable(instance, avs, rng, planner.clock, buffer)
    clock = planner.clock.share(1.0, at_most=effort.seconds)
    if table.improve(effort.moves, clock):
        spent = max(table.moves / max(effort.moves, 1), clock.elapsed / effort.seconds)
        return Schedule(table.plan() + hdvs, hold, 0.0, clock.elapsed, max(0.0, 1 - spent))
    failure = Schedule(None, hold, table.least_overload, clock.elapsed, 0.0, table.delayed_stops())
    if not reassign:
        return failure
    if mend and effort.moves and instance.waiting:
        kept, shed = _shed_customers(planner, table, effort, buffer)
        tours = mend([Tour(HDV, route.stops) for route in hdvs], shed) if shed else None
        mended = [route for tour in tours or [] if (route := _route(planner, tour))]
        if tours is not None and len(mended) == len(tours):
            return failure._replace(plan=kept + mended)
    clock, spare = planner.clock.share(1.0, effort.seconds), instance.fleet[HDV] - len(hdvs)
    rest = _reassign_to_hdvs(planner, table, avs, spare, effort.moves, clock)
    return failure._replace(plan=None if rest is None else rest + hdvs)


def _shed_customers(
    planner: Planner, table: Timetable, effort: Effort, buffer: Buffer
) -> tuple[Plan, list[int]]:
    """Takes out the customers whose legs clash most, until the routes fit. Returns both, or none.

    Each customer frees the hold of one leg. All rounds together shift routes for one more `effort`.
    """
    instance, routes, shed = planner.instance, table.plan(), list[int]()
    typical = controller_time(instance, routes) / sum(len(route.stops) for route in routes)
    rounds, clock = EPOCHS.shedding_rounds, planner.clock.share(1.0, 2 * effort.seconds)
    for left in range(rounds, 0, -1):
        if table.overload > typical * left * len(routes) or clock.expired:
            break
        for stop in table.worst_stops()[: math.ceil(table.overload / typical)]:
            number = next(at for at, route in enumerate(routes) if stop in route.stops)
            rest = _without(routes[number].stops, stop)
            route = _route(planner, Tour(AV, rest)) if rest else None
            shed += [stop] if route else customers_of([stop, *rest])
            routes[number] = route or routes[number]._replace(stops=[])
        if not (routes := [route for route in routes if route.stops]) or fits(instance, routes):
            return routes, shed
        table = Timetable(instance, routes, table.rng, planner.clock, buffer, keep_times=True)
        table.improve(1 + effort.moves // rounds, clock.share(1.0, effort.seconds / rounds))
        routes = table.plan()
        if not table.overload:
            return routes, shed
    return [], []


def _without(stops: list[int], stop: int) -> list[int]:
    """A trip that is left empty goes too."""
    rest = [each for each in stops if each != stop]
    rest = [
        each for before, each in pairwise([RELOAD, *rest]) if (before, each) != (RELOAD, RELOAD)
    ]
    return rest[:-1] if rest[-1:] == [RELOAD] else rest


def _reassign_to_hdvs(
    planner: Planner, table: Timetable, avs: Plan, spare: int, moves: int, clock: Clock
) -> Plan | None:
    """Gives routes to spare HDVs until the others fit, first those that clash most for their cost.

    Where customers may be left out, a route may also be dropped. Each attempt to fit the others
    gets a few moves, and half of what is left of `moves` and `clock`. With no `moves` speed comes
    first, and costs are not compared.
    """
    instance, last = planner.instance, table.moves + moves
    typical_hold = controller_time(instance, avs) / len(avs)
    by_hdv = cache(lambda number: _by_hdv(planner, avs[number]))
    hdvs: Plan = []
    while True:
        offers: list[tuple[float, int, Plan]] = []
        for number, clash in table.clashes().most_common():
            if len(offers) >= (EPOCHS.reassigning_choices if moves else 1):
                break
            choices: list[Plan] = [] if instance.unserved_cost is None else [[]]
            if len(hdvs) < spare and (route := by_hdv(number)):
                choices.append([route])
            cost = total_cost(instance, [avs[number]])
            offers += [((total_cost(instance, c) - cost) / clash, number, c) for c in choices]
        if not offers:
            return None
        _, number, chosen = min(offers, key=lambda offer: offer[:2])
        table.drop(number)
        hdvs += chosen
        if table.overload < 0.5 * typical_hold:  # with more, shifting is unlikely to be enough
            table.improve(EPOCHS.reassigning_shifts)
            table.improve((last - table.moves) // 2, clock.share(0.5))
        if not table.overload:
            return table.plan() + hdvs


def _by_hdv(planner: Planner, route: TimedRoute) -> TimedRoute | None:
    can_take = route.kind == AV and planner.instance.can_take(HDV, route.stops)
    return _route(planner, Tour(HDV, route.stops)) if can_take else None


def _route(planner: Planner, tour: Tour) -> TimedRoute | None:
    """Legs get more than their cheapest path only if the tour cannot do without.

    A route that cannot avoid the periods with nobody on duty is left for an HDV to take.
    """
    off_duty = planner.instance.controllers.blocked([])
    for detail in (ONE_PATH, TWO_PATHS) if off_duty else ():
        if route := planner.route(tour, off_duty, detail):
            return route
    return planner.simple_route(tour, [])
