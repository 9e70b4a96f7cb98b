"""The tuning values of the engines. Those of one annealer are in `core/params.py`.

A *share* is one of the whole run. A *heat* is a temperature, over what a stop typically costs.
"""

from typing import NamedTuple


class StrategyParams(NamedTuple):
    most_timed: int = 120  # customers, up to which `--strategy auto` takes the timed engine
    most_blended: int = 400  # customers, up to which it may end with that
    most_with_detours: int = 1_000  # the same, with windows and no waiting
    first_share: float = 0.3  # for the first of two searches
    warm_heat: float = (
        0.3  # the factor on the first temperature, when there are tours to go on from
    )


class TimedParams(NamedTuple):
    beam: int = 6  # labels that timing expands at each stop
    tiny_beam: int = 192  # the same, on a tiny instance
    greedy_tries: int = 20  # at a first solution; one fails if a route lacks a leg
    first_plan_iterations: int = 2_000  # the most to make it valid, on top of any limit
    cycle_length: int = 370  # iterations per customer in one cycle
    cooler_above: int = 70  # customers, above which temperatures fall with their root
    exploring_share: float = 0.67  # before cycles start from the best plan
    hot: float = 0.6
    timing_heat: float = 0.06  # at which exact timing takes over
    cold: float = 0.013
    relaxed_part: float = 0.55  # of a cycle
    more_hold: float = 1.3  # the most controller time that it draws, over what is known to fit
    overload_penalty: float = 0.6  # when exact timing takes over, over `Instance.rate`


class PricedParams(NamedTuple):
    nearest: int = 100  # customers that each stop knows
    epoch: float = 0.0125  # the share of one, unless that is too short for `least_epoch`
    least_epoch: float = 1.5  # iterations for each customer
    hot: float = 3.0
    cold: float = 0.015
    qp: float = 3
    last: float = 4
    pace: float = 30_000
    long_run: float = 400
    dear: float = 0.003
    easy: float = 3
    reheat: float = 0.33  # the temperature after the trials
    load_cost: float = 2.0  # of mending a unit of excess load, over the mean cost of a unit
    time_cost: float = 1.25  # of mending a unit of lateness, over a vehicle's cost for that time
    tightening: float = 2.0  # the penalties' ceilings are divided by this power of the share left
    jump: float = 2.0  # on the penalties, after an epoch that never kept all rules
    jump2: float = 2.0
    tolerance: float = 0.02
    valid_by: float = 0.6
    delay_ceiling: float = 30.0  # the most for a delay, over the cost of mending it

    trials_from: float = 0.12  # the share before the trials of fleets
    trials_share: float = 0.35  # the most for them
    trial_heat: float = 0.1
    trial_epochs: int = 4  # the most in one trial
    trial_patience: float = 1.5  # epochs, within which a trial must be set to catch up

    idle: float = 0.55  # a single controller's idle time for each unit of work, as first guessed
    rigid_idle: float = 1.0  # the same, if routes may not wait
    hold_price: float = 0.3  # when all usable time is in use, over `Instance.rate`
    steepness: float = 25.0  # the rise of that price's logarithm over all the time on duty
    caution_step: float = 0.08  # its fall after an easy timetable, and twice its least rise
    caution_gain: float = 10.0  # its further rise, for each unit of overload over controller time
    path_step: float = 0.3  # the relative change of an AV's cost for which paths are made anew

    timetables: float = 0.15  # the share for them
    effort: float = 0.012  # the share for shifting routes in one timetable; twice that in the last
    shedding_rounds: int = 12  # in each, a clashing route may give up one customer


STRATEGY, CYCLES, PRICED_SEARCH = StrategyParams(), TimedParams(), PricedParams()
