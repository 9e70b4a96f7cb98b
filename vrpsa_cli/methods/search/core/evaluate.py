"""Evaluates a candidate: first by its sums, and then, if the mode asks for it, by exact timing."""

import math

from vrpsa_cli.methods.search.core.draft import TOUCHED
from vrpsa_cli.methods.search.core.exact_timing import forget_touched_holds, time_exactly
from vrpsa_cli.methods.search.core.penalties import objective
from vrpsa_cli.methods.search.core.problem import Rules
from vrpsa_cli.methods.search.core.route_cost import (
    beyond_rounding,
    estimate,
    least_objective,
    overrun,
    penalised,
)
from vrpsa_cli.methods.search.core.route_edits import add_up
from vrpsa_cli.methods.search.core.runs import lateness
from vrpsa_cli.methods.search.core.solution import (
    EXCESS_LOAD,
    LATENESS,
    OVERLOAD,
    VIOLATIONS,
    depot_node,
)
from vrpsa_cli.methods.search.core.workday import settle_hours
from vrpsa_cli.methods.search.core.workspace import Workspace
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64

MOST_RISE = 30.0  # of the logarithm of the price of controller time, so that it stays finite


@inline
def hold_price(rules: Rules, hold: float) -> float:
    """What one more unit of controller time costs, when `hold` is in use."""
    return rules.hold_price * math.exp(
        min((hold - rules.usable_hold) / rules.hold_scale, MOST_RISE)
    )


@inline
def _congestion(rules: Rules, hold: float) -> float:
    """The integral of that price. Where the price has reached its ceiling, so has its slope."""
    beyond = max(0.0, hold - rules.usable_hold - MOST_RISE * rules.hold_scale)
    return hold_price(rules, hold) * (rules.hold_scale + beyond)


@inline
def least_rise(work: Workspace) -> float:
    """By how much the changed routes raise the objective, at least, if they are not timed."""
    problem, draft, rules = work.problem, work.draft, work.problem.rules
    hold = before = work.current.totals[0].hold
    rise = draft.state.unserved_cost - work.current.totals[0].unserved_cost
    for at in range(draft.state.touched):
        index = draft.lists[TOUCHED, at]
        new, old = draft.routes[index], work.current.routes[index]
        estimate(problem, new)
        new.violations[LATENESS] = 0.0
        rise += new.total_cost + penalised(draft.state, new.violations)
        rise -= old.total_cost + penalised(draft.state, old.violations)
        hold += new.hold - old.hold
    return rise + _congestion(rules, hold) - _congestion(rules, before)


@inner
def _add_up_untimed(work: Workspace) -> float:
    """Sets the totals, less the routes that await timing. Returns the least that those add."""
    problem, draft, totals = work.problem, work.draft, work.candidate.totals[0]
    totals.cost = totals.idle = totals.hold = pending = 0.0
    for which in range(VIOLATIONS):
        totals.violations[which] = 0.0
    unserved = draft.state.members
    for index in range(draft.state.route_end):
        route = draft.routes[index]
        if route.touched:
            add_up(problem, draft, index)
            if route.length and problem.hours[route.kind].apply:
                late = settle_hours(problem, draft, work.calls, index)
            else:
                late = lateness(problem, draft, index) if route.length else 0.0
            if problem.rules.ranges and not problem.mode.exact_timing:  # timing knows shorter legs
                start, battery = (
                    depot_node(draft.trips, draft.nodes, index),
                    problem.batteries[route.kind],
                )
                late += overrun(battery, draft.trips, draft.nodes, start, 0.0, boolean(False))
            route.violations[LATENESS] = beyond_rounding(problem, late)
            route.total_cost, route.idle, route.moments = 0.0, 0.0, 0
            if not problem.mode.exact_timing:
                estimate(problem, route)
        if route.touched and route.length and problem.mode.exact_timing:
            pending += least_objective(problem, draft.state, route)
            totals.violations[EXCESS_LOAD] += route.violations[EXCESS_LOAD]
        else:
            totals.cost, totals.idle = totals.cost + route.total_cost, totals.idle + route.idle
            for which in range(VIOLATIONS):
                totals.violations[which] += route.violations[which]
        totals.hold += route.hold
        unserved -= route.length
    totals.unserved_cost = draft.state.unserved_cost if unserved else 0.0  # without its rounding
    totals.cost += totals.unserved_cost + _congestion(problem.rules, totals.hold)
    if not problem.mode.priced_holds:
        totals.violations[OVERLOAD] = max(0.0, totals.hold - problem.rules.usable_hold)
    return pending


@inner
def evaluate(work: Workspace, threshold: float) -> bool:
    """Whether the candidate's objective is at most `threshold`. It stops once that is ruled out."""
    problem, draft, totals = work.problem, work.draft, work.candidate.totals[0]
    pending = _add_up_untimed(work)
    if objective(draft.state, totals) + pending > threshold:
        return False
    if not problem.mode.exact_timing:
        return True
    forget_touched_holds(work)
    for at in range(draft.state.touched):
        index = int64(draft.lists[TOUCHED, at])
        route = draft.routes[index]
        if route.length:
            pending -= least_objective(problem, draft.state, route)
            allowed = threshold - objective(draft.state, totals) - pending
            if not time_exactly(work, index, allowed):
                return False
            totals.cost += route.total_cost
            totals.violations[LATENESS] += route.violations[LATENESS]
            totals.idle += route.idle
    return True
