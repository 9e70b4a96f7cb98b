"""Greedy insertion with blinks (SISR; Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from vrpsa_cli.methods.search.state import (
    Draft,
    Problem,
    Route,
    State,
    below,
    excess,
    touch,
    uniform,
)
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.jit import inline, int64, kernel

BLINK_RATE = 0.01  # how often a better position is overlooked


@inline
def _sort_removed(problem: Problem, draft: Draft) -> None:
    """At random, by demand, far from the depot first, or near it first: 4 to 4 to 2 to 1."""
    state, removed, keys = draft.state, draft.removed, draft.keys
    rule = below(state, 11)
    for count in range(state.removed):
        stop = removed[count]
        if rule < 4:
            key = uniform(state)
        elif rule < 8:
            key = -problem.demand[stop]
        elif rule < 10:
            key = -problem.cost[HDV, 0, stop]
        else:
            key = problem.cost[HDV, 0, stop]
        at = count
        while at > 0 and keys[at - 1] > key:
            keys[at], removed[at] = keys[at - 1], removed[at - 1]
            at -= 1
        keys[at], removed[at] = key, stop


@inline
def _detour(matrix: Floats, before: int, stop: int, after: int) -> float:
    return float(matrix[before, stop] + matrix[stop, after] - matrix[before, after])


@inline
def _time_charge(
    problem: Problem, state: State, route: Route, before: int, stop: int, after: int
) -> float:
    """A guess at what an insertion adds through the horizon and through controller time."""
    horizon, kind, charge = problem.rules.horizon, route.kind, 0.0
    time = route.time + _detour(problem.time[kind], before, stop, after)
    over = time - max(horizon, route.time)
    if over > 0:
        fastest = route.fastest + _detour(problem.fastest[kind], before, stop, after)
        late = fastest - max(horizon, route.fastest)
        charge = state.time_weight * over + state.late_price * max(0.0, late)
    if kind == AV and state.hold_weight:
        charge += state.hold_weight * max(0.0, _detour(problem.hold, before, stop, after))
    return charge


@inline
def _best_position(
    problem: Problem, state: State, route: Route, stops: Indices, stop: int, limit: float
) -> tuple[float, int]:
    """The price and position of the cheapest place in a route, or NONE if none is below `limit`."""
    cost, before, best = problem.cost[route.kind], 0, NONE
    for at in range(route.length + 1):
        after = stops[at] if at < route.length else 0
        price = _detour(cost, before, stop, after)
        if price < limit:
            price += _time_charge(problem, state, route, before, stop, after)
            if price < limit and (limit == np.inf or uniform(state) > BLINK_RATE):
                limit, best = price, at
        before = after
    return limit, best


@inline
def _best_in_use(problem: Problem, draft: Draft, stop: int) -> tuple[float, int, int]:
    """The price, route and position of the cheapest place in the routes that are in use."""
    state, least, chosen, position = draft.state, np.inf, NONE, 0
    for overloading in (False, True):  # routes with room go first, so most others are skipped
        for index in range(len(draft.routes)):
            route = draft.routes[index]
            over = route.load + problem.demand[stop] - problem.rules.max_load
            if (over > 0) != overloading or not 0 < route.length < draft.stops.shape[1]:
                continue
            charge = state.load_price * max(0.0, over - excess(problem, route))
            if charge < least:
                stops = draft.stops[index]
                price, at = _best_position(problem, state, route, stops, stop, least - charge)
                if at != NONE:
                    least, chosen, position = price + charge, index, at
    return least, chosen, position


@inline
def _free_slot(draft: Draft) -> int:
    for index in range(len(draft.routes)):
        if draft.routes[index].length == 0:
            return index
    return NONE


@inline
def _best_new(
    problem: Problem, draft: Draft, index: int, stop: int, at_any_price: bool
) -> tuple[float, int]:
    """The price and vehicle kind of the cheapest new route in a free slot."""
    route, least, best = draft.routes[index], np.inf, NONE
    route.load = route.cost = route.time = route.fastest = 0.0
    for kind in KINDS:
        if draft.used[kind] < problem.fleet[kind]:
            route.kind = kind
            if at_any_price:
                price = -uniform(draft.state)
            else:
                price = _detour(problem.cost[kind], 0, stop, 0)
                price += _time_charge(problem, draft.state, route, 0, stop, 0)
                price += problem.fixed[kind]
            if price < least:
                least, best = price, kind
    return least, best


@inline
def _insert(problem: Problem, draft: Draft, stop: int, index: int, position: int) -> None:
    route, stops = draft.routes[index], draft.stops[index]
    before = stops[position - 1] if position else 0
    after = stops[position] if position < route.length else 0
    for at in range(route.length, position, -1):
        stops[at] = stops[at - 1]
    stops[position], draft.route_of[stop] = stop, index
    route.length += 1
    route.load += problem.demand[stop]
    route.time += _detour(problem.time[route.kind], before, stop, after)
    route.fastest += _detour(problem.fastest[route.kind], before, stop, after)
    touch(draft, index)


@kernel
def recreate(problem: Problem, draft: Draft, open_route: bool) -> bool:
    """Inserts each removed stop where it is cheapest. Returns whether all found a place.

    With `open_route` the first of them starts a new route, if a vehicle is free.
    """
    _sort_removed(problem, draft)
    count, draft.state.removed = draft.state.removed, 0
    for at in range(count):
        stop = int64(draft.removed[at])
        least, index, position = _best_in_use(problem, draft, stop)
        free = _free_slot(draft)
        if free != NONE:
            price, kind = _best_new(problem, draft, free, stop, open_route and at == 0)
            if price < least:
                index, position = free, 0
                draft.routes[free].kind = kind
                draft.used[kind] += 1
        if index == NONE:
            return False
        _insert(problem, draft, stop, index, position)
    return True
