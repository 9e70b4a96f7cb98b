"""The objective, and how its penalties adapt as the search runs.

    objective = cost + load_penalty * excess load + time_penalty * lateness
                     + overload_penalty * controller time above the budget

As in hybrid genetic search (Vidal and others, 2012), a penalty rises while its rule is seldom kept,
and falls otherwise.
"""

from vrpsa_cli.methods.search.core.draft import State
from vrpsa_cli.methods.search.core.problem import Problem, Rules
from vrpsa_cli.methods.search.core.solution import Solution, Totals
from vrpsa_cli.methods.search.params import PENALTIES
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.jit import inline

OVERLOAD_TOLERANCE = 1e-9  # as a share of the horizon


@inline
def objective(state: State, totals: Totals) -> float:
    penalty = state.load_penalty * totals.excess_load + state.time_penalty * totals.lateness
    return totals.cost + penalty + state.overload_penalty * totals.overload


@inline
def _within_budget(rules: Rules, totals: Totals) -> bool:
    return totals.overload <= OVERLOAD_TOLERANCE * rules.horizon


@inline
def is_valid(rules: Rules, totals: Totals) -> bool:
    return totals.excess_load == 0 and totals.lateness == 0 and _within_budget(rules, totals)


@inline
def _adapt(
    problem: Problem, penalty: float, kept: float, target: float, scale: float, may_fall: bool
) -> float:
    """Raises the penalty of a rule that was kept in less than its target share, or lowers it."""
    rules, step = problem.rules, problem.mode.penalty_step
    if kept < target * PENALTIES.period:
        return min(penalty * step, scale * rules.highest_penalty)
    return max(penalty / step, scale * PENALTIES.lowest) if may_fall else penalty


@inline
def adapt_penalties(problem: Problem, state: State, totals: Totals) -> None:
    """Counts which rules the current solution keeps, and moves the penalties once in each period.

    With few routes they should swing, which carries the search between plans. With many, one
    broken route would drive them so high that it is mended at any cost, so they move slowly.
    """
    rules = problem.rules
    if totals.excess_load == 0:
        state.load_ok += 1
    if totals.lateness == 0:
        state.time_ok += 1
    if _within_budget(rules, totals):
        state.overload_ok += 1
    if is_valid(rules, totals):
        state.last_valid = state.iteration
    if state.iteration % PENALTIES.period == 0:
        # Rules can take turns at being broken. So no penalty falls while nothing keeps them all.
        may_fall = state.iteration - state.last_valid <= PENALTIES.patience
        target, scale = problem.mode.target_valid, rules.load_rate / PENALTIES.load_divisor
        state.load_penalty = _adapt(
            problem, state.load_penalty, state.load_ok, target, scale, may_fall
        )
        state.load_penalty = min(state.load_penalty, state.load_ceiling)
        scale = rules.rate * PENALTIES.time_scale
        state.time_penalty = _adapt(
            problem, state.time_penalty, state.time_ok, target, scale, may_fall
        )
        state.time_penalty = min(state.time_penalty, state.time_ceiling)
        kept, target = state.overload_ok, PENALTIES.target_within_budget
        state.overload_penalty = _adapt(
            problem, state.overload_penalty, kept, target, rules.rate, may_fall
        )
        state.load_ok = state.time_ok = state.overload_ok = 0


@inline
def adapt_weights(rules: Rules, solution: Solution, weights: Floats) -> None:
    """Raises the weight of each part of the horizon in which the budget is passed.

    A clash that lasts then moves to other times, where other routes may be able to give way.
    """
    for part in range(len(weights)):
        weights[part] -= PENALTIES.weight_fade * (weights[part] - 1)
    events, width = solution.events, rules.horizon / len(weights)
    held, next_part, blur = 0, 0, OVERLOAD_TOLERANCE * rules.horizon
    for at in range(solution.totals.events - 1):
        held += events[at].change
        start, end = events[at].time + blur, events[at + 1].time - blur
        if held > rules.budget and start < end:
            first = min(int(start / width), len(weights) - 1)
            last = min(max(0, int(end / width)), len(weights) - 1)
            for part in range(max(next_part, first), last + 1):
                weights[part] += PENALTIES.weight_step
            next_part = last + 1
