"""Greedy insertion with blinks (SISR; Christiaens and Vanden Berghe, 2020)."""

from typing import TypeAlias

import numpy as np

from vrpsa_cli.methods.search.core.route_edits import insert, set_route, span_of, strain_of
from vrpsa_cli.methods.search.core.segments import FAST_HEAD, FAST_TAIL, HEAD, TAIL, join, read
from vrpsa_cli.methods.search.core.solution import (
    Draft,
    Problem,
    Route,
    below,
    depot_node,
    excess,
    stop_at,
    uniform,
)
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.routing.dijkstra import BACKWARD, FORWARD, NONE
from vrpsa_cli.routing.links import Link, link_of
from vrpsa_cli.runtime.jit import inline, int64, kernel, unsigned

BLINK_RATE = 0.01  # how often a better position is overlooked
DEPOT_LOOKS = 6  # changed routes, on whose depot legs insertion among neighbours also looks
Place: TypeAlias = tuple[float, int]  # the price of an insertion, and the node before it or NONE


@inline
def _sort_removed(problem: Problem, draft: Draft) -> None:
    """At random, by demand, far from the depot first, or near it first: 4 to 4 to 2 to 1.

    With windows, the narrowest may also go first.
    """
    state, removed, keys = draft.state, draft.removed, draft.keys
    rule = below(state, 13 if problem.rules.windows else 11)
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
            key = stop.latest - stop.earliest
        at = count
        while at > 0 and keys[at - 1] > key:
            keys[at], removed[at] = keys[at - 1], removed[at - 1]
            at -= 1
        keys[at], removed[at] = key, number


@inline
def _load_charge(problem: Problem, draft: Draft, route: Route, stop: int) -> float:
    over = route.load + problem.stops[unsigned(stop)].demand - problem.rules.max_load
    return draft.state.load_price * max(0.0, over - excess(problem, route))


@inline
def _time_charge(
    problem: Problem, draft: Draft, route: Route, before: int, stop: int, there: Link, on: Link
) -> float:
    """A guess at what an insertion adds through windows, the horizon and controller time."""
    rules, state, node = problem.rules, draft.state, draft.nodes[before]
    own, segments = span_of(problem, stop), draft.segments
    charge = state.hold_weight * max(0.0, there.hold + on.hold - node.hold)
    time = route.time + own[0] + there.time + on.time - node.time
    strain = time - rules.horizon
    if rules.windows:
        head = join(read(segments[before, HEAD]), there.time, own)
        strain = strain_of(rules, join(head, on.time, read(segments[node.after, TAIL])), time)
    if strain <= 0:
        return charge
    warp = route.fastest + own[0] + there.fastest + on.fastest - node.fastest - rules.horizon
    if rules.windows:
        head = join(read(segments[before, FAST_HEAD]), there.fastest, own)
        warp = join(head, on.fastest, read(segments[node.after, FAST_TAIL]))[1]
    charge += state.time_weight * max(0.0, strain - route.strain)
    return charge + state.late_price * max(0.0, warp - route.warp)


@inline
def _try(
    problem: Problem, draft: Draft, route: Route, before: int, stop: int, charge: float, best: Place
) -> Place:
    """The place after the node `before`, if it beats the best one even with a charge."""
    node = draft.nodes[unsigned(before)]
    there = link_of(problem.distances, route.kind, stop_at(problem, before), stop)
    on = link_of(problem.distances, route.kind, stop, stop_at(problem, node.after))
    price = charge + there.cost + on.cost - node.cost
    if price < best[0]:
        price += _time_charge(problem, draft, route, before, stop, there, on)
        if draft.state.noise:
            price += draft.state.noise * uniform(draft.state)
        if price < best[0] and (best[1] == NONE or uniform(draft.state) > BLINK_RATE):
            return price, before
    return best


@inline
def _best_on_route(
    problem: Problem, draft: Draft, index: int, stop: int, charge: float, best: Place
) -> Place:
    """Most places fail on cost alone, which the rows of a full table show fastest."""
    route, costs, nodes = draft.routes[index], problem.distances.costs, draft.nodes
    before, here = depot_node(draft.routes, nodes, index), unsigned(0)
    for left in range(route.length, -1, -1):
        node = nodes[unsigned(before)]
        there, least = unsigned(node.after if left else 0), -np.inf
        if len(costs):
            least = costs[route.kind, BACKWARD, unsigned(stop), here] - node.cost
            least += costs[route.kind, FORWARD, unsigned(stop), there]
        if charge + least < best[0]:
            best = _try(problem, draft, route, before, stop, charge, best)
        before, here = int64(node.after), there
    return best


