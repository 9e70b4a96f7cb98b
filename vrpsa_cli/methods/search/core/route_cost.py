"""What a route costs, and by how much it breaks the rules, as far as its sums can tell."""

from vrpsa_cli.methods.search.core.draft import State
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.solution import (
    DELAY,
    LATENESS,
    VIOLATIONS,
    Node,
    RouteData,
    Trip,
    depot_node,
)
from vrpsa_cli.routing.battery import Battery, end_trip
from vrpsa_cli.routing.positions import LATE_TOLERANCE
from vrpsa_cli.runtime.arrays import Floats, Records
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


@inline
def route_cost(problem: Problem, kind: int, driving_cost: float, standing: float) -> float:
    """The total cost of a route. `problem/plan.py` has the same sum for Python."""
    vehicle = problem.vehicles[kind]
    return driving_cost + vehicle.time_cost * standing + vehicle.fixed_cost


@inline
def excess_load(problem: Problem, kind: int, trip: Trip, stop: int) -> float:
    """Of a trip with one more stop; the depot adds nothing."""
    vehicle, own, excess = problem.vehicles[unsigned(kind)], problem.stops[unsigned(stop)], 0.0
    for load in range(unsigned(problem.rules.loads)):
        excess += max(0.0, trip.load[load] + own.demand[load] - vehicle.max_load[load])
    return excess


@inner
def overrun(
    battery: Battery,
    trips: Records[Trip],
    nodes: Records[Node],
    node: int,
    more: float,
    alone: bool,
) -> float:
    """By how much a node's route passes its range, as lateness.

    That is with `more` to drive on the node's trip, or if `alone` on a new trip after it.
    """
    start = at = depot_node(trips, nodes, nodes[node].route)
    used = late = 0.0
    while True:
        trip = nodes[at].trip
        used += trips[trip].distance
        if trip == nodes[node].trip:
            used, late = end_trip(battery, used, late) if alone else (used, late)
            used += more
        (used, late), at = end_trip(battery, used, late), int64(trips[trip].end)
        if at == start:
            return late


@inline
def beyond_rounding(problem: Problem, time: float) -> float:
    return time if time > LATE_TOLERANCE * problem.rules.horizon else 0.0


@inline
def penalised(state: State, violations: Floats) -> float:
    total = 0.0
    for which in range(VIOLATIONS):
        total += state.penalties[which] * violations[which]
    return total


@inline
def least_objective(problem: Problem, state: State, route: RouteData) -> float:
    """No timing is cheaper than the cheapest legs, or more punctual than the fastest."""
    cost = route_cost(problem, route.kind, route.link_cost, route.standing)
    return cost + float(state.penalties[LATENESS] * route.violations[LATENESS])


@inline
def estimate(problem: Problem, route: RouteData) -> None:
    """Sets a route's cost and delay without timing it."""
    kind, route.total_cost, route.violations[DELAY] = int64(route.kind), 0.0, 0.0
    if route.length:
        standing = route.standing + route.waiting
        route.total_cost = route_cost(problem, kind, route.link_cost, standing)
        route.violations[DELAY] = beyond_rounding(problem, route.time_warp)
