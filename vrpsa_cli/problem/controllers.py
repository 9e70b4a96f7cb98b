"""The controllers on duty, and what is left of them beside some holds.

A hold is the time for which one controller is with one AV.
"""

from typing import TypeAlias

import numpy as np

from vrpsa_cli.problem.roster import Shift
from vrpsa_cli.runtime.arrays import Floats, Indices

Holds: TypeAlias = list[tuple[float, float]] | Floats  # the start and the end of each


class Controllers:
    """Those who are off duty count as fixed holds under the peak."""

    def __init__(self, periods: list[Shift], handover: float) -> None:
        self.periods, self.horizon = periods, periods[-1].end
        self.peak = max(period.controllers for period in periods)  # the most at one time
        self.supply = sum((end - start) * count for start, end, count in periods)  # time on duty
        staffed = [period for period in periods if period.controllers] or periods
        self.span = staffed[0].start, staffed[-1].end  # from the first shift to the last
        self.fewest = min(p.controllers for p in periods if self.span[0] <= p.start < self.span[1])
        # The first period also stands for hand-overs before time 0.
        ends = np.array([period[:2] for period in periods], dtype=np.float64)
        ends[0, 0], ends[-1, 1] = -self.horizon - handover, 2 * self.horizon
        self.absences = np.repeat(ends, [self.peak - p.controllers for p in periods], axis=0)

    def blocked(self, holds: Holds) -> list[tuple[float, float]]:
        """The periods in which the holds leave no controller free."""
        return self._periods(holds, max(1, self.peak))

    def suffice(self, holds: Holds) -> bool:
        """Whether each hold can have a controller."""
        return not self._periods(holds, self.peak + 1)

    def _periods(self, holds: Holds, level: int) -> list[tuple[float, float]]:
        """When at least `level` holds overlap, for longer than rounding explains."""
        times, counts = usage(np.vstack([np.reshape(holds, (-1, 2)), self.absences]))
        changes = times[np.flatnonzero(np.diff(counts >= level, prepend=False))].tolist()
        periods = zip(changes[::2], changes[1::2], strict=True)
        return [(start, end) for start, end in periods if end - start > 1e-9 * self.horizon]


def usage(holds: Holds) -> tuple[Floats, Indices]:
    """The step function of controllers in use: `counts[i]` from `times[i]` on."""
    ends = np.array(holds, dtype=np.float64).reshape(-1)
    times, index = np.unique(ends, return_inverse=True)
    steps = np.bincount(index, np.tile([1, -1], len(holds)), minlength=len(times))
    return times, np.cumsum(steps).astype(np.int64)
