"""The search's inner loop: change a candidate, price it, and accept or reject it."""

import numpy as np

from vrpsa_cli.methods.search.core.evaluate import Search, evaluate, update_overload
from vrpsa_cli.methods.search.core.moves import perturb, retime_others
from vrpsa_cli.methods.search.core.penalties import (
    WEIGHT_PERIOD,
    adapt_prices,
    adapt_weights,
    is_valid,
    objective,
)
from vrpsa_cli.methods.search.core.route_edits import add_up, update_lateness
from vrpsa_cli.methods.search.core.solution import (
    Draft,
    Problem,
    Solution,
    Totals,
    below,
    copy_route,
    copy_totals,
    depot_node,
    uniform,
)
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

ITERATION_WORK = 100  # elementary steps, besides timing
RETIME_RATE = 0.16  # of the iterations, which change no route and only time two of them again


@inline
def _unchanged(draft: Draft, current: Solution, index: int) -> bool:
    new, old = draft.routes[index], current.routes[index]
    if new.length != old.length or new.kind != old.kind:
        return False
    node = depot_node(draft.routes, draft.nodes, index)
    for _ in range(new.length):
        if draft.nodes[node].after != current.nodes[node].after:
            return False
        node = draft.nodes[node].after
    return True


@inner
def _settle_touched(problem: Problem, draft: Draft, current: Solution) -> None:
    """Lets routes that came out unchanged keep their timing, and shuffles the others."""
    kept = 0
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        if _unchanged(draft, current, index):
            draft.routes[index] = current.routes[index]
        else:
            add_up(problem, draft, index)
            swap = below(draft.state, kept + 1)
            draft.touched[kept] = draft.touched[swap]
            draft.touched[swap] = index
            kept += 1
    draft.state.touched = kept


@inline
def _better(one: Totals, other: Totals) -> bool:
    """Among equally cheap solutions, the one with less idle time is better."""
    if one.cost < other.cost * (1 - 1e-12):
        return True
    return one.cost <= other.cost * (1 + 1e-13) and one.idle < other.idle * (1 - 1e-9)


@inner
def _accept(search: Search) -> None:
    """Makes the candidate the current solution, and the best one if it is."""
    draft, current, best = search.draft, search.current, search.best
    for at in range(draft.state.touched):
        copy_route(search.candidate, current, int64(draft.touched[at]))
        draft.unsaved[draft.touched[at]] = True
    draft.state.touched = 0
    copy_totals(search.candidate, current)
    if _better(current.totals, best.totals) and is_valid(search.problem.rules, current.totals):
        copy_totals(current, best)
        for index in range(draft.state.slots):
            if draft.unsaved[index]:
                draft.unsaved[index] = False
                copy_route(current, best, index)


@inner
def _reject(search: Search) -> None:
    """Makes the candidate equal to the current solution again."""
    draft = search.draft
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.length:
            draft.used[route.kind] -= 1
        copy_route(search.current, search.candidate, index)
        if route.length:
            draft.used[route.kind] += 1
    draft.state.touched = 0


@kernel
def decide(search: Search, threshold: float) -> bool:
    """Accepts the candidate if its objective is at most `threshold`, and else rejects it."""
    accepted = search.draft.state.touched > 0 and evaluate(search, threshold)
    if accepted:
        _accept(search)
    else:
        _reject(search)
    return accepted


@kernel
def rewind(search: Search) -> None:
    """Makes the best solution the current one. It keeps no segments, so they are remade."""
    problem, draft, best, candidate = search.problem, search.draft, search.best, search.candidate
    copy_totals(best, candidate)
    draft.used[0] = draft.used[1] = 0
    for index in range(draft.state.slots):
        route = draft.routes[index]
        copy_route(best, candidate, index)
        update_lateness(problem, draft, index, depot_node(draft.routes, draft.nodes, index))
        copy_route(candidate, search.current, index)
        if route.length:
            draft.used[route.kind] += 1
    copy_totals(candidate, search.current)


@kernel
def anneal(search: Search, iterations: int, work: int) -> None:
    """Runs until the chain has made `iterations`, or for about `work` elementary steps.

    A candidate is accepted if its objective is at most the current one's plus
    `-temperature * log(u)`, for a uniform `u`. Drawing that threshold first lets timing stop early.
    """
    problem, draft, current = search.problem, search.draft, search.current
    state, store = draft.state, search.legs.store
    work += store.work
    while state.iteration < iterations and store.work < work:
        threshold = objective(state, current.totals) - state.temperature * np.log(uniform(state))
        only_retime = problem.rules.timed and uniform(state) < RETIME_RATE
        if only_retime or perturb(problem, draft, threshold):
            _settle_touched(problem, draft, current)
            if problem.rules.timed:
                retime_others(draft, int64(2 if only_retime else 0))
            decide(search, threshold)
        else:
            _reject(search)
        state.iteration += 1
        state.temperature *= state.cooling
        store.work += ITERATION_WORK
        adapt_prices(problem.rules, state, current.totals)
        if problem.rules.timed and state.iteration % WEIGHT_PERIOD == 0:
            adapt_weights(problem.rules, current, search.weights)
            update_overload(search, current)
