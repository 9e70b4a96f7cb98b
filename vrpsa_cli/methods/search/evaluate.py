"""Prices a candidate: first on the tables, and then by timing the routes that changed."""

from typing import NamedTuple

from vrpsa_cli.methods.search.moves import flip
from vrpsa_cli.methods.search.prices import objective
from vrpsa_cli.methods.search.state import (
    Draft,
    Problem,
    Route,
    Solution,
    State,
    below,
    excess,
    tour_sum,
)
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.legs import Legs
from vrpsa_cli.routing.timing import Timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, add_holds, find_blocked
from vrpsa_cli.runtime.arrays import Indices, Records
from vrpsa_cli.runtime.jit import inline, inner, int64


class Search(NamedTuple):
    """All arrays of one chain. `draft` shares its routes and stops with `candidate`."""

    problem: Problem
    draft: Draft
    candidate: Solution
    current: Solution
    best: Solution  # the best valid one; its cost is infinite until there is one
    legs: Legs
    timer: Timer
    pieces: Records[Piece]  # when the routes that are timed so far leave no controller free
    trial: Records[Moment]  # a schedule to try a timing in


@inline
def _floor(problem: Problem, state: State, route: Route, stops: Indices, kind: int) -> float:
    """The least that a route can cost with one kind of vehicle, lateness included."""
    if route.length == 0:
        return 0.0
    cost, fastest = route.cost, route.fastest
    if kind != route.kind:
        cost = tour_sum(problem.cost[kind], stops, route.length)
        fastest = tour_sum(problem.fastest[kind], stops, route.length)
    late = max(0.0, fastest - problem.rules.horizon * (1 + 1e-10))
    return float(cost + problem.fixed[kind] + state.late_price * late)


@inline
def _find_blocked(search: Search) -> None:
    """Brings the blocked periods and the overload up to date with the candidate's events."""
    totals, events = search.candidate.totals, search.candidate.events
    count, overload = find_blocked(
        events, totals.events, search.problem.rules.budget, search.pieces
    )
    search.timer.query.pieces, totals.overload = count, overload


@inner
def _time(search: Search, index: int, limit: float) -> bool:
    """Gives a route its best vehicle and timing, if that adds at most `limit` to the objective."""
    problem, draft, candidate = search.problem, search.draft, search.candidate
    state, query, totals = draft.state, search.timer.query, candidate.totals
    route, schedule = draft.routes[index], candidate.schedules[index]
    stops = draft.stops[index, : route.length]
    own, found = int64(route.kind), False
    for kind in (own, 1 - own):
        if kind != own and draft.used[kind] >= problem.fleet[kind]:
            continue
        floor = _floor(problem, state, route, stops, kind)
        if floor > limit:
            continue
        surcharge = floor - tour_sum(problem.cost[kind], stops, route.length)  # fixed and lateness
        query.price, query.limit = state.overload_price, limit - surcharge
        query.leave_late = below(state, 2) == 1
        timing = time_route(search.legs, search.timer, search.pieces, kind, stops, search.trial)
        state.timings += 1
        if timing.moments and totals.events + timing.moments < len(candidate.events):
            found, limit = True, (surcharge + timing.value) * (1 - 1e-9)
            route.paid, route.late = timing.cost + problem.fixed[kind], timing.late
            route.moments = timing.moments
            for at in range(timing.moments):
                schedule[at] = search.trial[at]
            if kind != own:
                flip(problem, draft, index)
    if found and route.kind == AV:
        moments = int64(route.moments)
        totals.events = add_holds(candidate.events, totals.events, schedule, moments, index)
        _find_blocked(search)
    return found


@inline
def _total_untouched(search: Search) -> float:
    """Sets the candidate's totals without its touched routes. Returns the floor under those."""
    problem, draft, totals = search.problem, search.draft, search.candidate.totals
    totals.cost = totals.excess = totals.late = totals.overload = pending = 0.0
    for index in range(len(draft.routes)):
        route = draft.routes[index]
        if route.touched:
            route.paid, route.late, route.moments = 0.0, 0.0, 0
            pending += _floor(problem, draft.state, route, draft.stops[index], route.kind)
        if route.length:
            totals.cost += route.paid
            totals.late += route.late
            totals.excess += excess(problem, route)
    return pending


@inline
def _keep_untouched_holds(search: Search) -> None:
    current, candidate, count = search.current, search.candidate, 0
    for at in range(current.totals.events):
        if not candidate.routes[current.events[at].route].touched:
            candidate.events[count] = current.events[at]
            count += 1
    candidate.totals.events = count
    _find_blocked(search)


@inner
def evaluate(search: Search, threshold: float) -> bool:
    """Times the touched routes, and gives up as soon as the objective must pass `threshold`."""
    problem, draft, totals = search.problem, search.draft, search.candidate.totals
    pending = _total_untouched(search)
    if objective(draft.state, totals) + pending > threshold:
        return False
    _keep_untouched_holds(search)
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.length:
            pending -= _floor(problem, draft.state, route, draft.stops[index], route.kind)
            if not _time(search, index, threshold - objective(draft.state, totals) - pending):
                return False
            totals.cost += route.paid
            totals.late += route.late
    return True
