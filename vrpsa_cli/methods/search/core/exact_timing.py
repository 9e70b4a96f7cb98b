"""Times a candidate's changed routes one by one, each around the holds of those before it.

The events of a solution say when each of its holds begins and ends. From them come the periods in
which no controller is free, and `routing/timing.py` charges a route for holding one then.
"""

from vrpsa_cli.methods.search.core.route_cost import least_objective, route_cost
from vrpsa_cli.methods.search.core.route_edits import list_stops
from vrpsa_cli.methods.search.core.solution import LATENESS, OVERLOAD, Solution
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.timing import time_route
from vrpsa_cli.routing.usage import add_holds, find_blocked
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64


@inline
def update_overload(work: Workspace, solution: Solution) -> None:
    """Brings the blocked periods and the overload up to date with a solution's events."""
    rules, totals = work.problem.rules, solution.totals[0]
    work.draft.state.pieces, totals.violations[OVERLOAD] = find_blocked(
        solution.events[: totals.events], rules.budget, work.weights, rules.horizon, work.pieces
    )


@inline
def forget_touched_holds(work: Workspace) -> None:
    """Leaves the candidate with the holds of only absent controllers and unchanged routes."""
    current, candidate, count = work.current, work.candidate, 0
    for at in range(current.totals[0].events):
        route = current.events[at].route
        if route == NONE or not candidate.routes[route].touched:
            candidate.events[count] = current.events[at]
            count += 1
    candidate.totals[0].events = count
    update_overload(work, candidate)


@inner
def time_exactly(work: Workspace, index: int, allowed: float) -> bool:
    """Gives a route its best timing, if that adds at most `allowed` to the objective."""
    problem, draft, candidate = work.problem, work.draft, work.candidate
    rules, state, query, totals = problem.rules, draft.state, work.timer.query, candidate.totals[0]
    route, schedule = draft.routes[index], candidate.schedules[index]
    kind, stops = int64(route.kind), draft.order[: list_stops(draft, index, draft.order)]
    query.overload_penalty = state.penalties[OVERLOAD]
    query.idle_penalty = 0.0 if rules.waiting else state.penalties[LATENESS]
    # Timing leaves out the fixed cost, services and unavoidable lateness, as does its limit.
    query.limit = allowed - least_objective(problem, state, route) + route.link_cost
    if route.link_cost > query.limit:
        return False
    # A route that cannot wait goes to either end of its free time, to leave others a wide gap.
    query.leave_late = not rules.waiting and random_index(state, 2) == 1
    if problem.hours[kind].apply:  # at either end of the day, or anywhere between
        query.share = min(max(0.0, 2 * uniform(state) - 0.5), 1.0)
    query.time_cost = problem.vehicles[kind].time_cost
    timing = time_route(work.legs, work.timer, work.pieces[: state.pieces], kind, stops, schedule)
    state.timings += 1
    if not 0 < timing.moments < len(candidate.events) - totals.events:
        return False
    duration = schedule[timing.moments - 1].time - schedule[0].time
    top_up = max(0.0, problem.vehicles[kind].min_paid - duration)
    if top_up > 0 and timing.value + query.time_cost * top_up > query.limit:
        return False
    route.total_cost = route_cost(problem, kind, timing.cost, route.standing + top_up)
    route.violations[LATENESS] = timing.late + (0.0 if rules.waiting else timing.idle)
    route.idle, route.moments = timing.idle, timing.moments
    if kind == AV:
        used = schedule[: route.moments]
        totals.events = add_holds(candidate.events, totals.events, used, index, rules.handover)
        update_overload(work, candidate)
    return True
