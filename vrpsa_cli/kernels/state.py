"""The search's data: the problem, a solution, and the bookkeeping of one chain."""

from typing import NamedTuple

from vrpsa_cli.kernels.jit import Record, inline, inner, record
from vrpsa_cli.problem.instance import Array

# `rate` is a typical cost per unit of time, and `load_rate` one per unit of load.
RULES = record("max_load horizon rate load_rate", "budget")
# `cost`, `time` and `fastest` are sums over the tables. `paid` is the timed cost with the fixed
# cost. `touched` marks a route of the candidate that differs from the current solution.
ROUTE = record("load cost time fastest paid late", small="kind size moments touched")
TOTALS = record("cost excess late overload", "events")
CHAIN = record(
    "temperature cooling load_price late_price overload_price hold_weight time_weight",
    "random iteration touched removed timings load_ok late_ok overload_ok",
)


class Problem(NamedTuple):
    rules: Array
    cost: Array
    time: Array
    fastest: Array
    hold: Array
    demand: Array
    near: Array  # per stop, the nearest customers, itself first
    fleet: Array
    fixed: Array


class Solution(NamedTuple):
    totals: Array
    routes: Array
    stops: Array  # [route, position]
    schedules: Array  # [route, moment]
    events: Array


class Draft(NamedTuple):
    """The candidate, and the lists that describe how it came from the current solution."""

    chain: Array
    routes: Array
    stops: Array
    route_of: Array  # per stop; -1 while it is removed
    touched: Array
    removed: Array
    keys: Array
    used: Array  # vehicles per kind


@inline
def uniform(chain: Record) -> float:
    """A number in (0, 1) from a 64-bit linear congruential generator."""
    chain.random = chain.random * 6364136223846793005 + 1442695040888963407
    return float((((chain.random >> 24) & 0xFFFFFFFFFF) + 0.5) / 2.0**40)


@inline
def below(chain: Record, count: int) -> int:
    return int(uniform(chain) * count)


@inline
def touch(draft: Draft, index: int) -> None:
    chain = draft.chain[0]
    if not draft.routes[index].touched:
        draft.routes[index].touched = 1
        draft.touched[chain.touched] = index
        chain.touched += 1


@inline
def tour_sum(matrix: Array, stops: Array, size: int) -> float:
    total, previous = 0.0, 0
    for at in range(size):
        total, previous = total + matrix[previous, stops[at]], stops[at]
    return float(total + matrix[previous, 0])


@inline
def refresh(problem: Problem, route: Record, stops: Array) -> None:
    """Recomputes a route's sums."""
    load = 0.0
    for at in range(route.size):
        load += problem.demand[stops[at]]
    route.load = load
    route.cost = tour_sum(problem.cost[route.kind], stops, route.size)
    route.time = tour_sum(problem.time[route.kind], stops, route.size)
    route.fastest = tour_sum(problem.fastest[route.kind], stops, route.size)


@inline
def excess(problem: Problem, route: Record) -> float:
    return float(max(0.0, route.load - problem.rules[0].max_load))


@inner
def copy_route(source: Solution, target: Solution, index: int) -> None:
    route = source.routes[index]
    route.touched = 0
    target.routes[index] = route
    for at in range(route.size):
        target.stops[index, at] = source.stops[index, at]
    for at in range(route.moments):
        target.schedules[index, at] = source.schedules[index, at]


@inner
def copy_totals(source: Solution, target: Solution) -> None:
    target.totals[0] = source.totals[0]
    for at in range(source.totals[0].events):
        target.events[at] = source.events[at]
