"""What a route costs, and by how much it breaks the rules, as far as its sums can tell."""

from vrpsa_cli.methods.search.core.draft import State
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.solution import RouteData
from vrpsa_cli.routing.timing import LATE_TOLERANCE
from vrpsa_cli.runtime.jit import inline


@inline
def route_cost(problem: Problem, kind: int, driving_cost: float, standing: float) -> float:
    """The total cost of a route. `problem/plan.py` has the same sum for Python."""
    vehicle = problem.vehicles[kind]
    return driving_cost + vehicle.time_cost * standing + vehicle.fixed_cost


@inline
def excess_load(problem: Problem, kind: int, load: float) -> float:
    return max(0.0, load - problem.vehicles[kind].max_load)


@inline
def _beyond_rounding(problem: Problem, lateness: float) -> float:
    return lateness if lateness > LATE_TOLERANCE * problem.rules.horizon else 0.0


@inline
def least_objective(problem: Problem, state: State, route: RouteData) -> float:
    """No timing is cheaper than the cheapest legs, or more punctual than the fastest."""
    lateness = _beyond_rounding(problem, route.time_warp_fastest)
    cost = route_cost(problem, route.kind, route.link_cost, route.standing)
    return cost + state.time_penalty * lateness


@inline
def estimate(problem: Problem, route: RouteData) -> None:
    """Sets a route's cost and lateness without timing it.

    Lateness that faster legs would avoid is a cost, and no broken rule.
    """
    avoidable = max(0.0, route.time_warp_cheapest - route.time_warp_fastest)
    route.total_cost = route_cost(
        problem, route.kind, route.link_cost, route.standing + route.waiting
    )
    route.total_cost += problem.rules.speedup_cost * avoidable
    route.lateness = _beyond_rounding(problem, route.time_warp_fastest)
