"""Times a candidate's changed routes one by one, each around the holds of those before it.

The events of a solution say when each of its holds begins and ends. From them come the periods in
which no controller is free, and `routing/timing.py` charges a route for holding one then.
"""

from vrpsa_cli.methods.search.core.draft import has_spare
from vrpsa_cli.methods.search.core.moves import flip
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_cost import excess_load, least_objective, route_cost
from vrpsa_cli.methods.search.core.route_edits import list_stops
from vrpsa_cli.methods.search.core.solution import LATENESS, OVERLOAD, RouteData, Solution
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.routing.timing import Timing, time_route
from vrpsa_cli.routing.usage import add_holds, find_blocked
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.draws import random_index
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64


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


@inline
def _link_cost(problem: Problem, kind: int, stops: Indices) -> float:
    cost, last = 0.0, int64(0)
    for at in range(len(stops) + 1):
        stop = int64(stops[at] if at < len(stops) else 0)
        cost += link_of(problem.distances, kind, last, stop).cost
        last = stop
    return cost


@inline
def _carries_alike(problem: Problem, route: RouteData) -> bool:
    """Whether the excess load, which is already counted, is the same for both kinds."""
    return excess_load(problem, AV, route.heaviest) == excess_load(problem, HDV, route.heaviest)


@inline
def _keep_trial(work: Workspace, index: int, kind: int, timing: Timing) -> None:
    """Makes the trial schedule the route's own. Without waiting, idle time counts as lateness."""
    problem, route = work.problem, work.draft.routes[index]
    route.total_cost, route.idle = (
        route_cost(problem, kind, timing.cost, route.standing),
        timing.idle,
    )
    route.violations[LATENESS] = timing.late + (0.0 if problem.rules.waiting else timing.idle)
    route.moments = timing.moments
    for at in range(timing.moments):
        work.candidate.schedules[index, at] = work.trial[at]


@inner
def time_with_best_kind(work: Workspace, index: int, allowed: float) -> bool:
    """Gives a route its best timing, if that adds at most `allowed` to the objective.

    Its own kind of vehicle is tried first. The other kind takes over if it is strictly better.
    """
    problem, draft, candidate = work.problem, work.draft, work.candidate
    rules, state, query, totals = problem.rules, draft.state, work.timer.query, candidate.totals[0]
    route, blocked = draft.routes[index], work.pieces[: state.pieces]
    stops = draft.order[: list_stops(draft, index, draft.order)]
    query.overload_penalty = state.penalties[OVERLOAD]
    query.idle_penalty = 0.0 if rules.waiting else state.penalties[LATENESS]
    own, found = int64(route.kind), False
    for kind in (own, 1 - own):
        # Timing leaves out the fixed cost, services and unavoidable lateness, as does its limit.
        if kind == own:
            link_cost = route.link_cost
            query.limit = allowed - least_objective(problem, state, route) + link_cost
        elif has_spare(problem, draft, kind) and _carries_alike(problem, route):
            link_cost = _link_cost(problem, kind, stops)
            query.limit = allowed - route_cost(problem, kind, 0.0, route.standing)
        else:
            continue
        if link_cost > query.limit:
            continue
        # A route that cannot wait goes to either end of its free time, to leave others a wide gap.
        query.leave_late = not rules.waiting and random_index(state, 2) == 1
        query.time_cost = problem.vehicles[kind].time_cost
        timing = time_route(work.legs, work.timer, blocked, kind, stops, work.trial)
        state.timings += 1
        added = route_cost(problem, kind, timing.value, route.standing)
        added += state.penalties[LATENESS] * timing.late
        has_room = 0 < timing.moments < len(candidate.events) - totals.events
        if has_room and (kind == own or added <= allowed):
            found, allowed = True, added * (1 - 1e-9)
            _keep_trial(work, index, kind, timing)
            if kind != own:
                flip(problem, draft, index, boolean(False))
    if found and route.kind == AV:
        schedule = candidate.schedules[index][: route.moments]
        totals.events = add_holds(candidate.events, totals.events, schedule, index, rules.handover)
        update_overload(work, candidate)
    return found
