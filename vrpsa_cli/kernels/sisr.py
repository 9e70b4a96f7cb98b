"""Ruin and recreate by string removal (SISR; Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from vrpsa_cli.kernels.jit import Record, inline, inner
from vrpsa_cli.kernels.state import Draft, Problem, below, excess, refresh, touch, uniform
from vrpsa_cli.problem.instance import AV, HDV, Array

MEAN_REMOVED = 10.0
LONGEST_STRING = 10.0
SPLIT_RATE = 0.5  # how often a string spares a run of stops in its middle
SPARE_MORE = 0.7  # the chance that this run grows by one more stop
BLINK_RATE = 0.01


@inline
def position_of(stops: Array, stop: int) -> int:
    at = 0
    while stops[at] != stop:
        at += 1
    return at


@inline
def _remove_string(problem: Problem, draft: Draft, stop: int, longest: float) -> None:
    chain, index = draft.chain[0], draft.route_of[stop]
    route, stops = draft.routes[index], draft.stops[index]
    length, spared = min(route.size, int(1 + uniform(chain) * min(route.size, longest))), 0
    if 1 < length < route.size and uniform(chain) < SPLIT_RATE:
        spared = 1
        while length + spared < route.size and uniform(chain) < SPARE_MORE:
            spared += 1
    span, at = length + spared, position_of(stops, stop)
    first = max(0, at - span + 1)
    first += below(chain, min(at, route.size - span) - first + 1)
    gap, write = first + 1 + below(chain, length - 1), first
    for at in range(first, route.size):
        if at >= first + span or gap <= at < gap + spared:
            stops[write] = stops[at]
            write += 1
        else:
            draft.removed[chain.removed], draft.route_of[stops[at]] = stops[at], -1
            chain.removed += 1
    route.size = write
    draft.used[route.kind] -= write == 0
    touch(draft, index)
    refresh(problem, route, stops)


@inner
def ruin(problem: Problem, draft: Draft, seed: int) -> None:
    """Removes a string of stops from each of a few routes near `seed`."""
    chain = draft.chain[0]
    longest = min(LONGEST_STRING, (len(problem.demand) - 1) / (draft.used[AV] + draft.used[HDV]))
    strings = int(1 + uniform(chain) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for stop in problem.near[seed]:
        index = draft.route_of[stop]
        if index >= 0 and draft.routes[index].touched < 2:
            _remove_string(problem, draft, stop, longest)
            draft.routes[index].touched = 2
            strings -= 1
            if strings == 0:
                break


@inline
def _sort_removed(problem: Problem, draft: Draft) -> None:
    """At random, by demand, far from the depot first, or near it first: 4 to 4 to 2 to 1."""
    chain, removed, keys = draft.chain[0], draft.removed, draft.keys
    rule = below(chain, 11)
    for count in range(chain.removed):
        stop, at = removed[count], count
        distance = problem.cost[HDV, 0, stop]
        key = uniform(chain) if rule < 4 else -problem.demand[stop] if rule < 8 else -distance
        key = distance if rule == 10 else key
        while at > 0 and keys[at - 1] > key:
            keys[at], removed[at] = keys[at - 1], removed[at - 1]
            at -= 1
        keys[at], removed[at] = key, stop


@inline
def _detour(matrix: Array, before: int, stop: int, after: int) -> float:
    return float(matrix[before, stop] + matrix[stop, after] - matrix[before, after])


@inline
def _time_charge(
    problem: Problem, chain: Record, route: Record, a: int, stop: int, b: int
) -> float:
    """A guess at what an insertion adds through the horizon and through controller time."""
    horizon, kind, charge = problem.rules[0].horizon, route.kind, 0.0
    over = route.time + _detour(problem.time[kind], a, stop, b) - max(horizon, route.time)
    if over > 0:
        late = (
            route.fastest + _detour(problem.fastest[kind], a, stop, b) - max(horizon, route.fastest)
        )
        charge = chain.time_weight * over + chain.late_price * max(0.0, late)
    if kind == AV and chain.hold_weight:
        charge += chain.hold_weight * max(0.0, _detour(problem.hold, a, stop, b))
    return float(charge)


@inline
def _best_position(
    problem: Problem, chain: Record, route: Record, stops: Array, stop: int, limit: float
) -> tuple[float, int]:
    """The cheapest place in one route, if it is below `limit`; else position -1."""
    cost, before, best = problem.cost[route.kind], 0, -1
    for at in range(route.size + 1):
        after = stops[at] if at < route.size else 0
        price = _detour(cost, before, stop, after)
        if price < limit:
            price += _time_charge(problem, chain, route, before, stop, after)
            if price < limit and (limit == np.inf or uniform(chain) > BLINK_RATE):
                limit, best = price, at
        before = after
    return limit, best


@inline
def _insert(problem: Problem, draft: Draft, stop: int, must_open: bool) -> bool:
    chain, routes, max_load = draft.chain[0], draft.routes, problem.rules[0].max_load
    least, chosen, position, kind, empty = np.inf, -1, 0, -1, -1
    for overloading in range(2):  # routes with room go first, which lets most others be skipped
        for index in range(len(routes)):
            route = routes[index]
            over = route.load + problem.demand[stop] - max_load
            if route.size == 0:
                empty = index if empty < 0 else empty
            elif (over > 0) == overloading and route.size < draft.stops.shape[1]:
                charge = chain.load_price * max(0.0, over - excess(problem, route))
                if charge < least:
                    stops = draft.stops[index]
                    price, at = _best_position(problem, chain, route, stops, stop, least - charge)
                    if at >= 0:
                        least, chosen, position = price + charge, index, at
    for fresh in range(2 if empty >= 0 else 0):
        if draft.used[fresh] < problem.fleet[fresh]:
            route = routes[empty]
            route.kind, route.time, route.fastest = fresh, 0.0, 0.0
            price = _best_position(problem, chain, route, draft.stops[empty], stop, np.inf)[0]
            price = -uniform(chain) if must_open else price + problem.fixed[fresh]
            if price < least:
                least, chosen, position, kind = price, empty, 0, fresh
    if chosen < 0:
        return False
    route, stops = routes[chosen], draft.stops[chosen]
    if route.size == 0:
        route.kind, route.load, route.cost, route.time, route.fastest = kind, 0.0, 0.0, 0.0, 0.0
        draft.used[kind] += 1
    for at in range(route.size, position, -1):
        stops[at] = stops[at - 1]
    stops[position], draft.route_of[stop] = stop, chosen
    route.size += 1
    a = stops[position - 1] if position else 0
    b = stops[position + 1] if position + 1 < route.size else 0
    route.load += problem.demand[stop]
    route.time += _detour(problem.time[route.kind], a, stop, b)
    route.fastest += _detour(problem.fastest[route.kind], a, stop, b)
    touch(draft, chosen)
    return True


@inner
def recreate(problem: Problem, draft: Draft, openers: int) -> bool:
    """Inserts each removed stop where it is cheapest. The first `openers` open new routes."""
    _sort_removed(problem, draft)
    placed = True
    for at in range(draft.chain[0].removed):
        placed = placed and _insert(problem, draft, draft.removed[at], at < openers)
    return placed
