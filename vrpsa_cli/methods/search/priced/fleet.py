"""Chooses how many vehicles of each kind go, by a local search over the mixes.

Annealing by itself seldom changes the fleet. Without a vehicle the other tours are much worse at
first, and a new vehicle costs its whole fixed cost for its first stop. So each mix near the best
one gets a *trial*: a few epochs in which its fixed costs and least pay are sunk, for as long as it
is catching up. The tours may still break rules, at what those should cost to mend.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.methods.search.priced.regions import Mix, Outcome, Regions, Terms
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.problem.plan import Tour, within_fleet

Epoch = Callable[[list[Tour], Terms], Outcome]
# The changes of the numbers of AVs and HDVs. The latest that won is tried first.
STEPS = (-1, 0), (0, -1), (1, -1), (-1, 1), (-2, 1), (2, -1), (1, 0), (0, 1), (1, -2), (-1, 2)


class FleetSearch:
    def __init__(self, regions: Regions, terms: Terms, epoch: Epoch) -> None:
        self.regions, self.congestion, self.epoch = regions, regions.congestion, epoch
        self.instance = instance = regions.run.instance
        refunds = tuple(np.subtract(instance.fixed_cost, instance.entry_cost))
        self.terms = terms._replace(fixed_cost=refunds)

    def improve(self, best: Outcome, has_time: Callable[[], bool]) -> Outcome:
        best = self._leap(best)
        steps, tried = list(STEPS), {best.fleet}
        while has_time():
            every = [*self._exchanges(best.fleet), *steps]
            mixes = {step: (best.fleet[0] + step[0], best.fleet[1] + step[1]) for step in every}
            open_steps = [s for s, mix in mixes.items() if mix not in tried and self._may_do(mix)]
            if not open_steps:
                break
            tried.add(mix := mixes[step := open_steps[0]])
            saving = -np.dot(step, self.instance.entry_cost)
            if max(step) <= 0 and saving < self.terms.ceilings @ best.violations:
                continue
            if better := self._trial(best, mix):
                best = better
                tried.add(best.fleet)
                steps.sort(key=lambda other: other != step)
        return best

    def _leap(self, best: Outcome) -> Outcome:
        """First tours may leave most vehicles idle, and single steps would take too long."""
        while True:
            drop = (PARAMS.leap * (best.fleet - best.work / self.instance.horizon)).astype(int)
            mix = tuple((best.fleet - drop).tolist())
            if not (drop.max() > 1 and self._may_do(mix) and (better := self._trial(best, mix))):
                return best
            best = better

    def _exchanges(self, mix: Mix) -> Iterator[tuple[int, int]]:
        """Gives up all vehicles of one size, then half of them, and so on, for as much room.

        The best mix may be several small vehicles away, with only dearer ones in between.
        """
        sizes = self.instance.max_loads[:, 0]
        if sizes[AV] == sizes[HDV] or self.instance.reload_time is not None:
            return
        spare = max(0.0, mix @ sizes - self.instance.demands.sum())
        for halvings in range(max(mix).bit_length()):
            for kind in KINDS:
                fewer = mix[kind] >> halvings
                more = max(0, math.ceil((fewer * sizes[kind] - spare) / sizes[1 - kind]))
                yield (-fewer, more) if kind == AV else (more, -fewer)

    def _may_do(self, mix: Mix) -> bool:
        instance = self.instance
        if min(mix) < 0 or not any(mix) or np.greater(mix, instance.fleet).any():
            return False
        if not np.dot(mix, instance.can_serve[:, instance.required]).all():  # a stop has no vehicle
            return False
        room = mix @ instance.max_loads
        needed = instance.loads[instance.required].sum(axis=0)
        return instance.reload_time is not None or bool((room >= needed).all())

    def _score(self, outcome: Outcome) -> float:
        congestion = self.congestion.scale * self.congestion.price(outcome.hold)
        return outcome.cost + float(self.terms.ceilings @ outcome.violations) + congestion

    def _terms(self, mix: Mix, outcome: Outcome) -> Terms:
        queue = self.congestion.queue(mix[AV], outcome.hold, outcome.work[AV])
        return self.terms._replace(fleet=mix, queue=queue)

    def _trial(self, best: Outcome, mix: Mix) -> Outcome | None:
        """What the tours come to with this mix, if that is better."""
        tours = within_fleet(self.instance.with_vehicles(available=mix), best.tours)
        if not self.regions.complete(tours, self._terms(mix, best)):
            return None
        trial, target = self.regions.current(), self._score(best)
        idle = np.subtract(mix, trial.fleet) @ self.instance.entry_cost  # it is about to be used
        behind = self._score(trial) + idle - target
        for _ in range(PARAMS.trial_epochs):
            trial = self.epoch(trial.tours, self._terms(mix, trial))
            was_behind, behind = behind, self._score(trial) - target
            if behind < 0:
                return trial
            if behind > was_behind - behind:
                break
        return None
