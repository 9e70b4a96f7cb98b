"""Greedy insertion with blinks (SISR; Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from vrpsa_cli.methods.search.core.clocks import DAY, TRUE
from vrpsa_cli.methods.search.core.draft import REMOVED, Draft, has_spare
from vrpsa_cli.methods.search.core.insertion import Insertion
from vrpsa_cli.methods.search.core.positions import best_nearby, best_on_route, best_trip
from vrpsa_cli.methods.search.core.problem import Problem, drive
from vrpsa_cli.methods.search.core.route_cost import route_cost
from vrpsa_cli.methods.search.core.route_edits import insert, list_stops, set_route
from vrpsa_cli.methods.search.core.runs import day_of, segment_of, warp_and_waiting
from vrpsa_cli.methods.search.core.solution import LATENESS, LEFT_OUT
from vrpsa_cli.problem.instance import AV, KINDS, RELOAD
from vrpsa_cli.routing.battery import end_trip
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.hours import NO_BREAK
from vrpsa_cli.routing.segments import join
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64, kernel, unsigned


@inline
def _sort_removed(problem: Problem, draft: Draft) -> None:
    """At random, by demand, far from the depot first, or near it first: 4 to 4 to 2 to 1.

    With windows, the narrowest may also go first.
    """
    state, removed, marks = draft.state, draft.lists[REMOVED], draft.marks
    rule = random_index(state, 13 if problem.rules.windows else 11)
    for count in range(state.removed):
        number = removed[count]
        stop = problem.stops[number]
        if rule < 4:
            key = uniform(state)
        elif rule < 8:
            key = -stop.demand[unsigned(rule % problem.rules.loads)]
        elif rule < 10:
            key = -stop.remoteness
        elif rule < 11:
            key = stop.remoteness
        else:
            key = problem.windows[TRUE, number].latest - problem.windows[TRUE, number].earliest
        at = count
        while at > 0 and marks[removed[at - 1]].key > key:
            removed[at] = removed[at - 1]
            at -= 1
        marks[number].key, removed[at] = key, number


@inline
def _best_new(problem: Problem, draft: Draft, stop: int, limit: float) -> tuple[int, float]:
    """The kind and the cost of the cheapest new route; NONE if none is free below `limit`."""
    least, best, state, own = limit, NONE, draft.state, problem.stops[stop]
    for kind in KINDS:
        if has_spare(problem, draft, kind):
            there = drive(problem, kind, int64(0), stop)
            if there.cost >= least:
                continue
            back = drive(problem, kind, stop, int64(0))
            time, hold = there.time + own.service + back.time, there.hold + back.hold
            spare = there.time + back.time - there.fastest - back.fastest
            plain = route_cost(problem, kind, there.cost + back.cost, own.service)
            late = end_trip(problem.batteries[kind], there.length + back.length, 0.0)[1]
            plain += state.hold_weight * hold + state.penalties[LATENESS] * late
            for clock in range(DAY, len(problem.windows) if kind == AV else DAY + 1):
                if plain < least:
                    day = day_of(problem.windows, clock)
                    whole = join(day, there.time, segment_of(problem.windows, clock, stop))
                    whole = join(whole, back.time, day)
                    warp, paid = warp_and_waiting(problem, kind, clock, whole, time, hold, NO_BREAK)
                    cost = (
                        plain + problem.vehicles[kind].time_cost * paid + state.time_weight * warp
                    )
                    cost += state.penalties[LATENESS] * max(0.0, warp - spare)
                    if cost < least:
                        least, best = cost, kind
    return best, least


@inline
def _any_free(problem: Problem, draft: Draft) -> int:
    """A random kind of vehicle of which one is free, or NONE."""
    first = random_index(draft.state, 2)
    for kind in (first, 1 - first):
        if has_spare(problem, draft, kind):
            return kind
    return NONE


@inner
def _add_trip(problem: Problem, draft: Draft, stop: int, kind: int, before: int) -> None:
    """Gives a stop a new route of a kind; or if that is NONE, a trip after the node `before`."""
    index, order = int64(0 if kind != NONE else draft.nodes[before].route), draft.order
    while kind != NONE and draft.routes[index].length:
        index += 1
    count, at = list_stops(draft, index, order[3:]), 0
    while kind == NONE and before < len(problem.stops) and (at == 0 or order[at - 1] != before):
        order[at], at = order[at + 3], at + 1
    order[at], order[at + 1], order[at + 2] = RELOAD, stop, RELOAD
    kind = kind if kind != NONE else int64(draft.routes[index].kind)
    set_route(problem, draft, index, kind, order[: count + 3])


@kernel
def recreate(problem: Problem, draft: Draft, open_trip: bool, room: float) -> bool:
    """Inserts each removed stop where it is cheapest. Returns whether each has a place, or a price.

    With `open_trip` the first of them starts a new trip or route, if it can. In a first solution,
    each stop is tried everywhere. It gives up once the insertions cost more than `room`, which
    also spares the search for positions that are too dear anyway.
    """
    _sort_removed(problem, draft)
    state, reloading = draft.state, problem.rules.reloading
    count, state.removed = state.removed, 0
    for at in range(count):
        stop, forced = int64(draft.lists[REMOVED, at]), open_trip and at == 0
        price, limit = problem.stops[stop].price, room
        if price < np.inf:
            limit = min(
                state.boldness * price + state.allowance, problem.distances.terms.no_cost / 2
            )
        best = Insertion(min(limit, room), int64(NONE), boolean(False))
        kind, cost = int64(NONE), 0.0
        if forced and not (reloading and uniform(state) < 0.5):
            kind = _any_free(problem, draft)
        if kind == NONE:
            if not (forced and reloading):
                best = best_nearby(problem, draft, stop, best)
            if best.cost == np.inf or state.first_solution:
                for turn in range(state.route_end * (1 + reloading)):
                    index, alone = turn % state.route_end, turn >= state.route_end
                    best = best_on_route(problem, draft, index, stop, alone, best)
            elif reloading:
                best = best_trip(problem, draft, stop, best)
            kind, cost = _best_new(problem, draft, stop, best.cost)
        if kind != NONE or best.alone:
            _add_trip(problem, draft, stop, int64(kind), best.before)
        elif best.before != NONE:
            insert(problem, draft, stop, best.before)
        elif price < np.inf and price <= room:
            draft.nodes[stop].route, cost = LEFT_OUT, price
            state.unserved_cost += price
        else:
            return False
        room -= cost
    return True
