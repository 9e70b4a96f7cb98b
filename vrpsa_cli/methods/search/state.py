"""The search's data: the problem, a solution, and the bookkeeping of one chain."""

from typing import NamedTuple

from vrpsa_cli.routing.usage import Event, Moment
from vrpsa_cli.runtime.arrays import Floats, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, inner, kernel


class Rules(Record):
    max_load: float
    horizon: float
    budget: int
    rate: float  # a typical cost per unit of time
    load_rate: float  # a typical cost per unit of load


class Problem(NamedTuple):
    rules: Rules
    cost: Floats  # [kind, from stop, to stop], of the cheapest leg
    time: Floats  # the same axes, of the cheapest leg
    fastest: Floats  # the same axes: the least time
    hold: Floats  # [from stop, to stop]: controller time of the AV's cheapest leg
    demand: Floats  # [stop]
    near: Indices  # [stop, rank]: the nearest customers, itself first
    fleet: Indices  # [kind]
    fixed: Floats  # [kind]


class Route(Record):
    """A slot for one vehicle. It is free while its length is 0."""

    load: float
    cost: float  # summed over `Problem.cost`
    time: float  # summed over `Problem.time`
    fastest: float  # summed over `Problem.fastest`
    paid: float  # the cost of its timing, with the fixed cost
    late: float  # by how much it misses the horizon
    kind: Int32
    length: Int32  # its number of stops
    moments: Int32  # the length of its schedule
    touched: bool  # in the candidate: it differs from the current solution, and needs timing
    ruined: bool  # in the candidate: it has lost a string of stops in this iteration


class Totals(Record):
    cost: float
    excess: float  # load above the capacity
    late: float
    overload: float  # controller time above the budget
    events: int  # how many of `Solution.events` are in use


class Solution(NamedTuple):
    totals: Totals
    routes: Records[Route]
    stops: Indices  # [route, position]
    schedules: RecordTable[Moment]  # [route, moment]
    events: Records[Event]  # of all routes, sorted by time


class State(Record):
    """Where one annealing chain stands."""

    temperature: float
    cooling: float  # the factor on the temperature in each iteration
    load_price: float  # per unit of excess load
    late_price: float  # per unit of lateness
    overload_price: float  # per unit of controller time above the budget
    hold_weight: float  # this iteration's guess at the cost of a unit of controller time
    time_weight: float  # and of a unit of time by which the cheapest legs pass the horizon
    random: int  # the generator's state
    iteration: int
    timings: int  # routes timed so far
    touched: int  # how many of `Draft.touched` are in use
    removed: int  # how many of `Draft.removed` are in use
    load_ok: int  # iterations since the last change of prices that ended with no excess load
    late_ok: int  # with no lateness
    overload_ok: int  # with no overload


class Draft(NamedTuple):
    """The candidate's routes, and the lists that describe how it came from the current solution."""

    state: State
    routes: Records[Route]
    stops: Indices  # [route, position]
    route_of: Indices  # [stop]; NONE while it is removed
    touched: Indices  # the routes that are marked as touched
    removed: Indices  # the stops that wait for a place
    keys: Floats  # by which those are sorted
    used: Indices  # [kind]: vehicles in use


@inline
def uniform(state: State) -> float:
    """A number in (0, 1), from the top 40 bits of Knuth's 64-bit linear congruential generator."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return (((state.random >> 24) & 0xFFFFFFFFFF) + 0.5) / 2.0**40


@inline
def below(state: State, count: int) -> int:
    """A random whole number from 0 to `count - 1`."""
    return int(uniform(state) * count)


@inline
def touch(draft: Draft, index: int) -> None:
    if not draft.routes[index].touched:
        draft.routes[index].touched = True
        draft.touched[draft.state.touched] = index
        draft.state.touched += 1


@inline
def position_of(stops: Indices, stop: int) -> int:
    at = 0
    while stops[at] != stop:
        at += 1
    return at


@inline
def tour_sum(matrix: Floats, stops: Indices, length: int) -> float:
    total, previous = 0.0, 0
    for at in range(length):
        total += matrix[previous, stops[at]]
        previous = stops[at]
    return float(total + matrix[previous, 0])


@inline
def refresh(problem: Problem, route: Route, stops: Indices) -> None:
    """Recomputes a route's sums."""
    load = 0.0
    for at in range(route.length):
        load += problem.demand[stops[at]]
    route.load = load
    route.cost = tour_sum(problem.cost[route.kind], stops, route.length)
    route.time = tour_sum(problem.time[route.kind], stops, route.length)
    route.fastest = tour_sum(problem.fastest[route.kind], stops, route.length)


@kernel
def refresh_all(problem: Problem, draft: Draft) -> None:
    for index in range(len(draft.routes)):
        refresh(problem, draft.routes[index], draft.stops[index])


@inline
def excess(problem: Problem, route: Route) -> float:
    return max(0.0, route.load - problem.rules.max_load)


@inner
def copy_route(source: Solution, target: Solution, index: int) -> None:
    """Makes one route equal in both solutions, and clears its marks."""
    route = source.routes[index]
    route.touched = route.ruined = False
    target.routes[index] = route
    for at in range(route.length):
        target.stops[index, at] = source.stops[index, at]
    for at in range(route.moments):
        target.schedules[index, at] = source.schedules[index, at]


@inner
def copy_totals(source: Solution, target: Solution) -> None:
    old, new = source.totals, target.totals
    new.cost, new.excess, new.late, new.overload = old.cost, old.excess, old.late, old.overload
    new.events = old.events
    for at in range(old.events):
        target.events[at] = source.events[at]
