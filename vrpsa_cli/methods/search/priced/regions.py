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
from vrpsa_cli.methods.search.core.clocks import make_windows
from vrpsa_cli.methods.search.core.params import PRICED
from vrpsa_cli.methods.search.core.solution import LATENESS, RULES, Solution, tours_of, used_routes
from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.methods.search.priced.congestion import Congestion, Queue
from vrpsa_cli.methods.search.priced.savings import savings_tours
from vrpsa_cli.methods.search.task import Length
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.problem.plan import Tour, price_of, unserved, within_capacity, within_fleet
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import links
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.clock import Clock

Mix = tuple[int, ...]  # [kind]: a number of vehicles
REGION_ROUTES = 4  # the fewest for which a thread gets a region


class Terms(NamedTuple):
    """What an epoch anneals under."""

    temperature: float
    fleet: Mix  # that may go
    fixed_cost: tuple[float, ...]  # [kind]
    ceilings: Floats  # [violation]: of the penalties
    queue: Queue


class Outcome(NamedTuple):
    """Tours with their sums."""

    tours: list[Tour]
    on_time: list[Tour]
    cost: float  # without the price of controller time
    hold: float
    work: Floats  # [kind]: the least time for which the vehicles drive and serve
    violations: Floats

    @property
    def fleet(self) -> Mix:
        return tuple(_fleet_of(self.tours).tolist())

    @property
    def valid(self) -> bool:
        """Whether they keep loads and times."""
        return not self.violations[:RULES].any()


def _fleet_of(tours: list[Tour]) -> Indices:
    return np.bincount([tour.kind for tour in tours], minlength=len(KINDS))


