"""Chooses the roads to upgrade, by working back from a network in which all are.

Adding the busiest roads one by one never finds a corridor that pays only as a whole, since nobody
drives it yet. So all roads begin as upgraded. Each round keeps a shorter length, of those that gain
most for theirs, and plans again. Traffic gathers on the corridors that stay whole, and leaves the
broken ones, which then drop out. A dropped road comes back if AVs keep driving it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpsa_cli.decisions.solves import Solved
from vrpsa_cli.decisions.upgrades.fresh_days import FreshDays
from vrpsa_cli.decisions.upgrades.trials import Trial, Trials
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.problem.options import Options
from vrpsa_cli.runtime.arrays import Flags, Floats

QUICK_SHARE, LEAST_SECONDS, LEAST_ITERATIONS = 1 / 8, 0.5, 5000  # the effort of a round's solves
LEAST_PRICE = 0.01  # of controller time, in typical costs of time
FEW_ROADS, MOST_TRIALS = 20, 300  # for branch and bound
ROUNDING = 1e-14  # relative, in sums of lengths


class Rounds(NamedTuple):
    count: int
    first: float  # the length that the first round keeps, as a multiple of the limit
    last: float
    memory: float  # the share of a road's score that outlasts a round
    noise: float  # by which scores vary at random, so that roads near the cut get a try


# Fresh days are a random sample, so the scores need more of them, and a longer memory.
SAME_DAYS, FRESH_DAYS = Rounds(24, 3.0, 1.0, 0.5, 0.0), Rounds(60, 3.0, 1.2, 0.93, 0.2)


class Choice(NamedTuple):
    order: list[int]  # the roads, those with most gain for their length first
    plans: list[Solved]  # [day]: from which to plan with them


class Chooser:
    def __init__(self, trials: Trials, options: Options, limit: float, none: Trial) -> None:
        """It sees the days that `none` has plans for, with no road upgraded."""
        self.trials, self.none, self.lengths = trials, none, trials.lengths
        self.limit, self.options = limit * (1 + ROUNDING), _quick(options, none)
        self.all = trials.run(self.lengths <= self.limit, self.options, none.plans)
        self.price = self._price()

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
        if self.all.chosen.sum() > FEW_ROADS:
            return self._shrink()
        best = self._branch_and_bound()
        return Choice(self._ranked(self._scores(best) * best.chosen), best.plans)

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

    def _shrink(self) -> Choice:
        rng = np.random.default_rng(self.options.seed)
        fresh = FreshDays(self.trials.before[: len(self.none.plans)], rng)
        rounds = FRESH_DAYS if fresh.differ else SAME_DAYS
        trial, scores = self.all, self._scores(self.all)
        for factor in np.geomspace(rounds.first, rounds.last, rounds.count).tolist():
            varied = scores * rng.lognormal(0, rounds.noise, len(scores))
            chosen = self._fill(varied, factor * self.limit)
            trial = self.trials.run(chosen, self.options, trial.plans, fresh)
            scores = rounds.memory * scores + (1 - rounds.memory) * self._scores(trial)
        return Choice(self._ranked(scores * self._fill(scores, self.limit)), trial.plans)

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
            trial = self.trials.run(allowed, self.options, parent.plans)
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
    if options.method != "search":
        return options
    results = [plan.result for plan in first.plans]
    customers = max(sum(len(route.customers) for route in result.routes) for result in results)
    if options.strategy == "auto" and customers > STRATEGY.most_timed:
        options = replace(options, strategy="priced")
    if options.iterations:
        least = min(options.iterations, LEAST_ITERATIONS)
        return replace(options, iterations=max(least, int(QUICK_SHARE * options.iterations)))
    first_plan = max(result.history[0][0] if result.history else 0.0 for result in results)
    seconds = max(QUICK_SHARE * options.seconds, LEAST_SECONDS, 3 * first_plan)
    return replace(options, time_limit=min(seconds, options.seconds))
