"""Greedy insertion with blinks (SISR; Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from vrpsa_cli.methods.search.core.clocks import DAY, TRUE
from vrpsa_cli.methods.search.core.draft import REMOVED, RUINED, TOUCHED, Draft, has_spare
from vrpsa_cli.methods.search.core.insertion import Insertion, least_added, try_position
from vrpsa_cli.methods.search.core.params import MOVES
from vrpsa_cli.methods.search.core.problem import Problem, drive
from vrpsa_cli.methods.search.core.route_cost import route_cost
from vrpsa_cli.methods.search.core.route_edits import insert, list_stops, set_route
from vrpsa_cli.methods.search.core.runs import day_of, segment_of, warp_and_waiting
from vrpsa_cli.methods.search.core.solution import LATENESS, LEFT_OUT, depot_node
from vrpsa_cli.problem.instance import AV, KINDS, RELOAD
from vrpsa_cli.routing.battery import end_trip
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.hours import NO_BREAK
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.routing.segments import join
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64, kernel, unsigned

ROUNDED_UP = 1 + 1e-9  # so that a tie fails on cost too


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
def _priced(problem: Problem, price: float, kind: int, a: int, b: int) -> float:
    """The cost of a link, with a price on its controller time."""
    link = link_of(problem.distances, kind, a, b)
    return ROUNDED_UP * link.cost + price * link.hold


@inline
def _try_after(
    problem: Problem,
    draft: Draft,
    before: int,
    stop: int,
    added: float,
    link_cost: float,
    best: Insertion,
) -> Insertion:
    """Looks at a position, of whose two new links one is known to cost `link_cost`.

    Most positions fail on cost alone. If the known link is the cheaper one, a position adds at
    least twice that, less the link that it replaces. If not, it gets its turn from its other end.
    """
    state, node, marks = draft.state, draft.nodes[unsigned(before)], draft.marks[unsigned(before)]
    least = added + 2 * link_cost - node.cost - state.hold_price * node.hold
    if least < best.cost and marks.tried != state.insertions:
        marks.tried = state.insertions
        return try_position(problem, draft, stop, Insertion(added, before, boolean(False)), best)
    return best


@inline
def _best_nearby(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    """Looks beside the nearest customers, and on the long depot legs of the ruined trips.

    Only those count as a look to which the detour alone costs more than the best position. So a
    stop whose neighbours have no room, no time or the wrong vehicle for it looks further.
    """
    looks, service = MOVES.neighbours, problem.stops[unsigned(stop)].service
    price, nodes = draft.state.hold_price, draft.nodes
    draft.state.insertions += 1
    for rank in range(1, problem.near.shape[1]):
        neighbour = int64(problem.near[unsigned(stop), unsigned(rank)])
        node = nodes[unsigned(neighbour)]
        if node.route >= 0:
            kind = int64(draft.routes[unsigned(node.route)].kind)
            there = _priced(problem, price, kind, stop, neighbour)
            back = _priced(problem, price, kind, neighbour, stop)
            added = least_added(problem, draft, node, stop)
            if added < best.cost:
                for before, link_cost in ((int64(node.before), there), (neighbour, back)):
                    best = _try_after(problem, draft, before, stop, added, link_cost, best)
            wage = problem.vehicles[unsigned(kind)].time_cost * service
            looks -= 2 * min(there, back) + wage >= best.cost
            if looks <= 0 and best.cost < np.inf:
                break
    for at in range(draft.state.ruined):
        trip = int64(draft.lists[RUINED, at])
        depot = depot_node(draft.trips, nodes, trip)
        if nodes[depot].route >= 0 and draft.trips[trip].length:
            kind = int64(draft.routes[nodes[depot].route].kind)
            added = least_added(problem, draft, nodes[depot], stop)
            out = _priced(problem, price, kind, int64(0), stop)
            for before in (depot, int64(nodes[draft.trips[trip].end].before)):
                best = _try_after(problem, draft, before, stop, added, out, best)
    return best


@inner
def _best_on_route(
    problem: Problem, draft: Draft, index: int, stop: int, alone: bool, best: Insertion
) -> Insertion:
    """Looks at all positions of a route, or at all those for a trip of the stop's own."""
    start = before = depot_node(draft.trips, draft.nodes, index)
    route = draft.routes[index]
    standing = problem.stops[stop].service + problem.stops[RELOAD].service - route.waiting
    paid = problem.vehicles[route.kind].time_cost * standing
    while route.length:
        node = draft.nodes[before]
        added = paid if alone else least_added(problem, draft, node, stop)
        if added < best.cost:
            best = try_position(problem, draft, stop, Insertion(added, before, alone), best)
        if node.after == start:
            break
        before = int64(node.after)
        if alone:
            before = int64(draft.nodes[draft.trips[draft.nodes[before].trip].end].before)
    return best


@inline
def _best_trip(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    """Looks for a trip of the stop's own, on the changed routes and one more."""
    for at in range(-1, draft.state.touched):
        other = random_index(draft.state, int64(draft.state.route_end))
        index = other if at < 0 else int64(draft.lists[TOUCHED, at])
        kind, price = int64(draft.routes[index].kind), draft.state.hold_price
        if 2 * _priced(problem, price, kind, int64(0), stop) < best.cost:
            best = _best_on_route(problem, draft, index, stop, boolean(True), best)
    return best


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
                best = _best_nearby(problem, draft, stop, best)
            if best.cost == np.inf or state.first_solution:
                for turn in range(state.route_end * (1 + reloading)):
                    index, alone = turn % state.route_end, turn >= state.route_end
                    best = _best_on_route(problem, draft, index, stop, alone, best)
            elif reloading:
                best = _best_trip(problem, draft, stop, best)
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
