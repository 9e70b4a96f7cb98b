"""Turns tours into a plan that keeps the budget: by delays, and failing that by HDVs."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, controller_time, fits, total_cost
from vrpsa_cli.routing.legs import ONE_PATH, TWO_PATHS
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import NO_BUFFER, Buffer
from vrpsa_cli.scheduling.timetable import Timetable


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
) -> Schedule:
    """With `reassign`, HDVs take the routes that still clash after all the effort."""
    instance = planner.instance
    routes = [route for tour in tours if (route := _route(planner, tour))]
    hold, controllers = controller_time(instance, routes), instance.controllers
    if len(routes) < len(tours):
        return Schedule(None, hold, 0.0)
    supply = controllers.supply + controllers.peak * instance.handover  # some come before time 0
    if hold <= supply:
        return _fit(planner, routes, effort, rng, reassign, buffer)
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
    clock, spare = planner.clock.share(1.0, effort.seconds), instance.fleet[HDV] - len(hdvs)
    rest = _reassign_to_hdvs(planner, table, avs, spare, effort.moves, clock)
    return failure._replace(plan=None if rest is None else rest + hdvs)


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
