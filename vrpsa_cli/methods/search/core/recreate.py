"""Greedy insertion with blinks (SISR; Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from vrpsa_cli.methods.search.core.draft import Draft, State, has_spare
from vrpsa_cli.methods.search.core.drives import Drive, straight
from vrpsa_cli.methods.search.core.insertion import (
    Insertion,
    least_added,
    try_position,
)
from vrpsa_cli.methods.search.core.problem import NearCost, Problem
from vrpsa_cli.methods.search.core.route_cost import route_cost
from vrpsa_cli.methods.search.core.route_edits import insert, set_route
from vrpsa_cli.methods.search.core.runs import needs_duty, segments_of
from vrpsa_cli.methods.search.core.segments import join
from vrpsa_cli.methods.search.core.solution import LEFT_OUT, depot_node
from vrpsa_cli.methods.search.params import RECREATE
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, int64, kernel, unsigned

ROUNDED_UP = 1 + 2e-7  # outweighs the rounding to 32 bits, so that a tie fails on cost too


@inline
def _sort_removed(problem: Problem, draft: Draft) -> None:
    """At random, by demand, far from the depot first, or near it first: 4 to 4 to 2 to 1.

    With windows, the narrowest may also go first.
    """
    state, removed, keys = draft.state, draft.removed, draft.keys
    rule = random_index(state, 13 if problem.rules.windows else 11)
    for count in range(state.removed):
        number = removed[count]
        stop = problem.stops[number]
        if rule < 4:
            key = uniform(state)
        elif rule < 8:
            key = -stop.demand
        elif rule < 10:
            key = -stop.remoteness
        elif rule < 11:
            key = stop.remoteness
        else:
            key = problem.windows[0, number].latest - problem.windows[0, number].earliest
        at = count
        while at > 0 and keys[at - 1] > key:
            keys[at], removed[at] = keys[at - 1], removed[at - 1]
            at -= 1
        keys[at], removed[at] = key, number


@inline
def _best_anywhere(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    for index in range(draft.state.route_end):
        route, before = draft.routes[index], depot_node(draft.routes, draft.nodes, index)
        penalty = least_added(problem, draft, route, stop)
        for _ in range(route.length + 1 if route.length and penalty < best.cost else 0):
            best = try_position(problem, draft, route, before, stop, penalty, best)
            before = int64(draft.nodes[unsigned(before)].after)
    return best


@inline
def _near_cost(problem: Problem, kind: int, stop: int, rank: int) -> NearCost:
    distances = problem.distances
    known = problem.near_costs[unsigned(kind * len(problem.stops) + stop), unsigned(rank)]
    if known.stamp != distances.stamp[unsigned(kind)]:
        other, known.stamp = int64(problem.near[stop, rank]), distances.stamp[kind]
        there, back = link_of(distances, kind, stop, other), link_of(distances, kind, other, stop)
        known.there, known.back = ROUNDED_UP * there.cost, ROUNDED_UP * back.cost
        known.hold_there, known.hold_back = there.hold, back.hold
    return known


@inline
def _try_beside(
    problem: Problem, draft: Draft, at: int, stop: int, there: float, back: float, best: Insertion
) -> Insertion:
    """Looks on both sides of the node `at`. The links to it and from it cost `there` and `back`,
    with the price of their controller time.

    Most positions fail on cost alone. Of its two new links, let the one that touches `at` be the
    cheaper: then a position adds at least twice that link, less the one that it replaces. If the
    other is cheaper, the position gets its turn from its other end.
    """
    node = draft.nodes[unsigned(at)]
    route = draft.routes[unsigned(node.route)]
    penalty = least_added(problem, draft, route, stop)
    for before, link_cost in ((int64(node.before), there), (at, back)):
        replaced = draft.nodes[unsigned(before)]
        least = penalty + 2 * link_cost - replaced.cost - draft.state.hold_price * replaced.hold
        if least < best.cost and draft.tried[unsigned(before)] != draft.state.insertions:
            draft.tried[unsigned(before)] = draft.state.insertions
            best = try_position(problem, draft, route, before, stop, penalty, best)
    return best


@inline
def _best_nearby(problem: Problem, draft: Draft, stop: int, best: Insertion) -> Insertion:
    """Looks beside the nearest customers, and on the long depot legs of the changed routes.

    Only those count as a look to which the detour alone costs more than the best position. So a
    stop whose neighbours have no room, no time or the wrong vehicle for it looks further.
    """
    looks, service = problem.mode.neighbours, problem.stops[unsigned(stop)].service
    price = draft.state.hold_price
    draft.state.insertions += 1
    for rank in range(problem.near.shape[1]):
        neighbour = int64(problem.near[unsigned(stop), unsigned(rank)])
        index = int64(draft.nodes[unsigned(neighbour)].route)
        if index >= 0:
            kind = int64(draft.routes[unsigned(index)].kind)
            near = _near_cost(problem, kind, stop, rank)
            there, back = near.there + price * near.hold_there, near.back + price * near.hold_back
            best = _try_beside(problem, draft, neighbour, stop, there, back, best)
            wage = problem.vehicles[unsigned(kind)].time_cost * service
            looks -= 2 * min(there, back) + wage >= best.cost
            if looks <= 0 and best.cost < np.inf:
                break
    for at in range(min(draft.state.touched, RECREATE.depot_looks)):
        index = int64(draft.touched[at])
        if draft.routes[index].length:
            depot, kind = (
                depot_node(draft.routes, draft.nodes, index),
                int64(draft.routes[index].kind),
            )
            home = link_of(problem.distances, kind, stop, int64(0))
            out = link_of(problem.distances, kind, int64(0), stop)
            there, back = home.cost + price * home.hold, out.cost + price * out.hold
            best = _try_beside(problem, draft, depot, stop, there, back, best)
    return best


@inline
def _lone_lateness(problem: Problem, state: State, stop: int, there: Drive, back: Drive) -> float:
    """The penalty on a route to just this stop, by its best clock."""
    guided, least = needs_duty(problem, there.hold + back.hold), np.inf
    for clock in range(int64(guided), len(problem.windows) if guided else 1):
        cheap, fast = segments_of(problem, clock, stop)
        day, fast_day = segments_of(problem, clock, int64(0))
        cheap = join(join(day, there.time, cheap), back.time, day)
        fast = join(join(fast_day, there.fastest, fast), back.fastest, fast_day)
        least = min(
            least, state.time_weight * cheap.time_warp + state.time_penalty * fast.time_warp
        )
    return least


@inline
def _best_new(problem: Problem, draft: Draft, stop: int, limit: float) -> int:
    """The kind of vehicle for the cheapest new route, or NONE if none is free below `limit`."""
    least, best, state = limit, NONE, draft.state
    for kind in KINDS:
        if has_spare(problem, draft, kind):
            there = straight(problem, kind, int64(0), stop)
            back = straight(problem, kind, stop, int64(0))
            cost = route_cost(problem, kind, there.cost, problem.stops[stop].service) + back.cost
            if cost >= least:
                continue
            cost += state.hold_weight * (there.hold + back.hold)
            cost += _lone_lateness(problem, state, stop, there, back)
            if state.noise:
                cost += state.noise * uniform(state)
            if cost < least:
                least, best = cost, kind
    return best


@inline
def _any_free(problem: Problem, draft: Draft) -> int:
    """A random kind of vehicle of which one is free, or NONE."""
    first = random_index(draft.state, 2)
    for kind in (first, 1 - first):
        if has_spare(problem, draft, kind):
            return kind
    return NONE


@inline
def _open(problem: Problem, draft: Draft, kind: int) -> int:
    """Readies an unused route. Returns its depot node."""
    index = int64(0)
    while draft.routes[index].length:
        index += 1
    set_route(problem, draft, index, kind, draft.order[:0])
    return depot_node(draft.routes, draft.nodes, index)


@kernel
def recreate(problem: Problem, draft: Draft, open_route: bool, room: float) -> bool:
    """Inserts each removed stop where it is cheapest. Returns whether each has a place, or a price.

    With `open_route` the first of them starts a new route, if a vehicle is free. In a first
    solution, each stop is tried everywhere. It gives up once the insertions cost more than `room`,
    which also spares the search for positions that are too dear anyway.
    """
    _sort_removed(problem, draft)
    count, draft.state.removed = draft.state.removed, 0
    for at in range(count):
        stop = int64(draft.removed[at])
        best = Insertion(min(draft.state.leave_above, room), int64(NONE), int64(0))
        kind = _any_free(problem, draft) if open_route and at == 0 else int64(NONE)
        if kind == NONE:
            best = _best_nearby(problem, draft, stop, best)
            if best.cost == np.inf or draft.state.first_solution:
                best = _best_anywhere(problem, draft, stop, best)
            kind = _best_new(problem, draft, stop, best.cost)
        before = best.before if kind == NONE else _open(problem, draft, int64(kind))
        if kind != NONE:
            room -= problem.vehicles[kind].fixed_cost
        elif before != NONE:
            room -= best.cost
        else:
            room -= problem.rules.unserved_cost
        if before != NONE:
            insert(problem, draft, stop, before, best.reloads if kind == NONE else int64(0))
        elif problem.rules.optional and room >= 0:
            draft.nodes[stop].route = LEFT_OUT
        else:
            for rest in range(at, count):  # rejecting the candidate restores only its routes
                draft.nodes[draft.removed[rest]].route = LEFT_OUT
            return False
    return True
