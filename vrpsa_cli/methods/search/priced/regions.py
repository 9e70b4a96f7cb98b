"""Anneals the tours for one epoch, with a thread for each region of the city.

Regions share no route, so threads never wait for each other. Each gets an equal part of the spare
vehicles and of the spare controller time. The regions are drawn anew in each epoch, so that no
border stays.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.solution import hold_of, tours_of
from vrpsa_cli.methods.search.params import EPOCHS, PRICED
from vrpsa_cli.methods.search.priced.savings import savings_tours
from vrpsa_cli.problem.instance import HDV, KINDS
from vrpsa_cli.problem.plan import Tour, unserved, within_fleet
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.hub_labels import HubLabels, spread_columns
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.runtime.clock import Clock


class Epoch(NamedTuple):
    """What an epoch came to, over all regions."""

    tours: list[Tour]  # the current ones, from which the next epoch goes on
    valid: list[Tour] | None  # the best ones, if they keep all loads and times
    cost: float  # of the best tours, without the price of controller time
    hold: float  # the controller time on the links of the best tours


class RegionWorkers:
    def __init__(self, run: Run, labels: HubLabels) -> None:
        self.run, self.labels = run, labels
        seed, stage = run.options.seed, len(run.stages)
        self.rng = np.random.default_rng([seed, stage])
        near = nearest_customers(run.router, EPOCHS.nearest, run.clock)
        columns = spread_columns(near)
        self.annealers = [
            Annealer(run.planner, labels.new_cache(columns), near, PRICED, [seed, thread, stage])
            for thread in range(run.options.threads)
        ]
        self.limit_hold(np.inf, 0.0)

    @property
    def iterations(self) -> int:
        return sum(annealer.iteration for annealer in self.annealers)

    def limit_hold(self, max_hold: float, penalty: float) -> None:
        """Sets the controller time of all regions together, and the penalty per unit above it."""
        self._max_hold, self._penalty = max_hold, penalty

    def begin(self, tours: list[Tour], clock: Clock) -> Epoch | None:
        """Starts from the tours, or else from savings, and inserts the customers that they lack."""
        annealer, instance = self.annealers[0], self.run.instance
        tours = tours or savings_tours(annealer.problem, instance.fewest_trips())
        completed = annealer.complete(within_fleet(instance, tours), clock)
        return self._gather([annealer]) if completed else None

    def anneal(
        self, tours: list[Tour], hot: float, cold: float, clock: Clock, iterations: int | None
    ) -> Epoch:
        """Cools until the clock expires, or for `iterations` in each region."""
        instance, regions = self.run.instance, self._split(tours)
        annealers = self.annealers[: len(regions)]
        used = np.array([[sum(t.kind == kind for t in own) for kind in KINDS] for own in regions])
        spare = instance.fleet - used.sum(axis=0)
        for number, (annealer, own) in enumerate(zip(annealers, regions)):
            annealer.limit_fleet(used[number] + (spare + number) // len(regions))
            annealer.start_from(own, clock, [] if number else unserved(instance, tours))
        holds = [hold_of(annealer.current) for annealer in annealers]
        for annealer, hold in zip(annealers, holds):
            annealer.relax(hold + (self._max_hold - sum(holds)) / len(regions), instance.rate)
            annealer.set_penalties(overload=self._penalty)
        with ThreadPoolExecutor(len(regions)) as pool:
            jobs = [
                pool.submit(each.cool, hot, cold, iterations or 2**60, clock, not iterations)
                for each in annealers
            ]
            for job in jobs:
                job.result()
        for annealer in annealers:
            annealer.tighten(EPOCHS.penalty_step)
        return self._gather(annealers)

    def _split(self, tours: list[Tour]) -> list[list[Tour]]:
        """Regions with equally many tours: rings around a random customer."""
        count = min(len(self.annealers), len(tours) // EPOCHS.region_routes)
        if count <= 1:
            return [tours]
        stops = self.run.instance.stops
        away = self.run.router.measure(HDV, CHEAPEST, self.rng.choice(stops[1:]), stops).cost
        tours = sorted(tours, key=lambda tour: away[tour.stops].mean())
        return [
            tours[len(tours) * n // count : len(tours) * (n + 1) // count] for n in range(count)
        ]

    def _gather(self, annealers: list[Annealer]) -> Epoch:
        """A region that never kept its share of controller time counts with its current tours."""
        current = [tour for annealer in annealers for tour in tours_of(annealer.current)]
        bests = [each.best if each.best_cost < np.inf else each.current for each in annealers]
        broken = any(best.totals.excess_load or best.totals.lateness for best in bests)
        valid = None if broken else [tour for best in bests for tour in tours_of(best)]
        hold = sum(map(hold_of, bests))
        cost = sum(best.totals.cost for best in bests) - self.labels.hold_price * hold
        return Epoch(current, valid, cost, hold)
