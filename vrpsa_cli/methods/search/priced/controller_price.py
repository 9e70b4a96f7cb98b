"""Steers the tours towards the most use of the controllers that can still be scheduled.

A schedule needs two things of them.

- Their controller time `hold` must stay near a `limit`. This is the method of multipliers: at the
  margin, controller time costs `max(0, price + congestion * (hold - limit))`, and after each epoch
  that becomes the price. It decides which stops go to HDVs, and which paths AVs take.
- They must have time to wait for a controller. So a link takes `queueing` times its controller time
  longer than it really does.

Neither the limit nor the queueing is known. Schedules that fail or succeed with ease correct both.
"""

import math

import numpy as np

from vrpsa_cli.methods.search.params import CONTROLLER_PRICE as PARAMS
from vrpsa_cli.methods.search.priced.schedule import Schedule
from vrpsa_cli.methods.search.usable_time import usable_time
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.runtime.arrays import Floats


class ControllerPrice:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.value = instance, 0.0
        self._target = usable_time(instance)  # as scheduled
        self._correction = 1.0  # links count only one hand-over each; schedules tell the factor
        # A vehicle that may not wait for a window cannot wait for a controller either.
        root = math.sqrt(max(1, instance.controllers.peak))
        self._queueing = np.full(len(instance.stops), instance.waiting * PARAMS.queueing / root)
        self._failures = 0  # of the latest schedules in a row; each corrects more than the last
        self._boldness = PARAMS.first_boldness  # a factor on the steps after a success
        self._crowded = True  # there are more AVs in use than controllers
        self._load = 1.0  # the factor on the queueing, which falls while the limit is far

    @property
    def limit(self) -> float:
        return self._target / self._correction if self._crowded else math.inf

    @property
    def congestion(self) -> float:
        return PARAMS.congestion * (self.instance.rate + self.value) / (self.limit or 1.0)

    @property
    def free_hold(self) -> float:
        """The controller time at which the marginal cost is 0."""
        return self.limit - self.value / self.congestion if self._crowded else math.inf

    @property
    def queueing(self) -> Floats:
        """[stop]: for the link that leads there."""
        return np.asarray(self._queueing * self._load)

    def update(self, hold: float, avs: int) -> None:
        """After an epoch whose tours have so many AVs, and this controller time on their links."""
        self._crowded = avs > self.instance.controllers.fewest
        step = PARAMS.step * self.congestion * (hold - self.limit) if self._crowded else -math.inf
        self.value = min(max(0.0, self.value + step), PARAMS.highest * self.instance.rate)
        load = min(1.0, hold / (self.limit or 1.0)) ** 2
        if abs(load - self._load) > PARAMS.load_step or load == 0:
            self._load = load

    def learn(self, found: Schedule, hold: float) -> None:
        """From a schedule of tours with this controller time on their links."""
        if hold and found.hold:
            self._correction = found.hold / hold
        if found.overload:
            self._failures, self._boldness = self._failures + 1, 1.0
            miss = self._failures * math.sqrt(found.overload / found.hold)
            kept = max(PARAMS.least_kept, PARAMS.most_kept - PARAMS.target_decrease * miss)
            self._target = kept * min(self._target, found.hold)
            self._queueing *= PARAMS.queueing_increase + miss
            self._queueing[list(found.delayed)] *= PARAMS.clash_increase
        elif found.plan:
            self._failures, step = 0, self._boldness * found.ease
            self._target = max(self._target, (1 + PARAMS.target_increase * step) * found.hold)
            self._queueing *= 1 - PARAMS.queueing_decrease * step
