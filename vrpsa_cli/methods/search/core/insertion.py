"""What it costs to insert a stop at one position."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.params import MOVES
from vrpsa_cli.methods.search.core.problem import Drive, Problem, drive, stop_at
from vrpsa_cli.methods.search.core.route_cost import excess_load, overrun
from vrpsa_cli.methods.search.core.runs import runs_around, segment_of, unbroken, warp_and_waiting
from vrpsa_cli.methods.search.core.solution import EXCESS_LOAD, LATENESS, Node, RouteData
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.segments import join
from vrpsa_cli.runtime.draws import uniform
from vrpsa_cli.runtime.jit import boolean, inline, int64, unsigned


class Insertion(NamedTuple):
    """Where to insert a stop."""

    cost: float  # what that adds, with the guessed penalties
    before: int  # the node that it would follow; NONE while no position is known
    alone: bool  # it makes a trip of its own


@inline
def least_added(problem: Problem, draft: Draft, node: Node, stop: int) -> float:
    """What a stop adds anywhere on the trip of a node, if it fills all the route's paid waiting."""
    route, own = draft.routes[unsigned(node.route)], problem.stops[unsigned(stop)]
    trip, kind = draft.trips[node.trip], int64(route.kind)
    excess = excess_load(problem, kind, trip, stop) - trip.excess
    paid = problem.vehicles[unsigned(kind)].time_cost * (own.service - route.waiting)
    return paid + float(draft.state.penalties[EXCESS_LOAD]) * excess


@inline
def time_penalty(
    problem: Problem, draft: Draft, route: RouteData, warp: float, spare: float
) -> float:
    """For more time warp on a route that is `spare` faster on its fastest legs.

    It all counts at this iteration's weight. What even those legs cannot make up for is lateness.
    """
    late = max(0.0, warp - spare) - max(0.0, route.time_warp - route.time + route.fastest)
    delay = max(0.0, warp - route.time_warp)
    return draft.state.time_weight * delay + float(draft.state.penalties[LATENESS]) * max(0.0, late)


@inline
def _time_cost(
    problem: Problem,
    draft: Draft,
    route: RouteData,
    before: int,
    stop: int,
    there: Drive,
    on: Drive,
) -> float:
    """What an insertion adds through waiting, windows and the horizon."""
    node, kind, clock = draft.nodes[unsigned(before)], int64(route.kind), int64(route.clock)
    own = segment_of(problem.windows, clock, stop)
    time = route.time + own.duration + there.time + on.time - node.time
    if problem.rules.windows:
        head, tail = runs_around(problem, draft, clock, before)
        whole = join(join(head, there.time, own), on.time, tail)
    else:
        whole = unbroken(problem, clock, time)
    hold = route.hold + there.hold + on.hold - node.hold
    warp, waiting = warp_and_waiting(problem, kind, clock, whole, time, hold, route.rest)
    cost = problem.vehicles[unsigned(kind)].time_cost * waiting
    if warp > 0:
        fastest = route.fastest + own.duration + there.fastest + on.fastest - node.fastest
        cost += time_penalty(problem, draft, route, warp, time - fastest)
    return cost


@inline
def try_position(
    problem: Problem, draft: Draft, stop: int, new: Insertion, best: Insertion
) -> Insertion:
    """The new insertion, if it beats the best once its drives and times are added to its cost.

    A trip of its own comes at the start of the route, or else after the last customer of a trip.
    """
    node = draft.nodes[unsigned(new.before)]
    route = draft.routes[unsigned(node.route)]
    kind, origin = int64(route.kind), stop_at(problem, new.before)
    there = drive(problem, kind, int64(RELOAD if new.alone else origin), stop)
    on = drive(problem, kind, stop, int64(RELOAD if new.alone else stop_at(problem, node.after)))
    if new.alone:  # the link that it seems to replace stays, and a reload joins it
        reload = problem.stops[RELOAD].service
        if origin:
            there = _plus(there, node, reload)
        else:
            on = _plus(on, node, reload)
    elif new.before == route.rest:
        pause = problem.hours[unsigned(kind)].pause
        there = Drive(
            there.cost, there.time + pause, there.hold, there.fastest + pause, there.length
        )
    cost = new.cost + there.cost + on.cost - node.cost
    cost += draft.state.hold_weight * max(0.0, there.hold + on.hold - node.hold)
    if cost < best.cost:
        cost += _time_cost(problem, draft, route, new.before, stop, there, on)
        if problem.rules.ranges and cost < best.cost and problem.batteries[kind].reach < np.inf:
            trips, more = draft.trips, there.length + on.length - node.distance
            late = overrun(problem.batteries[kind], trips, draft.nodes, new.before, more, new.alone)
            late -= overrun(
                problem.batteries[kind], trips, draft.nodes, new.before, 0.0, boolean(False)
            )
            cost += draft.state.penalties[LATENESS] * max(0.0, late)
        if cost < best.cost and (best.before == NONE or uniform(draft.state) > MOVES.blink_rate):
            return Insertion(cost, new.before, new.alone)
    return best


@inline
def _plus(one: Drive, other: Node, standing: float) -> Drive:
    time, fastest = one.time + other.time + standing, one.fastest + other.fastest + standing
    return Drive(
        one.cost + other.cost, time, one.hold + other.hold, fastest, one.length + other.distance
    )
