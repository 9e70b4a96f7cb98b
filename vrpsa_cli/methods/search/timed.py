"""The search for few stops: cycles of annealing, which end in exact timing.

Timing makes the landscape rugged, since a good change of stops seldom fits the budget at once. So
most cycles send a scout first. It knows the budget only as a total, and the timed chain goes on
from the scout's best tours.
"""

import math

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import FIRMNESS, Chain, hold_of, make_problem, tours_of
from vrpsa_cli.methods.search.priced.schedule import usable_share
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.legs import TINY
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock

# Temperatures at the start and the end of a cooling, as shares of the mean cost of a leg:
FULL = 0.65, 0.025
SCOUTING = 0.6, 0.065
AFTER_SCOUT = 0.05, 0.013
FROM_BEST = 0.17, 0.013
CYCLE = 370  # iterations per customer in one cooling
SCOUT, FINISH = 0.55, 0.45  # those of a scout, and of the timed chain after it, as shares
SMALL = 70  # customers; above this, coolings are colder
EXPLORATION = 0.67  # the share of the run before cycles start from the best plan
SCOUT_RATE = 0.95
SECOND_SCOUT_RATE = 0.3
ANCHOR_RATE = 0.6  # how often a scout aims at the controller time of the best plan
LEAST_SHARE = 0.555  # of the controllers' time, at which it aims otherwise
OVERLOAD_PRICE = 0.6  # after a scout, in typical costs per unit of time
LOAD_FACTOR = 1.6  # the least price of excess load then, as a multiple of the scout's
GREEDY_TRIES = 20
FIRST_PLAN = 2_000  # the most iterations for it; they come on top of the limit


class TimedSearch:
    """The work of one thread."""

    def __init__(self, run: Run, distances: Distances, near: Indices, number: int) -> None:
        self.run, self.instance = run, run.instance
        planner = Planner(run.router, run.clock) if number else run.planner
        seeds = [run.options.seed, number, len(run.stages)]  # a later search gets a new stream
        self.chain = Chain(make_problem(run.router, distances, near, True), planner, seeds)
        self.scout = Chain(make_problem(run.router, distances, near, False), planner, [*seeds, 1])
        self.rng, self.cycles = np.random.default_rng([*seeds, 2]), 0

    @property
    def iterations(self) -> int:
        return self.chain.iteration + self.scout.iteration

    @property
    def _has_plan(self) -> bool:
        return self.run.plan is not None or self.chain.best_cost < np.inf

    def improve(self, start: list[Tour], clock: Clock, iterations: int | None, heat: float) -> None:
        """A `heat` below 1 stays close to the start."""
        if not self._begin(start, clock):
            return
        customers, self._clock, self._limit = len(self.instance.customers), clock, iterations
        self._leg = self.chain.typical_leg / math.sqrt(max(1, customers / SMALL))
        self._heat, length = heat, CYCLE * customers
        while not clock.expired and self.iterations < (iterations or math.inf):
            done = self.iterations / iterations if iterations else clock.elapsed / clock.seconds
            if (self.cycles and done > EXPLORATION) or (heat < 1 and not self.cycles):
                self.chain.rewind()
                self._cool(self.chain, FROM_BEST, length)
            elif customers > TINY and (not self.cycles or self.rng.random() < SCOUT_RATE):
                self._take_over(self._scout(int(SCOUT * length)))
                self._cool(self.chain, AFTER_SCOUT, int(FINISH * length))
            else:
                self._cool(self.chain, FULL, length)
            self.cycles += 1

    def _begin(self, start: list[Tour], clock: Clock) -> bool:
        """Looks for any valid plan first, at high prices, so that even the shortest run has one.

        Prices then start from their usual level, raised by the weight of the fixed costs.
        """
        chain = self.chain
        chain.set_prices(1.0 if self._has_plan else FIRMNESS)
        attempts: list[list[Tour]] = [start] + [[]] * GREEDY_TRIES  # a route may lack a leg
        if not any(not clock.expired and chain.complete(tours, clock) for tours in attempts):
            return False
        heat = FULL[0] * chain.typical_leg
        while not self._has_plan and chain.iteration < FIRST_PLAN and not clock.expired:
            chain.cool(heat, heat, 100, clock, by_time=False)
        routes = chain.search.current.routes
        driving = routes["cost"][routes["length"] > 0].sum()
        chain.set_prices(max(1.0, chain.search.current.totals.cost / driving) if driving else 1.0)
        chain.state.iteration = chain.state.last_valid = 0
        return True

    def _scout(self, length: int) -> list[Tour]:
        """Its guesses vary: how much controller time fits, and what faster legs cost."""
        instance, chain, scout, rng = self.instance, self.chain, self.scout, self.rng
        hold = instance.controllers.supply * max(
            LEAST_SHARE, usable_share(instance.controllers.peak)
        )
        if self.cycles and chain.best_cost < np.inf and rng.random() < ANCHOR_RATE:
            hold = hold_of(chain.search.best)
        scout.search.problem.rules.haste_price = instance.rate * rng.lognormal(0, 0.5)
        scout.limit_hold(hold * rng.lognormal(0.03, 0.09))
        for _ in range(2 if rng.random() < SECOND_SCOUT_RATE else 1):
            scout.start_from(tours_of(chain.search.current), self._clock)
            self._cool(scout, SCOUTING, length, share=0.6)
        return tours_of(scout.search.best if scout.best_cost < np.inf else scout.search.current)

    def _take_over(self, tours: list[Tour]) -> None:
        """At these prices the timed chain tries to schedule the tours before it changes them."""
        chain, own = self.chain, tours_of(self.chain.search.current)
        chain.state.overload_price = OVERLOAD_PRICE * self.instance.rate
        least = LOAD_FACTOR * self.scout.state.load_price
        chain.state.load_price = max(chain.state.load_price, least)
        if not chain.start_from(tours, self._clock):
            chain.start_from(own, Clock(math.inf))

    def _cool(
        self, chain: Chain, heats: tuple[float, float], length: int, share: float = 1.0
    ) -> None:
        """The last cooling is stretched or cut, to take `share` of what is left of the run."""
        if self._limit and (left := self._limit - self.iterations) < 1.5 * length:
            length = int(share * left)
        hot, cold = max(heats[0] * self._heat, heats[1]) * self._leg, heats[1] * self._leg
        chain.cool(hot, cold, length, self._clock.share(share), by_time=not self._limit)