class Regions:
    def __init__(
        self, run: Run, labels: HubLabels, planner: Planner, congestion: Congestion
    ) -> None:
        self.run, self.congestion = run, congestion
        seed, stage = run.options.seed, len(run.stages)
        self.rng = np.random.default_rng([seed, stage])
        near = nearest_customers(run.router, PARAMS.nearest, run.clock)
        self.annealers = [
            Annealer(planner, labels.new_cache(), near, PRICED, [seed, thread, stage])
            for thread in range(run.options.threads)
        ]
        self._at_work = self.annealers[:1]
        self.remoteness = float(self.annealers[0].problem.stops["remoteness"].mean())

    @property
    def iterations(self) -> int:
        return sum(annealer.iteration for annealer in self.annealers)

    def stop_cost(self) -> float:
        """What a stop typically costs on a route of the dearer kind, apart from fixed costs."""
        routes = np.concatenate([used_routes(annealer.current) for annealer in self._at_work])
        wages = np.array(self.run.instance.time_cost)[routes["kind"]] * routes["standing"]
        costs = (routes["link_cost"] + wages) / (routes["length"] + 1)
        typical = [np.median(costs[routes["kind"] == kind]) for kind in set(routes["kind"])]
        return float(max(typical, default=0.0)) or self.annealers[0].typical_leg

    def begin(self, tours: list[Tour], clock: Clock) -> Outcome | None:
        """Starts from the tours, or else from savings, and inserts the customers that they lack."""
        annealer, instance = self.annealers[0], self.run.instance
        tours = tours or savings_tours(annealer.problem, instance.fewest_trips())
        annealer.be_strict()
        return self.current() if annealer.complete(within_fleet(instance, tours), clock) else None

    def complete(self, tours: list[Tour], terms: Terms) -> bool:
        """Inserts the customers that the tours lack, if it can."""
        self._at_work = self.annealers[:1]
        self._set_up(self.annealers[0], terms, self.congestion.usable)
        return self.annealers[0].complete(tours, self.run.clock)

    def mend(self, broken: Outcome, terms: Terms) -> Outcome:
        """Moves the customers of late tours, and those who overload a trip, to where they fit."""
        self.annealers[0].be_strict()
        tours = [within_capacity(self.run.instance, tour) for tour in broken.on_time]
        return self.current() if self.complete(tours, terms) else broken

    def give_to_hdvs(self, tours: list[Tour], stops: list[int]) -> list[Tour] | None:
        """The HDVs' tours with these customers too, unless they are cheaper to leave out."""
        annealer, instance = self.annealers[0], self.run.instance
        penalties = annealer.state.penalties.copy()
        annealer.set_fleet((0, instance.fleet[HDV]), instance.fixed_cost)
        annealer.relax(np.inf)
        annealer.be_strict()
        done = annealer.complete(tours, self.run.clock, stops) and annealer.best_cost < np.inf
        annealer.state.penalties = penalties
        return tours_of(annealer.best) if done else None

    def anneal(self, tours: list[Tour], terms: Terms, length: Length) -> None:
        regions, clock = self._split(tours), length.clock
        count, self._at_work = len(regions), self.annealers[: len(regions)]
        spare = terms.fleet - _fleet_of(tours)
        holds = list(map(self._hold_of, regions))
        for number, (annealer, own) in enumerate(zip(self._at_work, regions)):
            part = terms._replace(fleet=tuple(_fleet_of(own) + (spare + number) // count))
            usable = holds[number] + (self.congestion.usable - sum(holds)) / count
            self._set_up(annealer, part, usable)
            annealer.start_from(own, clock, [] if number else unserved(self.run.instance, tours))
        limits = terms.temperature, terms.temperature, length.steps or 2**60, clock, False
        with ThreadPoolExecutor(count) as pool:
            for job in [pool.submit(annealer.cool, *limits) for annealer in self._at_work]:
                job.result()
        for annealer in self._at_work:  # penalties adapt too slowly for a rule that stays broken
            found = annealer.best if annealer.best_cost < np.inf else annealer.current
            annealer.state.penalties[found.totals[0].violations > 0] *= 2

    def current(self) -> Outcome:
        return self._gather([annealer.current for annealer in self._at_work])

    def best(self) -> Outcome | None:
        """Of the latest epoch, if each region had tours that kept loads and times."""
        if any(annealer.best_cost == np.inf for annealer in self._at_work):
            return None
        return self._gather([annealer.best for annealer in self._at_work])

    def _set_up(self, annealer: Annealer, terms: Terms, usable_hold: float) -> None:
        problem, rules, buffer = annealer.problem, annealer.problem.rules, self.run.buffer
        paces = terms.queue.paces.tolist() if terms.queue.paces.any() else ()
        problem.windows[:] = make_windows(self.run.instance, paces, buffer.margin)
        annealer.set_fleet(terms.fleet, terms.fixed_cost)
        rules.stretch, rules.queueing = buffer.stretch, terms.queue.queueing
        rules.hold_price = self.congestion.full_price
        rules.hold_scale = self.congestion.scale / len(self._at_work)
        annealer.cap_penalties(terms.ceilings)
        annealer.relax(usable_hold)

    def _hold_of(self, tours: list[Tour]) -> float:
        path = np.array([0, *(stop for k, stops in tours if k == AV for stop in (*stops, 0))])
        distances = self.annealers[0].problem.distances
        return float(links(distances, AV, path[:-1], path[1:])["hold"].sum())

    def _split(self, tours: list[Tour]) -> list[list[Tour]]:
        """Regions with equally many tours: rings around a random customer."""
        count = min(len(self.annealers), len(tours) // REGION_ROUTES)
        if count <= 1:
            return [tours]
        stops = self.run.instance.stops
        away = self.run.router.measure(HDV, CHEAPEST, self.rng.choice(stops[1:]), stops).cost
        tours = sorted(tours, key=lambda tour: away[tour.stops].mean())
        return [
            tours[len(tours) * n // count : len(tours) * (n + 1) // count] for n in range(count)
        ]

    def _gather(self, solutions: list[Solution]) -> Outcome:
        routes, instance = np.concatenate(list(map(used_routes, solutions))), self.run.instance
        tours = [tour for solution in solutions for tour in tours_of(solution)]
        sunk = instance.fixed_cost - self.annealers[0].problem.vehicles["fixed_cost"]
        cost = routes["total_cost"].sum() + sunk @ _fleet_of(tours)
        cost += price_of(instance, unserved(instance, tours)) if instance.has_prices else 0.0
        work = np.bincount(routes["kind"], routes["fastest"], len(KINDS)).astype(float)
        violations = routes["violations"]
        on_time = [tour for tour, own in zip(tours, violations) if not own[LATENESS]]
        return Outcome(tours, on_time, cost, routes["hold"].sum(), work, violations.sum(axis=0))
