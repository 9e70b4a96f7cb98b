"""What an engine is asked to do, and how it shares out the time or iterations for that."""

import math
from collections.abc import Callable
from typing import NamedTuple

from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock

ITERATIONS_PER_STEP = 2  # that take about as long as tracing a leg, or placing a route


class Task(NamedTuple):
    start: list[Tour]  # they may break rules, and lack customers
    heat: float  # the factor on the first temperature; below 1, the search stays near the start
    clock: Clock
    iterations: int | None  # for each thread
    show: Callable[[float], None]  # takes the share of the work that is done


class Length(NamedTuple):
    """Work goes on until the clock expires, or for so many steps."""

    clock: Clock
    steps: int | None


class Progress:
    def __init__(self, task: Task) -> None:
        self.task, self.clock = task, task.clock.share(1.0)
        self.reserve = 0.0  # the seconds that are set aside for the last plan
        self._iterations = 0

    @property
    def _seconds(self) -> float:
        return max(self.clock.seconds - self.reserve, self.clock.seconds / 4)

    @property
    def done(self) -> float:
        """The share of the annealing."""
        if self.clock.expired:
            return 1.0
        if self.task.iterations:
            return self._iterations / self.task.iterations
        return min(1.0, self.clock.elapsed / self._seconds)

    def has_time(self, seconds: float) -> bool:
        """Whether work of this length would end before the annealing does."""
        return self.done < 1 and self.clock.elapsed + seconds < self._seconds

    def annealing(self, share: float) -> Length:
        """For the next share of the run, which then counts as done."""
        share, limit = min(share, 1 - self.done), self.task.iterations
        if not limit:
            return Length(self.clock.share(1.0, at_most=share * self._seconds), None)
        self._iterations += (count := max(1, round(share * limit)))
        return Length(self.clock.share(1.0), count)

    def shifting(self, share: float) -> Length:
        """For work on a timetable. An iteration limit does not count it."""
        if limit := self.task.iterations:
            return Length(self.clock.share(1.0), math.ceil(share * limit / ITERATIONS_PER_STEP))
        return Length(Clock(share * self.clock.seconds, self.clock.root), None)

    def share_of(self, seconds: float, steps: int) -> float:
        """Of the run, for work on a timetable."""
        limit = self.task.iterations
        return steps * ITERATIONS_PER_STEP / limit if limit else seconds / self.clock.seconds
