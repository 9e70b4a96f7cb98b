"""Prices a candidate: first on its links, and then by timing the routes that changed."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.moves import flip
from vrpsa_cli.methods.search.core.penalties import objective
from vrpsa_cli.methods.search.core.route_edits import list_stops
from vrpsa_cli.methods.search.core.solution import (
    Draft,
    Problem,
    Route,
    Solution,
    State,
    below,
    excess,
)
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.legs import Legs
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.routing.timing import LATE_TOLERANCE, Timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, add_holds, find_blocked
from vrpsa_cli.runtime.arrays import Floats, Indices, Records
from vrpsa_cli.runtime.jit import inline, inner, int64


class Search(NamedTuple):
    """All arrays of one chain. `draft` shares its routes with `candidate`."""

    problem: Problem
    draft: Draft
    candidate: Solution
    current: Solution
    best: Solution  # the best valid one; its cost is infinite until there is one
    legs: Legs
    timer: Timer
    pieces: Records[Piece]  # when the routes that are timed so far leave no controller free
    weights: Floats  # of overload, in each equal part of the horizon
    trial: Records[Moment]  # a schedule to try a timing in


@inline
def _lateness(problem: Problem, time: float) -> float:
    return time if time > LATE_TOLERANCE * problem.rules.horizon else 0.0


@inline
def _floor(problem: Problem, state: State, route: Route) -> float:
    """The least that a route can cost, lateness included."""
    late = _lateness(problem, route.warp)
    return float(route.cost + problem.fixed[route.kind] + state.late_price * late)


@inline
def _estimate(problem: Problem, route: Route) -> None:
    """Prices a route without timing it. Faster legs are taken to cost by the time they save."""
    route.paid = route.cost + problem.fixed[route.kind]
    route.paid += problem.rules.haste_price * max(0.0, route.strain - route.warp)
    punctual = problem.rules.windows and not problem.rules.waiting
    route.late = _lateness(problem, route.strain if punctual else route.warp)


@inline
def _cost_as(problem: Problem, kind: int, stops: Indices) -> float:
    cost, last = 0.0, int64(0)
    for at in range(len(stops) + 1):
        stop = int64(stops[at] if at < len(stops) else 0)
        cost += link_of(problem.distances, kind, last, stop).cost
        last = stop
    return cost


@inline
def update_overload(search: Search, solution: Solution) -> None:
    """Brings the blocked periods and the overload up to date with a solution's events."""
    rules, events = search.problem.rules, solution.events[: solution.totals.events]
    search.draft.state.pieces, solution.totals.overload = find_blocked(
        events, rules.budget, search.weights, rules.horizon, search.pieces
    )


@inner
def _time(search: Search, index: int, limit: float) -> bool:
    """Gives a route its best vehicle and timing, if that adds at most `limit` to the objective."""
    problem, draft, candidate = search.problem, search.draft, search.candidate
    rules, state, query, totals = problem.rules, draft.state, search.timer.query, candidate.totals
    route, schedule = draft.routes[index], candidate.schedules[index]
    stops = draft.order[: list_stops(draft, index, draft.order)]
    pieces = search.pieces[: state.pieces]
    own, found = int64(route.kind), False
    query.price, query.idle_price = state.overload_price, 0.0 if rules.waiting else state.late_price
    for kind in (own, 1 - own):
        if kind == own:
            cost, query.limit = route.cost, limit - _floor(problem, state, route) + route.cost
        elif draft.used[kind] < problem.fleet[kind]:
            cost, query.limit = _cost_as(problem, kind, stops), limit - problem.fixed[kind]
        else:
            continue
        if cost > query.limit:
            continue
        query.leave_late = not rules.waiting and below(state, 2) == 1
        timing = time_route(search.legs, search.timer, pieces, kind, stops, search.trial)
        state.timings += 1
        value = timing.value + problem.fixed[kind] + state.late_price * timing.late
        fits = 0 < timing.moments < len(candidate.events) - totals.events
        if fits and (kind == own or value <= limit):
            found, limit = True, value * (1 - 1e-9)
            route.paid, route.idle = timing.cost + problem.fixed[kind], timing.idle
            route.late = timing.late + (0.0 if rules.waiting else timing.idle)
            route.moments = timing.moments
            for at in range(timing.moments):
                schedule[at] = search.trial[at]
            if kind != own:
                flip(problem, draft, index)
    if found and route.kind == AV:
        timed = schedule[: route.moments]
        totals.events = add_holds(candidate.events, totals.events, timed, index, rules.handover)
        update_overload(search, candidate)
    return found


@inline
def _total_untimed(search: Search) -> float:
    """Sets the candidate's totals without the routes that need timing. Returns their floor."""
    problem, draft, totals = search.problem, search.draft, search.candidate.totals
    cost = load = late = idle = hold = pending = 0.0
    for index in range(draft.state.slots):
        route = draft.routes[index]
        if route.touched:
            route.paid, route.late, route.idle, route.moments = 0.0, 0.0, 0.0, 0
            if route.length and problem.rules.timed:
                pending += _floor(problem, draft.state, route)
            elif route.length:
                _estimate(problem, route)
        cost, late, idle = cost + route.paid, late + route.late, idle + route.idle
        load += excess(problem, route)
        hold += route.hold if route.length else 0.0
    totals.cost, totals.excess, totals.late, totals.idle = cost, load, late, idle
    totals.overload = 0.0 if problem.rules.timed else max(0.0, hold - problem.rules.most_hold)
    return pending


@inline
def _keep_untouched_holds(search: Search) -> None:
    current, candidate, count = search.current, search.candidate, 0
    for at in range(current.totals.events):
        if not candidate.routes[current.events[at].route].touched:
            candidate.events[count] = current.events[at]
            count += 1
    candidate.totals.events = count
    update_overload(search, candidate)


@inner
def evaluate(search: Search, threshold: float) -> bool:
    """Times the touched routes, and gives up as soon as the objective must pass `threshold`."""
    problem, draft, totals = search.problem, search.draft, search.candidate.totals
    pending = _total_untimed(search)
    if objective(draft.state, totals) + pending > threshold:
        return False
    if not problem.rules.timed:
        return True
    _keep_untouched_holds(search)
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.length:
            pending -= _floor(problem, draft.state, route)
            if not _time(search, index, threshold - objective(draft.state, totals) - pending):
                return False
            totals.cost += route.paid
            totals.late += route.late
            totals.idle += route.idle
    return True
