"""The search's data: the problem, a solution, and the bookkeeping of one chain."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.segments import Segment
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.usage import Event, Moment
from vrpsa_cli.runtime.arrays import (
    Flags,
    Floats,
    Indices,
    Int32,
    Record,
    Records,
    RecordTable,
    UInt32,
)
from vrpsa_cli.runtime.jit import inline, inner, int64


class Rules(Record):
    max_load: float
    horizon: float
    budget: int
    handover: float
    waiting: bool
    windows: bool  # some stop has one
    timed: bool  # candidates are timed against the budget; else controller time only has a price
    most_hold: float  # if they are not: the controller time that all routes may take together
    haste_price: float  # and what it is taken to cost to save a unit of time by faster legs
    firm: bool  # prices stay as they are, and insertion has no random weights
    neighbours: int  # beside how many near customers insertion looks; 0 for everywhere
    flip_rate: float  # the share of iterations that change a route's kind of vehicle
    wild_rate: float  # the share in which insertion is partly random
    rate: float  # a typical cost per unit of time
    load_rate: float  # a typical cost per unit of load


class Stop(Record):
    demand: float
    service: float
    earliest: float
    latest: float
    remoteness: float  # the cost of driving to it from the depot


class Problem(NamedTuple):
    rules: Rules
    stops: Records[Stop]
    distances: Distances
    near: Indices  # [stop, rank]: the nearest customers, itself first
    fleet: Indices  # [kind]
    fixed: Floats  # [kind]


class Node(Record):
    """A route is a ring of nodes. Customer `s` is node `s`, and each route has a depot node."""

    cost: float  # of the link to the next node, as in `Link`
    time: float
    hold: float
    fastest: float
    route: Int32  # NONE while the customer is in no route
    before: UInt32
    after: UInt32


class Route(Record):
    """A slot for one vehicle. It is free while its length is 0."""

    load: float
    cost: float  # summed over its links
    hold: float
    time: float  # with service, but no waiting
    fastest: float
    warp: float  # its lateness on fastest legs, as time warp
    strain: float  # the same on cheapest legs, plus any idle time if waiting is off
    paid: float  # the cost of its timing, with the fixed cost
    late: float  # by how much that timing breaks the rules on time
    idle: float
    kind: UInt32
    length: Int32  # its number of stops
    moments: Int32  # the length of its schedule
    touched: bool  # in the candidate: it differs from the current solution, and needs timing
    ruined: bool  # in the candidate: it has lost a string of stops in this iteration


class Totals(Record):
    cost: float
    excess: float  # load above the capacity
    late: float
    overload: float  # controller time above the budget
    idle: float
    events: int  # how many of `Solution.events` are in use


class Solution(NamedTuple):
    totals: Totals
    routes: Records[Route]
    nodes: Records[Node]
    segments: RecordTable[Segment]  # [node, one of SEGMENTS]; no rows unless there are windows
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
    time_weight: float  # and of a unit of strain
    noise: float  # the most that it adds at random to the price of an insertion
    random: int  # the generator's state
    iteration: int
    insertions: int  # so far
    timings: int  # routes timed so far
    focus: int  # the stop around which the last iteration worked
    slots: int  # no route from this one on has been used
    pieces: int  # how many of `Search.pieces` are in use
    members: int  # how many of `Draft.members` are in use
    touched: int  # how many of `Draft.touched` are in use
    removed: int  # how many of `Draft.removed` are in use
    last_valid: int  # the latest iteration that ended with no broken rule
    first_solution: bool  # the draft is being filled for the first time
    load_ok: int  # iterations since the last change of prices that ended with no excess load
    late_ok: int  # with no lateness
    overload_ok: int  # with no overload


class Draft(NamedTuple):
    """The candidate's routes, and the lists that describe how it came from the current solution."""

    state: State
    routes: Records[Route]
    nodes: Records[Node]
    segments: RecordTable[Segment]
    members: Indices  # the customers that this chain plans
    touched: Indices  # the routes that are marked as touched
    removed: Indices  # the stops that wait for a place
    unsaved: Flags  # [route]: it may differ between the current and the best solution
    tried: Indices  # [node]: the latest insertion that looked at the place after it
    keys: Floats  # by which the removed stops are sorted
    order: Indices  # room for the stops of one route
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
def depot_node(routes: Records[Route], nodes: Records[Node], index: int) -> int:
    """The routes' depot nodes are the last ones."""
    return len(nodes) - len(routes) + index


@inline
def stop_at(problem: Problem, node: int) -> int:
    return int64(node if node < len(problem.stops) else 0)


@inline
def touch(draft: Draft, index: int) -> None:
    if not draft.routes[index].touched:
        draft.routes[index].touched = True
        draft.touched[draft.state.touched] = index
        draft.state.touched += 1


@inline
def excess(problem: Problem, route: Route) -> float:
    return max(0.0, route.load - problem.rules.max_load)


@inner
def copy_route(source: Solution, target: Solution, index: int) -> None:
    """Makes one route equal in both solutions, and clears its marks."""
    route, node = source.routes[index], depot_node(source.routes, source.nodes, index)
    route.touched = route.ruined = False
    target.routes[index] = route
    for _ in range(route.length + 1):
        target.nodes[node] = source.nodes[node]
        if len(source.segments) and len(target.segments):
            for which in range(len(source.segments[node])):
                target.segments[node, which] = source.segments[node, which]
        node = source.nodes[node].after
    for at in range(route.moments):
        target.schedules[index, at] = source.schedules[index, at]


@inner
def copy_totals(source: Solution, target: Solution) -> None:
    old, new = source.totals, target.totals
    new.cost, new.excess, new.late, new.overload = old.cost, old.excess, old.late, old.overload
    new.idle, new.events = old.idle, old.events
    for at in range(old.events):
        target.events[at] = source.events[at]
