"""Anneals the tours for one epoch, with a thread for each region of the city.

Regions share no route, so threads never wait for each other. Each gets an equal part of the spare
vehicles and of the spare controller time. The regions are drawn anew in each epoch, so that no
border stays.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.solution import Solution, tours_of, used_routes
from vrpsa_cli.methods.search.params import EPOCHS, PRICED
from vrpsa_cli.methods.search.priced.climate import Climate, Sums
from vrpsa_cli.methods.search.priced.savings import savings_tours
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.problem.plan import Tour, unserved, within_fleet
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import links
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.clock import Clock


class Epoch(NamedTuple):
    """What an epoch came to, over all regions."""

    tours: list[Tour]  # the current ones, from which the next epoch goes on
    valid: list[Tour] | None  # the best ones, if they keep all loads and times
    cost: float  # of the best tours, without the price of controller time
    hold: float  # the controller time on the links of the best tours
    latest: Sums  # of the current tours


class Length(NamedTuple):
    """An epoch lasts until its clock expires, or for so many iterations in each region."""

    clock: Clock
    iterations: int | None


class RegionWorkers:
    def __init__(self, run: Run, labels: HubLabels, planner: Planner) -> None:
        self.run, self.labels = run, labels
        seed, stage = run.options.seed, len(run.stages)
        self.rng = np.random.default_rng([seed, stage])
        near = nearest_customers(run.router, EPOCHS.nearest, run.clock)
        self.annealers = [
            Annealer(planner, labels.new_cache(), near, PRICED, [seed, thread, stage])
            for thread in range(run.options.threads)
        ]

    @property
    def iterations(self) -> int:
        return sum(annealer.iteration for annealer in self.annealers)

    def stop_cost(self) -> float:
        """What a stop typically costs on a route of the dearer kind, apart from fixed costs."""
        routes = np.concatenate([used_routes(annealer.current) for annealer in self.annealers])
        wages = np.array(self.run.instance.time_cost)[routes["kind"]] * routes["standing"]
        costs = (routes["link_cost"] + wages) / (routes["length"] + 1)
        typical = [np.median(costs[routes["kind"] == kind]) for kind in set(routes["kind"])]
        return float(max(typical, default=0.0)) or self.annealers[0].typical_leg

    def begin(self, tours: list[Tour], clock: Clock) -> Epoch | None:
        """Starts from the tours, or else from savings, and inserts the customers that they lack."""
        annealer, instance = self.annealers[0], self.run.instance
        tours = tours or savings_tours(annealer.problem, instance.fewest_trips())
        annealer.be_strict()
        if not annealer.complete(within_fleet(instance, tours), clock):
            return None
        annealer.relent()
        return self._gather([annealer])

    def anneal(self, tours: list[Tour], climate: Climate, length: Length) -> Epoch:
        clock, iterations = length
        instance, regions = self.run.instance, self._split(tours)
        annealers = self.annealers[: len(regions)]
        used = np.array([[sum(t.kind == kind for t in own) for kind in KINDS] for own in regions])
        spare = climate.fleet - used.sum(axis=0)
        holds = [self.hold(own) for own in regions]
        for number, (annealer, own) in enumerate(zip(annealers, regions)):
            annealer.limit_fleet(used[number] + (spare + number) // len(regions))
            annealer.keep_buffer(self.run.buffer.stretch, self.run.buffer.margin)
            annealer.cap_penalties(
                climate.strictness * climate.load_cost, climate.strictness * climate.time_cost
            )
            annealer.state.congestion = climate.congestion * len(regions)
            spare_hold = (climate.free_hold - sum(holds)) / len(regions)
            annealer.relax(holds[number] + spare_hold)
            annealer.start_from(own, clock, [] if number else unserved(instance, tours))
        limits = (
            climate.hot,
            climate.cold,
            2**60 if iterations is None else iterations,
            clock,
            iterations is None,
        )
        with ThreadPoolExecutor(len(regions)) as pool:
            for job in [pool.submit(annealer.cool, *limits) for annealer in annealers]:
                job.result()
        for annealer in annealers:
            if annealer.best_cost == np.inf:  # penalties adapt slowly, and these are far too low
                annealer.raise_penalties(EPOCHS.penalty_jump)
        return self._gather(annealers)

    def give_to_hdvs(self, tours: list[Tour], stops: list[int]) -> list[Tour] | None:
        """The HDVs' tours with these customers too, unless they are cheaper to leave out."""
        annealer = self.annealers[0]
        with self.keeping_penalties():
            annealer.limit_fleet((0, self.run.instance.fleet[HDV]))
            annealer.relax(np.inf)
            annealer.be_strict()
            done = annealer.complete(tours, self.run.clock, stops)
        return tours_of(annealer.best) if done and annealer.best_cost < np.inf else None

    @contextmanager
    def keeping_penalties(self) -> Iterator[None]:
        """For work aside, after which annealing goes on from its own tours."""
        states = [annealer.state for annealer in self.annealers]
        penalties = [(state.load_penalty, state.time_penalty) for state in states]
        yield
        for state, before in zip(states, penalties):
            state.load_penalty, state.time_penalty = before

    def hold(self, tours: list[Tour]) -> float:
        """The controller time on the links of the tours."""
        path = np.array([0, *(stop for t in tours if t.kind == AV for stop in [*t.stops, 0])])
        return float(
            links(self.annealers[0].problem.distances, AV, path[:-1], path[1:])["hold"].sum()
        )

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
        current = [tour for annealer in annealers for tour in tours_of(annealer.current)]
        found = all(annealer.best_cost < np.inf for annealer in annealers)
        bests = [annealer.best if found else annealer.current for annealer in annealers]
        tours = [tour for best in bests for tour in tours_of(best)]
        best, latest = self._sums(bests), self._sums([annealer.current for annealer in annealers])
        return Epoch(current, tours if found else None, best.cost, best.hold, latest)

    def _sums(self, solutions: list[Solution]) -> Sums:
        routes, instance = np.concatenate(list(map(used_routes, solutions))), self.run.instance
        cost = routes["total_cost"].sum()
        cost += (instance.unserved_cost or 0.0) * (len(instance.customers) - routes["length"].sum())
        return Sums(cost, *(routes[name].sum() for name in ("hold", "excess_load", "lateness")))
