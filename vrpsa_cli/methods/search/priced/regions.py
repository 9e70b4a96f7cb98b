"""The chains of the priced search. For one epoch, each works on its own part of the routes."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import FIRMNESS, Chain, hold_of, make_problem, tours_of
from vrpsa_cli.methods.search.priced.savings import savings_tours
from vrpsa_cli.problem.instance import HDV, KINDS
from vrpsa_cli.problem.plan import Tour, within_fleet
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.hub_labels import HubLabels, spread_columns
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.runtime.clock import Clock

NEAREST = 100  # customers that each stop knows
FLIP_RATE = 0.005
FEWEST_ROUTES = 4  # in one part


class Outcome(NamedTuple):
    tours: list[Tour]  # where the chains stand
    valid: list[Tour] | None  # the best tours of the epoch that keep loads and times
    cost: float  # of those, without the price of controller time
    hold: float  # their controller time, without hand-overs


class Crew:
    def __init__(self, run: Run, labels: HubLabels) -> None:
        self.run, self.rng = run, np.random.default_rng([run.options.seed, len(run.stages)])
        self.most_hold, self.overload_price = np.inf, 0.0  # for all chains together
        near, self.chains = nearest_customers(run.router, NEAREST, run.clock), list[Chain]()
        columns = spread_columns(near)
        for number in range(run.options.threads):
            problem = make_problem(run.router, labels.new_cache(columns), near, timed=False)
            rules = problem.rules
            rules.firm, rules.wild_rate = True, 0.0
            rules.flip_rate = min(rules.flip_rate, FLIP_RATE)
            chain = Chain(problem, run.planner, [run.options.seed, number, len(run.stages)])
            chain.state.time_weight = rules.haste_price
            chain.set_prices(FIRMNESS)
            self.chains.append(chain)

    @property
    def iterations(self) -> int:
        return sum(chain.iteration for chain in self.chains)

    def begin(self, tours: list[Tour], clock: Clock) -> Outcome | None:
        """Starts from the tours, or else from savings, and inserts the customers that they lack."""
        chain, instance = self.chains[0], self.run.instance
        tours = tours or savings_tours(chain.search.problem, instance.fewest_vehicles())
        return _outcome([chain]) if chain.complete(within_fleet(instance, tours), clock) else None

    def anneal(
        self, tours: list[Tour], hot: float, cold: float, clock: Clock, iterations: int | None
    ) -> Outcome:
        """Cools until the clock expires, or for `iterations` in each chain."""
        parts = self._split(tours)
        used = np.array([[sum(t.kind == kind for t in part) for kind in KINDS] for part in parts])
        spare = self.run.instance.fleet - used.sum(axis=0)
        for number, (chain, part) in enumerate(zip(self.chains, parts)):
            chain.search.problem.fleet[:] = used[number] + (spare + number) // len(parts)
            chain.start_from(part, clock)
        chains = self.chains[: len(parts)]
        holds = [hold_of(chain.search.current) for chain in chains]
        for chain, hold in zip(chains, holds):
            chain.limit_hold(hold + (self.most_hold - sum(holds)) / len(chains))
            chain.state.overload_price = self.overload_price
        with ThreadPoolExecutor(len(chains)) as pool:
            terms = hot, cold, iterations or 2**60, clock, not iterations
            jobs = [pool.submit(chain.cool, *terms) for chain in chains]
            for job in jobs:
                job.result()
        return _outcome(chains)

    def _split(self, tours: list[Tour]) -> list[list[Tour]]:
        """Equal parts, by distance from a random customer."""
        count = min(len(self.chains), len(tours) // FEWEST_ROUTES)
        if count <= 1:
            return [tours]
        stops = self.run.instance.stops
        away = self.run.router.measure(HDV, CHEAPEST, self.rng.choice(stops[1:]), stops).cost
        tours = sorted(tours, key=lambda tour: away[tour.stops].mean())
        return [
            tours[len(tours) * n // count : len(tours) * (n + 1) // count] for n in range(count)
        ]


def _outcome(chains: list[Chain]) -> Outcome:
    tours = [tour for chain in chains for tour in tours_of(chain.search.current)]
    ends = [c.search.best if c.best_cost < np.inf else c.search.current for c in chains]
    valid = [tour for solution in ends for tour in tours_of(solution)]
    broken = any(solution.totals.excess or solution.totals.late for solution in ends)
    hold = sum(map(hold_of, ends))
    price = chains[0].search.problem.distances.terms.hold_price
    cost = sum(solution.totals.cost for solution in ends) - price * hold
    return Outcome(tours, None if broken else valid, cost, hold)
