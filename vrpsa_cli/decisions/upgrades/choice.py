"""Chooses the roads to upgrade, in rounds of planning and scoring.

Traffic follows an upgrade. So each round upgrades the roads whose scores are highest for their
length, plans again, and moves every road's score towards what it gains under those plans.

Rounds that start from today's traffic never find a corridor that pays only as a whole, since nobody
drives it yet. So others start with all roads upgraded, and keep less and less. Traffic then gathers
on the corridors that stay whole.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpsa_cli.decisions.solves import Solved
from vrpsa_cli.decisions.upgrades.fresh_days import FreshDays
from vrpsa_cli.decisions.upgrades.trials import Trial, Trials
from vrpsa_cli.methods.registry import method_of
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.problem.options import Options
from vrpsa_cli.runtime.arrays import Flags, Floats

QUICK_SHARE, LEAST_SECONDS, LEAST_ITERATIONS = 1 / 8, 0.5, 5000  # the effort of a round's solves
NOISE = 0.2  # by which scores vary at random, so that roads near the cut get a try
LEAST_PRICE = 0.01  # of controller time, in typical costs of time
FEW_ROADS, MOST_TRIALS = 20, 300  # for branch and bound
ROUNDING = 1e-14  # relative, in sums of lengths


class Rounds(NamedTuple):
    optimism: float  # in the first scores, the share of the traffic with all roads upgraded
    lengths: list[float]  # that each round upgrades, as multiples of the limit
    memory: float  # the share of a road's score that outlasts a round


FROM_NONE = Rounds(0.0, [1.0] * 16, 0.6)
FROM_ALL = Rounds(1.0, [3.0, 2.0, 1.5, 1.2, 1.0, 1.0, 1.0, 1.0], 0.5)
# Fresh days are a random sample, so the scores need more of them, and a longer memory.
ON_FRESH_DAYS = Rounds(0.3, np.geomspace(1.8, 1.15, 60).tolist(), 0.94)


class Choice(NamedTuple):
    order: list[int]  # the roads, those with most gain for their length first
    plans: list[Solved]  # [day]: from which to plan with them
    rounds: int = 0  # of quick solves that have gone into those plans, one after another


class Chooser:
    def __init__(self, trials: Trials, options: Options, limit: float, none: Trial) -> None:
        """It sees the days that `none` has plans for, with no road upgraded."""
        self.trials, self.none, self.lengths = trials, none, trials.lengths
        self.limit, self.options = limit * (1 + ROUNDING), _quick(options, none)
        self.all = trials.run(self.lengths <= self.limit, self.options, none)
        self.price, self.rng = self._price(), np.random.default_rng(options.seed)
        self.fresh = FreshDays(trials.before[: len(none.plans)], self.rng)

    def _price(self) -> float:
        """Of controller time: what all upgrades save besides cheaper driving, over the time spared.

        That includes the wages and vehicles of HDVs whose work AVs then take over.
        """
        rate, spared = self.trials.before[0].rate, self.trials.gains(self.all).hold.sum()
        saving = self.none.cost - self.all.cost - self.trials.gains(self.none).cost.sum()
        return (
            max(LEAST_PRICE * rate, saving / spared) if spared and math.isfinite(saving) else rate
        )

    def choose(self) -> Choice:
        if self.all.chosen.sum() <= FEW_ROADS:
            best = self._branch_and_bound()
        elif self.fresh.differ:  # their costs cannot be compared, so the scores decide
            trials, scores = self._run(ON_FRESH_DAYS)
            return Choice(self._ranked(scores * self._fill(scores, self.limit)), trials[-1].plans)
        else:
            trials = [self.none, *self._run(FROM_NONE)[0], *self._run(FROM_ALL)[0]]
            fitting = [each for each in trials if self.lengths[each.chosen].sum() <= self.limit]
            best = min(fitting, key=lambda trial: trial.cost)
        return Choice(self._ranked(self._scores(best) * best.chosen), best.plans, best.rounds)

    def baseline(self, rounds: int) -> list[Solved]:
        """Plans with no upgrade that have had as much search. Else search would pass for saving."""
        trial = self.none
        for _ in range(rounds):
            trial = self.trials.run(self.none.chosen, self.options, trial)
        return trial.plans

    def _scores(self, trial: Trial) -> Floats:
        return self.trials.gains(trial).at(self.price)

    def _ranked(self, scores: Floats) -> list[int]:
        """The roads that gain anything, by their gain for their length."""
        roads: list[int] = np.flatnonzero(scores > 0).tolist()
        return sorted(roads, key=lambda road: self.lengths[road] / scores[road])

    def _fill(self, scores: Floats, length: float) -> Flags:
        chosen = np.zeros(len(scores), bool)
        for road in self._ranked(scores):
            if self.lengths[road] <= min(length, self.limit):
                chosen[road], length = True, length - self.lengths[road]
        return chosen

    def _run(self, rounds: Rounds) -> tuple[list[Trial], Floats]:
        """Each round's trial, and the last scores."""
        trials = [self.all if rounds.optimism == 1 else self.none]
        scores = rounds.optimism * self._scores(self.all)
        scores += (1 - rounds.optimism) * self._scores(self.none)
        for factor in rounds.lengths:
            varied = scores * self.rng.lognormal(0, NOISE, len(scores))
            chosen = self._fill(varied, factor * self.limit)
            trials.append(self.trials.run(chosen, self.options, trials[-1], self.fresh))
            scores = rounds.memory * scores + (1 - rounds.memory) * self._scores(trials[-1])
        return trials, scores

    def _branch_and_bound(self) -> Trial:
        """No part of a set of roads beats the whole. If its plans drive too many, one has to go.

        There is a branch for each driven road: it goes, and all that gain more stay.
        """
        best, waiting = self.none, [(self.all.chosen, self.none.chosen, self.all)]
        for _ in range(MOST_TRIALS):
            waiting = [branch for branch in waiting if branch[2].cost < best.cost * (1 - 1e-9)]
            if not waiting:
                break
            allowed, kept, parent = waiting.pop()
            trial = self.trials.run(allowed, self.options, parent)
            scores = self._scores(trial) * allowed
            if self.lengths[scores > 0].sum() <= self.limit:
                best = min(best, trial._replace(chosen=scores > 0), key=lambda each: each.cost)
                continue
            for road in self._ranked(scores * ~kept):
                if (room := self.limit - self.lengths[kept].sum()) < 0:
                    break
                this = np.arange(len(kept)) == road
                waiting.append((allowed & ~this & (kept | (self.lengths <= room)), kept, trial))
                kept = kept | this
        return best


def _quick(options: Options, first: Trial) -> Options:
    """Many rough plans tell more about traffic than a few good ones."""
    if not method_of(options).anytime:
        return options
    results = [plan.result for plan in first.plans]
    customers = max(sum(len(route.customers) for route in result.routes) for result in results)
    if options.strategy == "auto" and customers > STRATEGY.most_timed:
        options = replace(options, strategy="priced")
    if options.iterations:
        iterations = max(LEAST_ITERATIONS, int(QUICK_SHARE * options.iterations))
        return replace(options, iterations=iterations)
    first_plan = max(result.history[0][0] if result.history else 0.0 for result in results)
    seconds = max(QUICK_SHARE * options.seconds, LEAST_SECONDS, 3 * first_plan)
    return replace(options, time_limit=min(seconds, options.seconds))
