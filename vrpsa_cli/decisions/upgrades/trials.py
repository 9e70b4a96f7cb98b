"""Plans the days with a choice of roads upgraded, and scores the roads by those plans."""

import hashlib
import math
from statistics import fmean
from typing import NamedTuple

import numpy as np

from vrpsa_cli.decisions.solves import Day, Request, Solved, Solves
from vrpsa_cli.decisions.upgrades.candidates import Candidates
from vrpsa_cli.decisions.upgrades.fresh_days import FreshDays
from vrpsa_cli.decisions.upgrades.traffic import Gains, gains_of
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective
from vrpsa_cli.problem.options import Options
from vrpsa_cli.runtime.arrays import Flags


def mean_cost(plans: list[Solved]) -> float:
    """Infinite if any day has no plan that meets the target."""
    results = [plan.result for plan in plans]
    return fmean((r.total_cost or 0.0) if r.meets_target else math.inf for r in results)


class Trial(NamedTuple):
    chosen: Flags
    plans: list[Solved]  # [day]
    rounds: int = 0  # how many trials lie behind it

    @property
    def cost(self) -> float:
        return mean_cost(self.plans)


class Trials:
    def __init__(self, solves: Solves, candidates: Candidates, options: Options) -> None:
        self.solves, self.candidates, self.lengths = solves, candidates, candidates.lengths
        everything = np.ones(len(self.lengths), bool)
        upgraded = [candidates.upgraded(day, everything) for day in range(len(candidates.days))]
        self.before = [effective(day, options) for day in candidates.days]
        self._after = [effective(day, options) for day in upgraded]
        self._digests = [digest(one) + digest(two) for one, two in zip(candidates.days, upgraded)]

    def run(
        self, chosen: Flags, options: Options, start: Trial | None, fresh: FreshDays | None = None
    ) -> Trial:
        """Plans the days that the start has plans for; or with no start, all."""
        requests, starts = [], start.plans if start else []
        for number in range(len(starts or self.before)):
            day = self.candidates.upgraded(number, chosen)
            day = fresh.draw(number, day) if fresh else day
            # A digest of the whole instance would take as long as a quick solve.
            changes = hashlib.sha256(day.network.av_enabled.tobytes() + day.stops.tobytes())
            known = Day(day, self._digests[number] + changes.hexdigest())
            requests.append(Request(known, options, starts[number] if starts else None))
        label = f"trying a length of {self.lengths[chosen].sum():.4g}"
        return Trial(chosen, self.solves.run(label, requests), start.rounds + 1 if start else 0)

    def gains(self, trial: Trial) -> Gains:
        """The mean over the trial's days."""
        days = zip(self.before, self._after, self.candidates.road_of, trial.plans)
        gains = [
            gains_of(before, after, road_of, len(self.lengths), plan.result)
            for before, after, road_of, plan in days
        ]
        return Gains(*np.mean(gains, axis=0))
