"""The tuning values of the engines. Those of one annealer are in `core/params.py`.

A *share* is one of the whole run. A *heat* is a temperature, over what a stop typically costs.
"""

from typing import NamedTuple


class StrategyParams(NamedTuple):
    most_timed: int = 120  # customers, up to which `--strategy auto` takes the timed engine
    most_blended: int = 400  # customers, up to which it may end with that
    most_with_detours: int = 1_000  # the same, with windows and no waiting
    side_share: float = 0.3  # for the first of two searches, and for polishing the best plan
    warm_heat: float = 0.3  # the factor on the first temperature, with tours to go on from


class TimedParams(NamedTuple):
    beam: int = 6  # labels that timing expands at each stop
    tiny_beam: int = 192  # the same, on a tiny instance
    first_plan_iterations: int = 2_000  # the most to find a first plan, on top of any limit
    cycle_length: int = 370  # iterations per customer in one cycle
    hot: float = 0.6
    timing_heat: float = 0.06  # at which exact timing takes over
    cold: float = 0.013
    relaxed_part: float = 0.55  # of a cycle
    more_hold: float = 1.3  # the most controller time that it draws, over what is known to fit


class PricedParams(NamedTuple):
    nearest: int = 80  # customers that each stop knows
    epoch: float = 0.0125  # the least share of one, and the share for shifting a timetable
    melting: float = 0.5  # the first temperature, over the mean cost of driving to a customer
    hot: float = 0.9  # at which the main cooling begins after trials
    cold: float = 0.02
    long_run: float = 100.0  # iterations for each customer; a shorter run begins less hot
    pace: float = 70_000.0  # iterations that a second is taken to hold, for that alone
    mending: float = 1.5  # what a unit of load or time costs to mend, over its mean cost
    small: float = 0.004  # of the total cost: a smaller fixed cost or broken rule hardly matters
    delay_ceiling: float = 30.0  # the highest penalty on a delay, over the cost of mending it

    trials: tuple[float, float] = (0.12, 0.47)  # the shares after which they begin and end
    leap: float = 0.67  # the share of the first tours' idle vehicles that one trial drops
    trial_epochs: int = 4  # the most in one trial

    idle: float = 0.55  # one controller's idle time for each unit of work; twice that if none waits
    hold_price: float = 0.3  # when all usable time is in use, over `Instance.rate`
    steepness: float = 25.0  # the rise of that price's logarithm over all the time on duty
    caution_step: float = 0.08  # its fall after an easy timetable, and twice its least rise
    focus: float = 3.0  # its further rise in an overloaded part of the day, over the usual rise
    path_step: float = 0.3  # the relative change of an AV's cost for which paths are made anew

    timetables: float = 0.15  # their share, and the simulations'; the last shifts for a third
    shedding_rounds: int = 12  # in each, a clashing route may give up one customer


STRATEGY, CYCLES, PRICED_SEARCH = StrategyParams(), TimedParams(), PricedParams()
