"""The search's inner loop: change a candidate, evaluate it, and accept or reject it."""

import numpy as np

from vrpsa_cli.methods.search.core.draft import CHANGED, TOUCHED, UNSAVED, Draft, State
from vrpsa_cli.methods.search.core.evaluate import evaluate, hold_price, least_rise
from vrpsa_cli.methods.search.core.exact_timing import update_overload
from vrpsa_cli.methods.search.core.moves import perturb, retime_others
from vrpsa_cli.methods.search.core.params import MOVES, PENALTIES
from vrpsa_cli.methods.search.core.penalties import (
    adapt_penalties,
    adapt_weights,
    is_valid,
    objective,
)
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.runs import forget_node, forget_runs, set_ends
from vrpsa_cli.methods.search.core.solution import DELAY, Solution, Totals, copy_nodes, depot_node
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, int64, kernel, unsigned

ITERATION_WORK = 100  # elementary steps, besides timing


@inline
def _unchanged(draft: Draft, current: Solution, index: int) -> bool:
    new, old = draft.routes[index], current.routes[index]
    if (new.length, new.kind, new.clock, new.rest) != (old.length, old.kind, old.clock, old.rest):
        return False
    start = node = depot_node(draft.trips, draft.nodes, index)
    while draft.nodes[unsigned(node)].after == current.nodes[unsigned(node)].after:
        node = int64(draft.nodes[unsigned(node)].after)
        if node == start:
            return True
    return False


@inline
def _settle_touched(draft: Draft, current: Solution) -> None:
    """Lets routes that came out unchanged keep their timing, and shuffles the others."""
    kept, touched = 0, draft.lists[TOUCHED]
    for at in range(draft.state.touched):
        index = int64(touched[at])
        if _unchanged(draft, current, index):
            draft.routes[index] = current.routes[index]
        else:
            swap = random_index(draft.state, kept + 1)
            touched[kept] = touched[swap]
            touched[swap] = index
            kept += 1
    draft.state.touched = kept


@inline
def _better(state: State, one: Totals, other: Totals) -> bool:
    """Among equally cheap solutions, the one with less idle time is better."""
    cost = one.cost + state.penalties[DELAY] * (one.violations[DELAY] - other.violations[DELAY])
    if cost < other.cost * (1 - 1e-12):
        return True
    return bool(cost <= other.cost * (1 + 1e-13) and one.idle < other.idle * (1 - 1e-9))


@inline
def _accept(work: Workspace) -> None:
    """Makes the candidate the current solution, and the best one if it is."""
    draft, state, totals = work.draft, work.draft.state, work.current.totals[0]
    changed, unsaved = draft.lists[CHANGED][: state.changed], draft.lists[UNSAVED]
    copy_nodes(work.candidate, work.current, changed)
    for node in changed:
        if not draft.marks[node].unsaved:
            draft.marks[node].unsaved, unsaved[state.unsaved] = True, node
            state.unsaved += 1
    state.hold_price = hold_price(work.problem.rules, totals.hold)
    if _better(state, totals, work.best.totals[0]) and is_valid(work.problem.rules, totals):
        copy_nodes(work.current, work.best, unsaved[: state.unsaved])
        for node in unsaved[: state.unsaved]:
            draft.marks[node].unsaved = False
        state.unsaved = 0


@inline
def _reject(work: Workspace) -> None:
    """Makes the candidate equal to the current solution again."""
    draft, changed = work.draft, work.draft.lists[CHANGED][: work.draft.state.changed]
    for index in draft.lists[TOUCHED][: draft.state.touched]:
        new, old = draft.routes[index], work.current.routes[index]
        draft.used[new.kind] -= new.length > 0
        draft.used[old.kind] += old.length > 0
    copy_nodes(work.current, work.candidate, changed)
    for at in range(len(changed) if work.problem.rules.windows else 0):
        node = draft.nodes[unsigned(changed[at])]
        start = depot_node(draft.trips, draft.nodes, node.route)
        if node.route >= 0 and changed[at] == start:
            set_ends(work.problem, draft, int64(node.route))
        else:
            forget_node(draft, int64(changed[at]))
            if node.route >= 0:
                forget_runs(draft, start, int64(node.after), int64(node.before))


@kernel
def decide(work: Workspace, threshold: float) -> bool:
    """Accepts the candidate if its objective is at most `threshold`, and else rejects it."""
    draft, state = work.draft, work.draft.state
    accepted = threshold > -np.inf and state.touched > 0 and evaluate(work, threshold)
    if accepted:
        _accept(work)
    else:
        _reject(work)
    for node in draft.lists[CHANGED][: state.changed]:
        draft.marks[unsigned(node)].changed = False
    state.unserved_cost = work.current.totals[0].unserved_cost
    state.changed = state.touched = state.ruined = state.removed = 0
    return accepted


@kernel
def anneal(work: Workspace, iterations: int, steps: int) -> None:
    """Runs until the annealer has made `iterations`, or for about so many elementary `steps`.

    A candidate is accepted if its objective is at most the current one's plus
    `-temperature * log(u)`, for a uniform `u`. Drawing that threshold first lets timing stop early.
    """
    problem, draft, current, mode = work.problem, work.draft, work.current, work.problem.mode
    state, store = draft.state, work.legs.store
    steps, retime_rate = steps + store.work, 2.0 if problem.rules.keep_tours else MOVES.retime_rate
    while state.iteration < iterations and store.work < steps:
        allowed = -state.temperature * np.log(uniform(state))
        threshold = objective(state, current.totals[0]) + allowed
        promising = only_retime = mode.exact_timing and uniform(state) < retime_rate
        if not only_retime:  # a function for this would add a tenth to the compilation
            perturb(problem, draft)
            # Only with a price on holds does insertion know its true costs.
            room = allowed - least_rise(work) if mode.priced_holds else np.inf
            promising = room >= 0
            if promising and state.removed:
                promising = recreate(problem, draft, uniform(state) < MOVES.exchange_rate, room)
        if promising:
            _settle_touched(draft, current)
            if mode.exact_timing:
                retime_others(draft, int64(2 if only_retime else 0))
        decide(work, threshold if promising else -np.inf)
        state.iteration += 1
        state.temperature *= state.cooling
        store.work += ITERATION_WORK
        adapt_penalties(problem, work.manager, state, current.totals[0])
        if mode.exact_timing and state.iteration % PENALTIES.weight_period == 0:
            adapt_weights(problem.rules, current, work.weights)
            update_overload(work, current)
