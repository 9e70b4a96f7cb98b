"""The objective: cost, plus a price on each broken rule. The prices adapt as the search runs."""

from vrpsa_cli.methods.search.core.solution import Rules, Solution, State, Totals
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.jit import inline

OVERLOAD_TOLERANCE = 1e-9  # as a share of the horizon
PERIOD = 100  # iterations between changes of the prices
STEP = 1.08
VALID_SHARE = 0.42  # of the iterations, in which the current solution should keep a rule
BUDGET_SHARE = 0.25  # the same for the budget
PATIENCE = 600  # iterations
PARTS = 12  # of the horizon, each with its own weight on overload
WEIGHT_PERIOD = 10  # iterations between changes of the weights
WEIGHT_STEP = 0.23
WEIGHT_FADE = 0.02  # the share of its rise that a weight loses in each period


@inline
def objective(state: State, totals: Totals) -> float:
    penalty = state.load_price * totals.excess + state.late_price * totals.late
    return totals.cost + penalty + state.overload_price * totals.overload


@inline
def _within_budget(rules: Rules, totals: Totals) -> bool:
    return totals.overload <= OVERLOAD_TOLERANCE * rules.horizon


@inline
def is_valid(rules: Rules, totals: Totals) -> bool:
    return totals.excess == 0 and totals.late == 0 and _within_budget(rules, totals)


@inline
def _adapt(price: float, kept: float, target: float, scale: float, may_fall: bool) -> float:
    """Raises the price of a rule that was kept in less than its target share, or lowers it."""
    if kept < target * PERIOD:
        return min(price * STEP, scale * 1e4)
    return max(price / STEP, scale * 0.02) if may_fall else price


@inline
def adapt_prices(rules: Rules, state: State, totals: Totals) -> None:
    """Counts which rules the current solution keeps, and moves the prices once in each period.

    The prices keep swinging, which carries the search between plans; damping them measures worse.
    """
    if totals.excess == 0:
        state.load_ok += 1
    if totals.late == 0:
        state.late_ok += 1
    if _within_budget(rules, totals):
        state.overload_ok += 1
    if is_valid(rules, totals):
        state.last_valid = state.iteration
    if state.iteration % PERIOD == 0 and not rules.firm:
        # Rules can take turns at being broken. So no price falls while nothing keeps them all.
        may_fall, rate = state.iteration - state.last_valid <= PATIENCE, rules.rate
        price, kept = state.load_price, state.load_ok
        state.load_price = _adapt(price, kept, VALID_SHARE, rules.load_rate / 10, may_fall)
        price, kept = state.late_price, state.late_ok
        state.late_price = _adapt(price, kept, VALID_SHARE, rate * 50, may_fall)
        price, kept = state.overload_price, state.overload_ok
        state.overload_price = _adapt(price, kept, BUDGET_SHARE, rate, may_fall)
        state.load_ok = state.late_ok = state.overload_ok = 0


@inline
def adapt_weights(rules: Rules, solution: Solution, weights: Floats) -> None:
    """Raises the weight of each part of the horizon in which the budget is passed.

    A clash that lasts then moves to other times, where other routes may be able to give way.
    """
    for part in range(len(weights)):
        weights[part] -= WEIGHT_FADE * (weights[part] - 1)
    events, width = solution.events, rules.horizon / len(weights)
    held, next_part, blur = 0, 0, OVERLOAD_TOLERANCE * rules.horizon
    for at in range(solution.totals.events - 1):
        held += events[at].change
        start, end = events[at].time + blur, events[at + 1].time - blur
        if held > rules.budget and start < end:
            first = min(int(start / width), len(weights) - 1)
            last = min(max(0, int(end / width)), len(weights) - 1)
            for part in range(max(next_part, first), last + 1):
                weights[part] += WEIGHT_STEP
            next_part = last + 1