@inline
def _best_anywhere(problem: Problem, draft: Draft, stop: int, best: Place) -> Place:
    for overloading in range(2):  # routes with room go first, so that most others are skipped
        for index in range(draft.state.slots):
            route = draft.routes[index]
            charge = _load_charge(problem, draft, route, stop)
            if route.length and (charge > 0) == overloading and charge < best[0]:
                best = _best_on_route(problem, draft, index, stop, charge, best)
    return best


@inline
def _try_beside(problem: Problem, draft: Draft, at: int, stop: int, best: Place) -> Place:
    """Looks before and after the node `at`, unless this insertion has done so."""
    node = draft.nodes[unsigned(at)]
    route = draft.routes[unsigned(node.route)]
    charge = _load_charge(problem, draft, route, stop)
    for before in (int64(node.before), at):
        if charge < best[0] and draft.tried[unsigned(before)] != draft.state.insertions:
            draft.tried[unsigned(before)] = draft.state.insertions
            best = _try(problem, draft, route, before, stop, charge, best)
    return best


@inline
def _best_nearby(problem: Problem, draft: Draft, stop: int, best: Place) -> Place:
    """Looks beside the nearest customers, and on the long depot legs of the changed routes."""
    looks = problem.rules.neighbours
    draft.state.insertions += 1
    for neighbour in problem.near[stop]:
        if draft.nodes[unsigned(neighbour)].route != NONE:
            best = _try_beside(problem, draft, int64(neighbour), stop, best)
            looks -= 1
            if looks <= 0 and best[1] != NONE:
                break
    for at in range(min(draft.state.touched, DEPOT_LOOKS)):
        index = int64(draft.touched[at])
        if draft.routes[index].length:
            depot = depot_node(draft.routes, draft.nodes, index)
            best = _try_beside(problem, draft, depot, stop, best)
    return best


@inline
def _best_new(problem: Problem, draft: Draft, stop: int, limit: float) -> int:
    """The kind of vehicle for the cheapest new route, or NONE if none is free below `limit`."""
    least, best, own, state = limit, NONE, problem.stops[stop], draft.state
    for kind in KINDS:
        if draft.used[kind] < problem.fleet[kind]:
            there = link_of(problem.distances, kind, 0, stop)
            back = link_of(problem.distances, kind, stop, 0)
            price = problem.fixed[kind] + there.cost + back.cost
            if price >= least:
                continue
            price += state.hold_weight * (there.hold + back.hold)
            for weight, out, home in (
                (state.time_weight, there.time, back.time),
                (state.late_price, there.fastest, back.fastest),
            ):
                end = max(out, own.earliest) + own.service + home
                price += weight * max(0.0, out - own.latest, end - problem.rules.horizon)
            if state.noise:
                price += state.noise * uniform(state)
            if price < least:
                least, best = price, kind
    return best


@inline
def _any_free(problem: Problem, draft: Draft) -> int:
    """A random kind of vehicle of which one is free, or NONE."""
    first = below(draft.state, 2)
    for kind in (first, 1 - first):
        if draft.used[kind] < problem.fleet[kind]:
            return kind
    return NONE


@inline
def _open(problem: Problem, draft: Draft, kind: int) -> int:
    """Readies a free slot. Returns its depot node."""
    index = int64(0)
    while draft.routes[index].length:
        index += 1
    set_route(problem, draft, index, kind, draft.order[:0])
    return depot_node(draft.routes, draft.nodes, index)


@kernel
def recreate(problem: Problem, draft: Draft, open_route: bool) -> bool:
    """Inserts each removed stop where it is cheapest. Returns whether all found a place.

    With `open_route` the first of them starts a new route, if a vehicle is free. In a first
    solution, each stop is tried everywhere.
    """
    _sort_removed(problem, draft)
    count, draft.state.removed = draft.state.removed, 0
    for at in range(count):
        stop, price, before = int64(draft.removed[at]), np.inf, int64(NONE)
        kind = _any_free(problem, draft) if open_route and at == 0 else int64(NONE)
        if kind == NONE:
            if problem.rules.neighbours:
                price, before = _best_nearby(problem, draft, stop, (price, before))
            if before == NONE or draft.state.first_solution:
                price, before = _best_anywhere(problem, draft, stop, (price, before))
            kind = _best_new(problem, draft, stop, price)
        if kind != NONE:
            before = _open(problem, draft, int64(kind))
        elif before == NONE:
            return False
        insert(problem, draft, stop, before)
    return True
