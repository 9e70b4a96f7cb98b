"""The common unit of a set of times, for time-indexed models."""

import math
from fractions import Fraction

import numpy as np

from vrpsa_cli.runtime.arrays import Floats


def common_tick(times: Floats, horizon: float, most_ticks: int) -> float | None:
    """The largest time that divides all `times`, unless the horizon has over `most_ticks` of it."""
    distinct = np.unique(times)
    if len(distinct) == 0:
        return horizon
    least, parts = float(distinct[0]), 1
    for time in distinct.tolist():
        ratio = Fraction(time / least).limit_denominator(most_ticks)
        parts = math.lcm(parts, ratio.denominator)
        if abs(ratio * least - time) > 1e-11 * time or horizon * parts > most_ticks * least:
            return None
    return least / parts


def time_unit(horizon: float) -> float:
    """A unit in which solvers' absolute tolerances suit the times: 1, unless the horizon is odd."""
    return 1.0 if 1 <= horizon <= 1e4 else 2.0 ** round(math.log2(horizon / 100))


def whole_ticks(time: float, tick: float) -> int:
    """How many whole ticks fit in a time, forgiving floating-point error."""
    return math.floor(time / tick + 1e-6)
