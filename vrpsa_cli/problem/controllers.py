"""The controllers on duty, and what is left of them beside some holds.

A hold is the time for which one controller is with one AV.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.runtime.arrays import Floats, Indices

Holds: TypeAlias = list[tuple[float, float]] | Floats  # the start and the end of each


class Controllers(NamedTuple):
    peak: int  # the most that are on duty at one time; all stay for the whole horizon
    horizon: float

    @property
    def supply(self) -> float:
        """The time on duty of all together."""
        return self.peak * self.horizon

    def blocked(self, holds: Holds) -> list[tuple[float, float]]:
        """The periods in which the holds leave no controller free."""
        return self._periods(holds, max(1, self.peak))

    def suffice(self, holds: Holds) -> bool:
        """Whether each hold can have a controller."""
        return not self._periods(holds, self.peak + 1)

    def _periods(self, holds: Holds, level: int) -> list[tuple[float, float]]:
        """When at least `level` holds overlap, for longer than rounding explains."""
        times, counts = usage(holds)
        changes = times[np.flatnonzero(np.diff(counts >= level, prepend=False))].tolist()
        periods = zip(changes[::2], changes[1::2], strict=True)
        return [(start, end) for start, end in periods if end - start > 1e-9 * self.horizon]


def usage(holds: Holds) -> tuple[Floats, Indices]:
    """The step function of controllers in use: `counts[i]` from `times[i]` on."""
    ends = np.array(holds, dtype=np.float64).reshape(-1)
    times, index = np.unique(ends, return_inverse=True)
    steps = np.bincount(index, np.tile([1, -1], len(holds)), minlength=len(times))
    return times, np.cumsum(steps).astype(np.int64)
