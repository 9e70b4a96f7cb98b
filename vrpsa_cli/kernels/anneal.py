"""The search's inner loop: change a candidate, time it if it could be accepted, and decide."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels.jit import Record, inline, inner, int64, kernel
from vrpsa_cli.kernels.legs import Legs
from vrpsa_cli.kernels.moves import flip, perturb, retime_others
from vrpsa_cli.kernels.profile import add_holds, find_blocked
from vrpsa_cli.kernels.sisr import recreate
from vrpsa_cli.kernels.state import (
    Draft,
    Problem,
    Solution,
    below,
    copy_route,
    copy_totals,
    excess,
    refresh,
    tour_sum,
    uniform,
)
from vrpsa_cli.kernels.timing import Timer, time_route
from vrpsa_cli.problem.instance import AV, Array

OVERLOAD_TOLERANCE = 1e-9  # as a share of the horizon
PRICE_PERIOD = 100
PRICE_STEP = 1.05
VALID_SHARE = 0.5  # of the iterations, in which the current solution should keep a rule
RETIME_RATE = 0.05  # of the iterations, which change no route and only re-time two


class Search(NamedTuple):
    """One chain. `draft` shares its routes and stops with `candidate`."""

    problem: Problem
    draft: Draft
    candidate: Solution
    current: Solution
    best: Solution
    legs: Legs
    timer: Timer
    pieces: Array
    spare: Array  # a schedule to try a timing in


@inline
def _penalised(chain: Record, totals: Record) -> float:
    penalty = chain.load_price * totals.excess + chain.late_price * totals.late
    return float(totals.cost + penalty + chain.overload_price * totals.overload)


@inner
def _settle_touched(problem: Problem, draft: Draft, current: Solution) -> None:
    """Lets routes that came out unchanged keep their timing, and shuffles the others."""
    chain, kept = draft.chain[0], 0
    for at in range(chain.touched):
        index = draft.touched[at]
        new, old = draft.routes[index], current.routes[index]
        same = new.size == old.size and new.kind == old.kind
        for position in range(new.size if same else 0):
            same = same and draft.stops[index, position] == current.stops[index, position]
        if same:
            draft.routes[index] = old
        else:
            refresh(problem, new, draft.stops[index])
            swap = below(chain, kept + 1)
            draft.touched[kept] = draft.touched[swap]
            draft.touched[swap] = index
            kept += 1
    chain.touched = kept


@inline
def _floor(problem: Problem, chain: Record, route: Record, stops: Array, kind: int) -> float:
    """The least that a route can cost with one kind of vehicle, lateness included."""
    cost, fastest = route.cost, route.fastest
    if kind != route.kind:
        cost = tour_sum(problem.cost[kind], stops, route.size)
        fastest = tour_sum(problem.fastest[kind], stops, route.size)
    late = max(0.0, fastest - problem.rules[0].horizon * (1 + 1e-10))
    return float(cost + problem.fixed[kind] + chain.late_price * late) if route.size else 0.0


@inner
def _time(search: Search, index: int, limit: float) -> bool:
    """Gives a route its best vehicle and timing, if that adds at most `limit` to the objective."""
    problem, draft, candidate = search.problem, search.draft, search.candidate
    chain, query, totals = draft.chain[0], search.timer.query[0], candidate.totals[0]
    route, stops, budget = draft.routes[index], draft.stops[index], problem.rules[0].budget
    own, found, pieces = int64(route.kind), False, search.pieces
    for kind in (own, 1 - own):
        if kind != own and draft.used[kind] >= problem.fleet[kind]:
            continue
        floor = _floor(problem, chain, route, stops, kind)
        if floor > limit:
            continue
        query.price, query.leave_late = chain.overload_price, below(chain, 2)
        size = int64(route.size)
        surcharge = floor - tour_sum(problem.cost[kind], stops, size)  # fixed cost and lateness
        query.limit = limit - surcharge
        timing = time_route(search.legs, search.timer, pieces, kind, stops, size, search.spare)
        chain.timings += 1
        if timing.moments and totals.events + timing.moments < len(candidate.events):
            found, limit = True, (surcharge + timing.value) * (1 - 1e-9)
            route.paid, route.late = timing.cost + problem.fixed[kind], timing.late
            route.moments = timing.moments
            for at in range(timing.moments):
                candidate.schedules[index, at] = search.spare[at]
            if kind != own:
                flip(problem, draft, index)
    if found and route.kind == AV:
        events, schedule = candidate.events, candidate.schedules[index]
        totals.events = add_holds(events, totals.events, schedule, int64(route.moments), index)
        query.pieces, totals.overload = find_blocked(events, totals.events, budget, pieces)
    return found


@inner
def _evaluate(search: Search, threshold: float) -> bool:
    """Times the touched routes, and gives up as soon as the objective must pass `threshold`."""
    problem, draft, current = search.problem, search.draft, search.current
    chain, totals, pending = draft.chain[0], search.candidate.totals[0], 0.0
    totals.cost = totals.excess = totals.late = totals.overload = 0.0
    for index in range(len(draft.routes)):
        route = draft.routes[index]
        if route.touched:
            route.paid, route.late, route.moments = 0.0, 0.0, 0
            pending += _floor(problem, chain, route, draft.stops[index], route.kind)
        if route.size:
            totals.cost, totals.late = totals.cost + route.paid, totals.late + route.late
            totals.excess += excess(problem, route)
    if _penalised(chain, totals) + pending > threshold:
        return False
    events, totals.events = search.candidate.events, 0
    for at in range(current.totals[0].events):
        events[totals.events] = current.events[at]
        totals.events += not draft.routes[current.events[at].route].touched
    query, budget = search.timer.query[0], problem.rules[0].budget
    query.pieces, totals.overload = find_blocked(events, totals.events, budget, search.pieces)
    for at in range(chain.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.size:
            pending -= _floor(problem, chain, route, draft.stops[index], route.kind)
            if not _time(search, index, threshold - _penalised(chain, totals) - pending):
                return False
            totals.cost, totals.late = totals.cost + route.paid, totals.late + route.late
    return True


@inline
def _overloaded(problem: Problem, totals: Record) -> bool:
    return bool(totals.overload > OVERLOAD_TOLERANCE * problem.rules[0].horizon)


@inner
def _conclude(search: Search, accepted: bool) -> None:
    """Makes the candidate and the current solution equal again, and keeps the best valid one."""
    draft, candidate, current = search.draft, search.candidate, search.current
    chain, totals = draft.chain[0], candidate.totals[0]
    for at in range(chain.touched):
        index = int64(draft.touched[at])
        if accepted:
            copy_route(candidate, current, index)
        else:
            draft.used[draft.routes[index].kind] -= draft.routes[index].size > 0
            copy_route(current, candidate, index)
            draft.used[draft.routes[index].kind] += draft.routes[index].size > 0
            for position in range(draft.routes[index].size):
                draft.route_of[draft.stops[index, position]] = index
    chain.touched = chain.removed = 0
    if accepted:
        copy_totals(candidate, current)
        valid = totals.excess == 0 and totals.late == 0 and not _overloaded(search.problem, totals)
        if valid and totals.cost < search.best.totals[0].cost * (1 - 1e-12):
            copy_totals(current, search.best)
            for index in range(len(draft.routes)):
                copy_route(current, search.best, index)


@inline
def _adapt(price: float, met: float, target: float, scale: float) -> float:
    step = PRICE_STEP if met < target * PRICE_PERIOD else 1 / PRICE_STEP
    return min(max(price * step, scale * 0.02), scale * 1e4)


@inline
def _adapt_prices(problem: Problem, chain: Record, totals: Record) -> None:
    """Raises the price of a rule that the current solution broke too often, and lowers the rest.

    The prices keep swinging, which carries the search between plans; damping them measures worse.
    """
    chain.load_ok += totals.excess == 0
    chain.late_ok += totals.late == 0
    chain.overload_ok += not _overloaded(problem, totals)
    if chain.iteration % PRICE_PERIOD == 0:
        per_time, per_load = problem.rules[0].rate, problem.rules[0].load_rate
        chain.load_price = _adapt(chain.load_price, chain.load_ok, VALID_SHARE, per_load / 10)
        chain.late_price = _adapt(chain.late_price, chain.late_ok, VALID_SHARE, per_time * 50)
        price, met = chain.overload_price, chain.overload_ok
        chain.overload_price = _adapt(price, met, VALID_SHARE / 2, per_time)
        chain.load_ok = chain.late_ok = chain.overload_ok = 0


@kernel
def anneal(search: Search, iterations: int, work: int) -> None:
    """Runs until the chain has made `iterations`, or for about `work` elementary steps.

    To start a chain: if stops wait in `draft.removed` it only places them, and if routes are
    touched it only times them.
    """
    problem, draft, store = search.problem, search.draft, search.legs.store[0]
    chain, current = draft.chain[0], search.current.totals[0]
    if chain.removed:
        recreate(problem, draft, int64(0))
        chain.removed = 0
        return
    if chain.touched:
        for at in range(chain.touched):
            refresh(problem, draft.routes[draft.touched[at]], draft.stops[draft.touched[at]])
        _conclude(search, _evaluate(search, np.inf))
        return
    work += store.work
    while chain.iteration < iterations and store.work < work:
        threshold = _penalised(chain, current) - chain.temperature * np.log(uniform(chain))
        only_retime = uniform(chain) < RETIME_RATE
        accepted = only_retime or perturb(problem, draft)
        if accepted:
            _settle_touched(problem, draft, search.current)
            retime_others(draft, 2 * only_retime)
            accepted = chain.touched > 0 and _evaluate(search, threshold)
        _conclude(search, accepted)
        chain.iteration += 1
        chain.temperature *= chain.cooling
        store.work += len(problem.demand)
        _adapt_prices(problem, chain, current)
