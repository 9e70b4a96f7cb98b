"""Evaluates a route whose hours are limited, and moves its break to the best place.

Moves take the break for a part of one link. Only here is it tested against both ends of the route.
"""

from vrpsa_cli.methods.search.core.clocks import TRUE
from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.problem import Problem, stop_at
from vrpsa_cli.methods.search.core.route_edits import connect
from vrpsa_cli.methods.search.core.runs import forget_runs, update_times
from vrpsa_cli.methods.search.core.solution import depot_node
from vrpsa_cli.routing.hours import NO_BREAK, Call, Workday, plan_day
from vrpsa_cli.runtime.arrays import Records
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


@inner
def _plan(problem: Problem, draft: Draft, calls: Records[Call], index: int, hurry: bool) -> Workday:
    """As planned, or in a `hurry` on fastest legs by the true clock. `order` gets the nodes."""
    route, start = draft.routes[index], depot_node(draft.trips, draft.nodes, index)
    hours, clock, at, count = problem.hours[route.kind], TRUE if hurry else route.clock, start, 0
    while count < 2 or draft.order[count - 1] != start:
        node, call = draft.nodes[unsigned(at)], calls[count]
        own = problem.windows[unsigned(clock), unsigned(stop_at(problem, at))]
        call.service = 0.0 if at == start else own.service
        call.opens, call.closes, call.customer = own.earliest, own.latest, at < len(problem.stops)
        call.drive = (node.fastest if hurry else node.time) - hours.pause * (at == route.rest)
        draft.order[count], at, count = at, int64(node.after), count + 1
    return plan_day(hours, calls[:count], 0.0)


@inline
def settle_hours(problem: Problem, draft: Draft, calls: Records[Call], index: int) -> float:
    """Sets the route's break, time warp and waiting. Returns what `lateness` does for others."""
    route, start = draft.routes[index], depot_node(draft.trips, draft.nodes, index)
    hours, day = problem.hours[route.kind], _plan(problem, draft, calls, index, False)
    old, new = int64(route.rest), int64(draft.order[day.rest] if day.rest != NO_BREAK else NO_BREAK)
    route.rest = new
    for node in (old, new):
        if node != NO_BREAK and old != new:
            after = int64(draft.nodes[node].after)
            connect(problem, draft, route, node, after)
            if problem.rules.windows:
                forget_runs(draft, start, after, node)
    update_times(problem, draft, route, start)
    idle, pause = max(0.0, day.idle), hours.pause * (new != NO_BREAK)
    if hours.pause:  # else the segments have told all
        route.time_warp = day.warp + (0.0 if hours.waiting else idle)
        top_up = problem.vehicles[route.kind].min_paid - route.time + pause
        route.waiting = max(pause + idle * hours.waiting, top_up)
    if route.time_warp == 0:
        return 0.0
    day = _plan(problem, draft, calls, index, True)
    if hours.waiting or problem.mode.exact_timing:
        return day.warp
    return min(route.time_warp, day.warp + max(0.0, day.idle))
