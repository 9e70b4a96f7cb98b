"""The tuning values of one annealer. Kernels compile them in. A *rate* is a probability."""

from typing import NamedTuple


class Mode(NamedTuple):
    """How an annealer treats the controllers, and what it does differently for that."""

    exact_timing: bool  # routes are timed against each other; else only total hold time counts
    priced_holds: bool  # that total has a price, and no limit
    mean_removed: float  # stops in one iteration
    flip_rate: float  # the highest, of changing a route's kind of vehicle
    penalty_step: float  # the factor by which a penalty changes after each period


class MoveParams(NamedTuple):
    longest_string: float = 10.0  # stops that a ruin takes from one trip
    spare_more_rate: float = 0.99  # of sparing one more stop in the middle of a string
    blink_rate: float = 0.01  # of overlooking a better position
    neighbours: int = 6  # the near customers that are too far to pay, after which insertion stops
    exchange_rate: float = 0.04  # of exchanging tails, of exchanging trips, and of opening a trip
    retime_rate: float = 0.15  # of timing an AV route again that has not changed
    hold_weight: float = 2.0  # the most that insertion guesses a hold to cost, over `Rules.rate`
    stay: int = 4  # iterations that begin at one customer, whose links so stay in the CPU's cache


class PenaltyParams(NamedTuple):
    period: int = 100  # iterations between changes of the penalties
    target_valid: float = 0.5  # the share of iterations that should keep a rule; half for overload
    strict: float = 100.0  # the factor on a usual penalty at which a rule is all but hard
    day_parts: int = 12  # equal parts of the horizon, each with its own weight on overload
    weight_period: int = 10  # iterations between changes of those weights
    weight_step: float = 0.23  # what a part's weight gains while it is overloaded
    weight_fade: float = 0.02  # the share of its gains that a weight loses in each period


MOVES, PENALTIES = MoveParams(), PenaltyParams()
TIMED = Mode(True, False, mean_removed=7.0, flip_rate=0.15, penalty_step=1.08)
PRICED = Mode(False, True, mean_removed=9.0, flip_rate=0.002, penalty_step=1.015)
RELAXED = TIMED._replace(exact_timing=False)
