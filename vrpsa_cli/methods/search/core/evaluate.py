"""Evaluates a candidate: first by its sums, and then, if the mode asks for it, by exact timing."""

from vrpsa_cli.methods.search.core.exact_timing import forget_touched_holds, time_with_best_kind
from vrpsa_cli.methods.search.core.penalties import objective
from vrpsa_cli.methods.search.core.route_cost import estimate, least_objective
from vrpsa_cli.methods.search.core.route_edits import add_up
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.runtime.jit import inline, inner, int64


@inner
def _add_up_untimed(work: Workspace) -> float:
    """Sets the totals, less the routes that await timing. Returns the least that those add."""
    problem, draft, totals = work.problem, work.draft, work.candidate.totals
    cost = load = lateness = idle = hold = pending = 0.0
    unserved = draft.state.members
    for index in range(draft.state.route_end):
        route = draft.routes[index]
        if route.touched:
            route.total_cost, route.lateness, route.idle, route.moments = 0.0, 0.0, 0.0, 0
            if route.length and problem.mode.exact_timing:
                pending += least_objective(problem, draft.state, route)
            elif route.length:
                estimate(problem, route)
        cost, lateness, idle = cost + route.total_cost, lateness + route.lateness, idle + route.idle
        load += route.excess_load
        hold += route.hold if route.length else 0.0
        unserved -= route.length
    cost += problem.rules.unserved_cost * unserved
    above = max(0.0, hold - draft.state.max_hold)
    cost += draft.state.congestion * above**2 / 2
    totals.cost, totals.excess_load, totals.lateness, totals.idle = cost, load, lateness, idle
    totals.hold, totals.overload = hold, 0.0 if problem.mode.priced_holds else above
    return pending


@inner
def evaluate(work: Workspace, threshold: float) -> bool:
    """Whether the candidate's objective is at most `threshold`. It stops once that is ruled out."""
    problem, draft, totals = work.problem, work.draft, work.candidate.totals
    pending = _add_up_untimed(work)
    if objective(draft.state, totals) + pending > threshold:
        return False
    if not problem.mode.exact_timing:
        return True
    forget_touched_holds(work)
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.length:
            pending -= least_objective(problem, draft.state, route)
            allowed = threshold - objective(draft.state, totals) - pending
            if not time_with_best_kind(work, index, allowed):
                return False
            totals.cost += route.total_cost
            totals.lateness += route.lateness
            totals.idle += route.idle
    return True


@inline
def room_below(work: Workspace, threshold: float) -> float:
    """What inserting the removed stops may add, before the candidate passes `threshold`."""
    problem, draft = work.problem, work.draft
    for at in range(draft.state.touched):
        add_up(problem, draft, int64(draft.touched[at]))
    _add_up_untimed(work)
    not_yet_unserved = problem.rules.unserved_cost * draft.state.removed
    return threshold - objective(draft.state, work.candidate.totals) + not_yet_unserved
