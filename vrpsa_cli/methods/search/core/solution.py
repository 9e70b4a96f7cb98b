"""A solution: routes as doubly linked rings of nodes, with their sums and their schedules."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.segments import SEGMENTS, StoredSegment
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.usage import Event, Moment
from vrpsa_cli.runtime.arrays import Int32, Record, Records, RecordTable, UInt32
from vrpsa_cli.runtime.jit import inline, inner

LEFT_OUT = -2  # in place of the route of an unserved customer


class Node(Record):
    """Customer `s` is node `s`. After the customers, each route has a depot node of its own.

    A reload is no node. It is a link from one customer to the next that goes by the depot.
    """

    cost: float  # of the link to the next node
    time: float  # of the link to the next node
    hold: float  # controller time on the link to the next node
    fastest: float  # the least time of any path to the next node
    load_to: float  # with reloading: of its trip up to it, its own included
    load_from: float  # with reloading: of its trip from it on
    route: Int32  # or LEFT_OUT; NONE while it waits for a position, or is in another region
    before: UInt32
    after: UInt32
    reload: bool  # on the link to the next node
    has_head: bool  # the segments of its head are up to date
    has_tail: bool


class RouteData(Record):
    """One vehicle's route. It is unused while its length is 0."""

    load: float  # of all its trips
    heaviest: float  # the load of its heaviest trip
    excess_load: float  # summed over its trips
    link_cost: float  # of driving on cheapest legs
    standing: float  # the time of its services and reloads
    waiting: float  # the least idle time on cheapest legs, if waiting is on
    hold: float  # controller time on cheapest legs
    time: float  # of driving on cheapest legs and of service, without waiting
    fastest: float  # the time of driving on fastest legs and of service, without waiting
    time_warp_fastest: float  # lateness on fastest legs, which no timing can avoid
    time_warp_cheapest: float  # lateness on cheapest legs, plus their idle time if waiting is off
    total_cost: float  # as timed or estimated, with the fixed cost
    lateness: float  # by how much the route breaks the rules on time, as timed or estimated
    idle: float  # the time that it stands without serving, if it was timed
    kind: UInt32
    clock: UInt32  # by which its segments are timed; see `clocks.py`
    length: Int32  # its number of customers
    moments: Int32  # the length of its schedule
    touched: bool  # in the candidate: it differs from the current solution, and needs evaluating
    ruined: bool  # in the candidate: it has lost a string of stops in this iteration


class Totals(Record):
    cost: float
    excess_load: float
    lateness: float
    overload: float  # controller time above the budget
    idle: float
    hold: float  # controller time on cheapest legs
    events: int  # how many of `Solution.events` are in use


class Solution(NamedTuple):
    totals: Totals
    routes: Records[RouteData]
    nodes: Records[Node]
    segments: RecordTable[StoredSegment]  # [node, one of SEGMENTS]; in use only with windows
    schedules: RecordTable[Moment]  # [route, moment]; in use only with exact timing
    events: Records[Event]  # where the holds of all schedules begin and end, sorted by time


@inline
def depot_node(routes: Records[RouteData], nodes: Records[Node], index: int) -> int:
    return len(nodes) - len(routes) + index


@inner
def copy_route(source: Solution, target: Solution, index: int, with_segments: bool) -> None:
    """Makes one route equal in both solutions, and clears its marks."""
    route, node = source.routes[index], depot_node(source.routes, source.nodes, index)
    route.touched = route.ruined = False
    target.routes[index] = route
    for _ in range(route.length + 1):
        target.nodes[node] = source.nodes[node]
        if with_segments:
            for which in range(SEGMENTS):
                target.segments[node, which] = source.segments[node, which]
        node = source.nodes[node].after
    for at in range(route.moments):
        target.schedules[index, at] = source.schedules[index, at]


@inner
def leave_out(solution: Solution, index: int) -> None:
    """Marks a route's customers as unserved, before another solution's routes are copied in."""
    node = depot_node(solution.routes, solution.nodes, index)
    for _ in range(solution.routes[index].length):
        node = solution.nodes[node].after
        solution.nodes[node].route = LEFT_OUT


@inner
def copy_totals(source: Solution, target: Solution) -> None:
    old, new = source.totals, target.totals
    new.cost, new.excess_load, new.lateness = old.cost, old.excess_load, old.lateness
    new.overload, new.idle, new.events = old.overload, old.idle, old.events
    new.hold = old.hold
    for at in range(old.events):
        target.events[at] = source.events[at]


def used_routes(solution: Solution) -> Records[RouteData]:
    return solution.routes[solution.routes["length"] > 0]


def hold_of(solution: Solution) -> float:
    """The controller time on the cheapest legs."""
    return float(used_routes(solution)["hold"].sum())


def tours_of(solution: Solution) -> list[Tour]:
    after, reloads, tours = solution.nodes["after"].tolist(), solution.nodes["reload"].tolist(), []
    for index in np.flatnonzero(solution.routes["length"]).tolist():
        depot, stops = len(after) - len(solution.routes) + index, []
        node = after[depot]
        while node != depot:
            stops += [node, RELOAD] if reloads[node] else [node]
            node = after[node]
        tours.append(Tour(int(solution.routes[index].kind), stops))
    return tours
