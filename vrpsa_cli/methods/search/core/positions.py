"""Finds the cheapest position for a stop on the routes in use, and prices only a few."""

import numpy as np

from vrpsa_cli.methods.search.core.draft import RUINED, TOUCHED, Draft
from vrpsa_cli.methods.search.core.insertion import Insertion, least_added, try_position
from vrpsa_cli.methods.search.core.params import MOVES
from vrpsa_cli.methods.search.core.problem import Problem, stop_at
from vrpsa_cli.methods.search.core.solution import depot_node
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.runtime.draws import random_index
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64, unsigned

ROUNDED_UP = 1 + 1e-9  # so that a tie fails on cost too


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
def best_nearby(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    """Looks beside the nearest customers, and on the long links of the ruined trips.

    Only those count as a look to which the detour alone costs more than the best position. So a
    stop whose neighbours have no room, no time or the wrong vehicle for it looks further.
    """
    looks, service = MOVES.neighbours, problem.stops[unsigned(stop)].service
    price, nodes = draft.state.hold_price, draft.nodes
    draft.state.insertions += 1
    neighbour = stop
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
        best = _best_on_long_links(problem, draft, trip, stop, neighbour, best)
    return best


@inline
def _best_on_long_links(
    problem: Problem, draft: Draft, trip: int, stop: int, farthest: int, best: Insertion
) -> Insertion:
    """Looks along a ruined trip, whose gaps and depot legs may pass a stop far from their ends.

    The positions beside all customers up to the `farthest` have had their turn.
    """
    nodes, price = draft.nodes, draft.state.hold_price
    before = depot = depot_node(draft.trips, nodes, trip)
    if nodes[depot].route < 0 or not draft.trips[trip].length:
        return best
    kind, end = int64(draft.routes[nodes[depot].route].kind), draft.trips[trip].end
    added = least_added(problem, draft, nodes[depot], stop)
    far = _priced(problem, price, kind, stop, farthest)
    out = min(far, _priced(problem, price, kind, int64(0), stop))
    while added < best.cost:
        node = nodes[unsigned(before)]
        there = out if before == depot else far
        on = out if node.after == end else far
        if added + there + on - node.cost - price * node.hold < best.cost:
            on = _priced(problem, price, kind, stop, stop_at(problem, node.after))
            best = _try_after(problem, draft, before, stop, added, (there + on) / 2, best)
        if node.after == end:
            break
        before = int64(node.after)
    return best


@inner
def best_on_route(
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
def best_trip(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    """Looks for a trip of the stop's own, on the changed routes and one more."""
    for at in range(-1, draft.state.touched):
        other = random_index(draft.state, int64(draft.state.route_end))
        index = other if at < 0 else int64(draft.lists[TOUCHED, at])
        kind, price = int64(draft.routes[index].kind), draft.state.hold_price
        if 2 * _priced(problem, price, kind, int64(0), stop) < best.cost:
            best = best_on_route(problem, draft, index, stop, boolean(True), best)
    return best
