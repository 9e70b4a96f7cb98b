"""The objective, and how its penalties adapt as the search runs.

    objective = cost + the sum of penalty * violation

As in hybrid genetic search (Vidal and others, 2012), a penalty rises while its rule is seldom kept,
and falls otherwise.
"""

from vrpsa_cli.methods.search.core.draft import State
from vrpsa_cli.methods.search.core.params import PENALTIES
from vrpsa_cli.methods.search.core.problem import Problem, Rules
from vrpsa_cli.methods.search.core.route_cost import penalised
from vrpsa_cli.methods.search.core.solution import OVERLOAD, RULES, VIOLATIONS, Solution, Totals
from vrpsa_cli.runtime.arrays import Floats, FourFloats, Record
from vrpsa_cli.runtime.jit import inline

OVERLOAD_TOLERANCE = 1e-9  # as a share of the horizon


class PenaltyManager(Record):
    """Each vector has an entry for each violation."""

    lowest: FourFloats
    highest: FourFloats
    kept: FourFloats  # the iterations of this period that ended with none


@inline
def objective(state: State, totals: Totals) -> float:
    return totals.cost + penalised(state, totals.violations)


@inline
def _keeps(rules: Rules, totals: Totals, which: int) -> bool:
    rounding = OVERLOAD_TOLERANCE * rules.horizon if which == OVERLOAD else 0.0
    return bool(totals.violations[which] <= rounding)


@inline
def is_valid(rules: Rules, totals: Totals) -> bool:
    for which in range(RULES):  # noqa: SIM110
        if not _keeps(rules, totals, which):
            return False
    return True


@inline
def adapt_penalties(
    problem: Problem, manager: PenaltyManager, state: State, totals: Totals
) -> None:
    """Counts the rules that the current solution keeps, and moves the penalties in each period."""
    for which in range(VIOLATIONS):
        manager.kept[which] += _keeps(problem.rules, totals, which)
    if state.iteration % PENALTIES.period == 0:
        for which in range(VIOLATIONS):
            penalty, target = state.penalties[which], PENALTIES.target_valid * PENALTIES.period
            if manager.kept[which] < (target / 2 if which == OVERLOAD else target):
                penalty = min(penalty * problem.mode.penalty_step, manager.highest[which])
            else:
                penalty = max(penalty / problem.mode.penalty_step, manager.lowest[which])
            state.penalties[which], manager.kept[which] = penalty, 0.0


@inline
def adapt_weights(rules: Rules, solution: Solution, weights: Floats) -> None:
    """Raises the weight of each part of the horizon in which the budget is passed.

    A clash that lasts then moves to other times, where other routes may be able to give way.
    """
    for part in range(len(weights)):
        weights[part] -= PENALTIES.weight_fade * (weights[part] - 1)
    events, width = solution.events, rules.horizon / len(weights)
    held, next_part, blur = 0, 0, OVERLOAD_TOLERANCE * rules.horizon
    for at in range(solution.totals[0].events - 1):
        held += events[at].change
        start, end = events[at].time + blur, events[at + 1].time - blur
        if held > rules.budget and start < end:
            first = min(int(start / width), len(weights) - 1)
            last = min(max(0, int(end / width)), len(weights) - 1)
            for part in range(max(next_part, first), last + 1):
                weights[part] += PENALTIES.weight_step
            next_part = last + 1
