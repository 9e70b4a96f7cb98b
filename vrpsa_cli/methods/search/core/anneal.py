"""The search's inner loop: change a candidate, evaluate it, and accept or reject it."""

import numpy as np

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.evaluate import evaluate, room_below
from vrpsa_cli.methods.search.core.exact_timing import update_overload
from vrpsa_cli.methods.search.core.moves import perturb, retime_others
from vrpsa_cli.methods.search.core.penalties import (
    adapt_penalties,
    adapt_weights,
    is_valid,
    objective,
)
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import add_up
from vrpsa_cli.methods.search.core.runs import know_runs, update_runs
from vrpsa_cli.methods.search.core.solution import (
    Solution,
    Totals,
    copy_route,
    copy_totals,
    depot_node,
    leave_out,
)
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.methods.search.params import MOVES, PENALTIES, RECREATE
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

ITERATION_WORK = 100  # elementary steps, besides timing


@inline
def _unchanged(draft: Draft, current: Solution, index: int) -> bool:
    new, old = draft.routes[index], current.routes[index]
    if new.length != old.length or new.kind != old.kind or new.clock != old.clock:
        return False
    node = depot_node(draft.routes, draft.nodes, index)
    for _ in range(new.length):
        one, other = draft.nodes[node], current.nodes[node]
        if one.after != other.after or one.reload != other.reload:
            return False
        node = one.after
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
            swap = random_index(draft.state, kept + 1)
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
def _accept(work: Workspace) -> None:
    """Makes the candidate the current solution, and the best one if it is."""
    rules, draft, current, best = work.problem.rules, work.draft, work.current, work.best
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        if rules.windows:  # or else each rejected candidate would have to make them again
            depot = draft.nodes[depot_node(draft.routes, draft.nodes, index)]
            know_runs(work.problem, draft, int64(depot.before), int64(depot.after))
        copy_route(work.candidate, current, index, rules.windows)
        draft.unsaved[index] = True
    draft.state.touched = 0
    copy_totals(work.candidate, current)
    state = draft.state
    state.hold_price = state.congestion * max(0.0, current.totals.hold - state.max_hold)
    if _better(current.totals, best.totals) and is_valid(rules, current.totals):
        copy_totals(current, best)
        for index in range(draft.state.route_end):
            if draft.unsaved[index]:
                draft.unsaved[index] = False
                copy_route(current, best, index, False)


@inner
def _reject(work: Workspace) -> None:
    """Makes the candidate equal to the current solution again."""
    draft = work.draft
    for at in range(draft.state.touched if work.problem.rules.optional else 0):
        leave_out(work.candidate, int64(draft.touched[at]))
    for at in range(draft.state.touched):
        index = int64(draft.touched[at])
        route = draft.routes[index]
        if route.length:
            draft.used[route.kind] -= 1
        copy_route(work.current, work.candidate, index, work.problem.rules.windows)
        if route.length:
            draft.used[route.kind] += 1
    draft.state.touched = 0


@kernel
def decide(work: Workspace, threshold: float) -> bool:
    """Accepts the candidate if its objective is at most `threshold`, and else rejects it."""
    accepted = work.draft.state.touched > 0 and evaluate(work, threshold)
    if accepted:
        _accept(work)
    else:
        _reject(work)
    return accepted


@kernel
def rewind(work: Workspace) -> None:
    """Makes the best solution the current one. It keeps no segments, so they are remade."""
    problem, draft, best, candidate = work.problem, work.draft, work.best, work.candidate
    copy_totals(best, candidate)
    draft.used[0] = draft.used[1] = 0
    for index in range(draft.state.route_end):
        leave_out(candidate, index)
    for index in range(draft.state.route_end):
        route = draft.routes[index]
        copy_route(best, candidate, index, False)
        depot = depot_node(draft.routes, draft.nodes, index)
        update_runs(problem, draft, index, depot, depot)
        copy_route(candidate, work.current, index, problem.rules.windows)
        if route.length:
            draft.used[route.kind] += 1
    copy_totals(candidate, work.current)


@kernel
def anneal(work: Workspace, iterations: int, steps: int) -> None:
    """Runs until the annealer has made `iterations`, or for about so many elementary `steps`.

    A candidate is accepted if its objective is at most the current one's plus
    `-temperature * log(u)`, for a uniform `u`. Drawing that threshold first lets timing stop early.
    """
    problem, draft, current = work.problem, work.draft, work.current
    state, store = draft.state, work.legs.store
    steps += store.work
    while state.iteration < iterations and store.work < steps:
        threshold = objective(state, current.totals) - state.temperature * np.log(uniform(state))
        promising = only_retime = problem.mode.exact_timing and uniform(state) < MOVES.retime_rate
        if not only_retime:  # a function for this would add a tenth to the compilation
            perturb(problem, draft, threshold)
            promising = state.touched > 0
            if state.removed:
                # Only with a price on holds does insertion know its true costs.
                room = room_below(work, threshold) if problem.mode.priced_holds else np.inf
                promising = recreate(problem, draft, uniform(state) < RECREATE.open_rate, room)
        if promising:
            _settle_touched(problem, draft, current)
            if problem.mode.exact_timing:
                retime_others(draft, int64(2 if only_retime else 0))
            decide(work, threshold)
        else:
            _reject(work)
        state.iteration += 1
        state.temperature *= state.cooling
        store.work += ITERATION_WORK
        adapt_penalties(problem, state, current.totals)
        if problem.mode.exact_timing and state.iteration % PENALTIES.weight_period == 0:
            adapt_weights(problem.rules, current, work.weights)
            update_overload(work, current)
