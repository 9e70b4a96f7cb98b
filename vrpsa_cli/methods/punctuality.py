"""Judges plans by simulation, and learns from them how much time routes must keep in hand.

A route's own delay grows with the driving since it last waited, which a stretch on driving times
allows for. A queue for the controllers holds up even those who have just set out, which a margin
allows for. Both grow with the buffer's size, `level * spread`. The level begins at the target's
normal quantile. Each simulated plan corrects it by the difference between that and its own.
"""

import math
from statistics import NormalDist
from typing import Any

import msgspec
import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import Result
from vrpsa_cli.scheduling.shifting import Buffer
from vrpsa_cli.simulation.days import Days, require_few_assists

LATE_DAYS_SEEN = 75  # enough days are drawn for so many late ones, at the target
FEWEST_DAYS, MOST_DAYS = 400, 20_000
AIM = 0.9  # the share of the target that the upper confidence bound is steered to
GAINS = {"late_days": 1.0, "late_stops": 2.0}  # late stops respond less to a buffer
# Of the level, after one plan. Plans with one buffer differ much in lateness, and a buffer that is
# too large costs less than a plan that misses. So the level rises faster than it falls.
LEAST_RISE, MOST_RISE, MOST_FALL = 0.5, 1.5, 0.25
MOST_SIZE = 4.0
STRETCH, MARGIN = 0.25, 0.11  # for each unit of size; the margin is a share of the horizon
LEAST_SPREAD = 0.02


def _quantile(late: float) -> float:
    return NormalDist().inv_cdf(1 - min(max(late, 1e-4), 1 - 1e-4))


def require_simulable(instance: Instance, model: Disturbances) -> None:
    require_few_assists(instance, model)
    if model.assist_every and instance.fleet[AV] and not instance.controllers.peak:
        raise InputError("assist_every: nobody could help an AV; give a budget, or fleet_av 0")


class Punctuality:
    def __init__(self, instance: Instance, options: Options, model: Disturbances) -> None:
        """The instance has no margin."""
        self.instance, self.model, self.targets = instance, model, options.targets
        days = LATE_DAYS_SEEN / self.targets.get("late_days", 1.0)
        self.days = int(np.clip(days, FEWEST_DAYS, MOST_DAYS))
        self._options, self._seed = options, options.seed
        helping = (model.assist_time or 0.0) / (model.assist_every or math.inf)
        self._spread = max(LEAST_SPREAD, math.hypot(model.day_noise, model.noise / 2, helping))
        # Few stops are near the end of their windows, so a target on stops begins with no buffer.
        self._level = max(0.0, _quantile(self.targets.get("late_days", 1.0)))

    def without_assists(self) -> "Punctuality":
        """For HDVs alone, which need none and so a smaller buffer."""
        model = self.model._replace(assist_every=None, assist_time=None)
        return Punctuality(self.instance, self._options, model)

    @property
    def buffer(self) -> Buffer:
        size = self._level * self._spread
        return Buffer(STRETCH * size, MARGIN * size * self.instance.horizon)

    def miss(self, result: Result) -> float:
        """By which factor a plan may pass the targets, at 95% confidence; 0 if it does not."""
        if not self.targets:
            return 0.0
        # `simulate` takes no seed this high, so its days are always fresh ones.
        row = Days(self.instance, result, self.model).row(
            self.instance, self.days, 2**31 + self._seed
        )
        late = {name: row.intervals[name][1] for name in self.targets}
        step = max(
            GAINS[name] * (_quantile(AIM * target) - _quantile(late[name]))
            for name, target in self.targets.items()
        )
        worst = max(late[name] / target for name, target in self.targets.items())
        step = min(max(step, LEAST_RISE if worst > 1 else -MOST_FALL), MOST_RISE)
        self._level = min(max(0.0, self._level + step), MOST_SIZE / self._spread)
        return worst if worst > 1 else 0.0

    def risk(self, result: Result) -> dict[str, Any]:
        """For the result, from days that played no part in choosing the plan."""
        row = Days(self.instance, result, self.model).row(self.instance, self.days, self._seed)
        risk = {"parameters": self.model.settings() | {"days": self.days, "seed": self._seed}}
        risk["row"] = msgspec.json.decode(msgspec.json.encode(row))
        met = all(getattr(row, name) <= target for name, target in self.targets.items())
        return risk | {"met": met} if self.targets else risk
