"""A solution: each route is a ring of nodes, which its depot nodes cut into trips.

Customer `s` is node `s`. Then come the depot nodes, one for each trip, which it begins. Route `r`
begins with trip `r`. The later trips, which begin with a reload, are lent to any route.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.usage import Event, Moment
from vrpsa_cli.runtime.arrays import (
    FourFloats,
    Indices,
    Int32,
    Record,
    Records,
    RecordTable,
    UInt32,
)
from vrpsa_cli.runtime.jit import inline, int64, kernel, unsigned

LEFT_OUT = -2  # in place of the route of an unserved customer
# What the search penalises. A delay breaks no rule: it is lateness by the times that the search
# plans with, which faster legs or a lucky timetable may avoid.
EXCESS_LOAD, LATENESS, OVERLOAD, DELAY = range(4)
RULES, VIOLATIONS = 3, 4  # the first so many of these are rules


class Node(Record):
    cost: float  # of the link to the next node
    time: float  # of that link, as planned
    hold: float  # controller time on that link
    fastest: float  # the least time of any path to the next node
    distance: float  # the length of the link, if the vehicle has a range
    route: Int32  # or LEFT_OUT; NONE if it is unused, awaits a position, or is in another region
    trip: UInt32
    before: UInt32
    after: UInt32


class Trip(Record):
    load: FourFloats
    excess: float  # over the capacity, in all loads
    distance: float  # the sum of its nodes'
    length: Int32  # its number of customers
    end: UInt32  # the depot node after them


class RouteData(Record):
    """One vehicle's route. It is unused while its length is 0."""

    violations: FourFloats
    link_cost: float  # of driving on cheapest legs
    standing: float  # the time of its services and reloads
    waiting: float  # the least paid time in which it neither drives nor serves, on cheapest legs
    hold: float  # controller time on cheapest legs
    time: float  # of driving on cheapest legs and of standing, without waiting
    fastest: float  # the same on fastest legs
    time_warp: float  # lateness on cheapest legs, plus their idle time if waiting is off
    total_cost: float  # as timed or estimated, with the fixed cost
    idle: float  # the time that it stands without serving, if it was timed
    kind: UInt32
    clock: UInt32  # by which its segments are timed; see `clocks.py`
    length: Int32  # its number of customers
    rest: Int32  # the customer whose link also has the time of the break; NO_BREAK without one
    moments: Int32  # the length of its schedule
    touched: bool  # in the candidate: it differs from the current solution, and needs evaluating


class Totals(Record):
    violations: FourFloats
    cost: float
    unserved_cost: float  # a part of the cost
    idle: float
    hold: float  # controller time on cheapest legs
    events: int  # how many of `Solution.events` are in use


class Solution(NamedTuple):
    totals: Records[Totals]  # just one
    routes: Records[RouteData]
    trips: Records[Trip]
    nodes: Records[Node]
    schedules: RecordTable[Moment]  # [route, moment]; in use only with exact timing
    events: Records[Event]  # where the holds of all schedules begin and end, sorted by time


@inline
def depot_node(trips: Records[Trip], nodes: Records[Node], trip: int) -> int:
    """The node with which a trip begins, and so also the route of the same number."""
    return len(nodes) - len(trips) + int64(trip)


@kernel
def copy_nodes(source: Solution, target: Solution, nodes: Indices) -> None:
    """Copies the totals and these nodes, each with the trip and the route that it begins."""
    first_depot = len(source.nodes) - len(source.trips)
    for node in nodes:
        target.nodes[unsigned(node)] = source.nodes[unsigned(node)]
        index = node - first_depot
        if index >= 0:
            target.trips[index] = source.trips[index]
            if index < len(source.routes):
                source.routes[index].touched = False
                target.routes[index] = source.routes[index]
                for at in range(source.routes[index].moments):
                    target.schedules[index, at] = source.schedules[index, at]
    target.totals[0] = source.totals[0]
    for at in range(source.totals[0].events):
        target.events[at] = source.events[at]


def used_routes(solution: Solution) -> Records[RouteData]:
    return solution.routes[solution.routes["length"] > 0]


def tours_of(solution: Solution) -> list[Tour]:
    after, tours = solution.nodes["after"].tolist(), []
    first_depot = len(after) - len(solution.trips)
    for index in np.flatnonzero(solution.routes["length"]).tolist():
        node, stops = after[first_depot + index], []
        while node != first_depot + index:
            stops.append(node if node < first_depot else RELOAD)
            node = after[node]
        tours.append(Tour(int(solution.routes[index].kind), stops))
    return tours
