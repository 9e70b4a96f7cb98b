"""What tours must allow for the controllers, so that a timetable can be found for them.

- They need time to wait. AVs that share controllers are like machines that share repairmen (Palm,
  1947), and that queue tells how long they wait in each period of the roster.
- Their total of controller time must stay near what is usable. So it has a price, which grows
  exponentially with that total. The price decides which stops go to HDVs, and the AVs' paths.

Both are guesses. A factor, the *caution*, scales them, and each timetable corrects it. Windows can
crowd the work into a few hours, so the wait also grows in any part of the day that was overloaded.
"""

import math
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.clocks import part_ends
from vrpsa_cli.methods.search.core.evaluate import MOST_RISE
from vrpsa_cli.methods.search.core.params import PENALTIES
from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.runtime.arrays import Floats, Indices


class Queue(NamedTuple):
    queueing: float  # how long an AV waits for each unit of controller time, at the best time
    paces: Floats  # [part of the day]: how fast AVs get on, as a share of their pace at that time


def repairmen(machines: int, servers: Indices, intensity: float) -> tuple[Floats, Floats]:
    """The mean numbers of machines in repair and in the queue, for each number of servers.

    The intensity is the length of a repair, over the time for which a machine then runs.
    """
    down = np.arange(machines + 1)
    served = np.minimum(down, servers[:, None])
    odds = intensity * (machines - down[:-1]) / served[:, 1:]  # of one more down
    logs = np.insert(np.log(odds).cumsum(axis=1), 0, 0.0, axis=1)
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    return (chances * served).sum(axis=1), (chances * (down - served)).sum(axis=1)


class Congestion:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.caution = instance, 1.0
        self.full_price = PARAMS.hold_price * instance.rate  # when all usable time is in use
        # So much more controller time raises the price by a factor of e.
        self.scale = (instance.controllers.supply or instance.horizon) / PARAMS.steepness
        self._handovers = 1.0  # real controller time over that on links, which count one each
        self._fitted = 0.0  # the most that has fitted, since a timetable last failed
        self._has_learnt = False
        periods = [period.controllers for period in instance.controllers.periods]
        on_duty = np.repeat(periods, math.ceil(PENALTIES.day_parts / len(periods)))
        self._ends, self._staffed = part_ends(instance, len(on_duty)), on_duty > 0
        self._lengths, self._servers = np.diff(self._ends)[self._staffed], on_duty[self._staffed]
        self._crowding = np.ones(len(self._servers))  # a factor on the caution in each part

    @property
    def usable(self) -> float:
        """As in any queue, the idle share falls with the root of the number of servers."""
        if self._staffed.any() and (self._servers >= self.instance.fleet[AV]).all():
            return math.inf
        idle = self.caution * PARAMS.idle * (1 if self.instance.waiting else 2)
        at_work = self._servers / (1 + idle / np.sqrt(self._servers))
        return max(float(self._lengths @ at_work), self._fitted) / self._handovers

    def price(self, hold: float) -> float:
        """Of one more unit of controller time. `scale` times this is the cost of it all."""
        return self.full_price * math.exp(min((hold - self.usable) / self.scale, MOST_RISE))

    def queue(self, avs: int, hold: float, work: float) -> Queue:
        """For so many AVs, which in all `work` so long, and `hold` a controller so long.

        They neither all work at once, nor spread their work evenly over the day.
        """
        paces = self._staffed.astype(float)
        if not (self.instance.waiting and min(hold, self.usable) and (self._servers < avs).any()):
            return Queue(0.0, paces)
        work = math.sqrt(work * max(work, avs * self.instance.horizon))
        intensity = self._handovers * min(hold, self.usable) / max(work - hold, 1e-3 * hold)
        busy, waiting = repairmen(avs, self._servers, intensity)
        waits = (self.caution * self._crowding) ** 3 * waiting / busy
        slowness = 1 + intensity * (1 + waits)
        paces[self._staffed] = slowness.min() / slowness
        return Queue(self._handovers * float(waits.min()), paces)

    def learn(self, on_links: float, hold: float, overloaded: Floats, ease: float) -> None:
        """From a timetable with so much controller time, and this share of its effort to spare.

        The first one only shows how many hand-overs the links lack, and so leaves the caution.
        """
        starts, ends = overloaded
        overload = float((ends - starts).sum())
        if self._has_learnt and overload:
            self.caution *= 1 + PARAMS.caution_step / 2 + math.sqrt(overload / hold)
            in_parts = np.histogram((starts + ends) / 2, self._ends, weights=ends - starts)[0]
            self._crowding *= 1 + PARAMS.focus * np.sqrt(in_parts[self._staffed] / self._lengths)
            self._crowding /= np.median(self._crowding)
        elif self._has_learnt:
            self.caution *= 1 - PARAMS.caution_step * ease
        self._fitted = 0.0 if overload else max(self._fitted, hold)
        self._handovers = hold / on_links if on_links and hold else self._handovers
        self._has_learnt = True
