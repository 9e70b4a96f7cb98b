"""The engine for few stops: cycles of annealing, each of which ends in exact timing.

Timing makes the landscape rugged, since a good change of stops seldom fits the budget at once. So
there are two annealers, and three kinds of cycle:

- The *relaxed* annealer goes first. It knows the budget only as a total of controller time,
  and so moves freely. The *timed* one then goes on from its best tours, at a low temperature.
- On tiny instances, the timed annealer cools by itself from a high one.
- Towards the end of the run it cools again and again from the best plan.
"""

import math

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.params import PENALTIES, RELAXED, TIMED
from vrpsa_cli.methods.search.core.solution import OVERLOAD, tours_of
from vrpsa_cli.methods.search.params import CYCLES, STRATEGY
from vrpsa_cli.methods.search.priced.congestion import Congestion
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.legs import TINY
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock


class TimedSearch:
    """The work of one thread."""

    def __init__(
        self, run: Run, task: Task, distances: Distances, near: Indices, thread: int
    ) -> None:
        self.run, self.instance, self.task = run, run.instance, task
        planner = Planner(run.router, run.clock) if thread else run.planner
        seeds = [run.options.seed, thread, len(run.stages)]  # a later search gets a new stream
        self.timed = Annealer(planner, distances, near, TIMED, seeds)
        self.relaxed = Annealer(planner, distances, near, RELAXED, [*seeds, 1])
        self.rng, self.cycles = np.random.default_rng([*seeds, 2]), 0
        self._leg = 1.0  # the unit of temperature, once there is a first solution

    @property
    def iterations(self) -> int:
        return self.timed.iteration + self.relaxed.iteration

    @property
    def progress(self) -> float:
        """The share of the task that is done."""
        if self.task.iterations:
            return self.iterations / self.task.iterations
        return self.task.clock.elapsed / self.task.clock.seconds

    @property
    def _has_plan(self) -> bool:
        return self.run.plan is not None or self.timed.best_cost < np.inf

    def improve(self) -> None:
        task, customers = self.task, len(self.instance.customers)
        if not self._begin():
            return
        self._leg = self.timed.typical_leg
        length = CYCLES.cycle_length * customers
        while not task.clock.expired and self.iterations < (task.iterations or math.inf):
            from_best = self.progress > 1 - STRATEGY.side_share if self.cycles else task.heat < 1
            if from_best:
                self.timed.rewind()
                self._cool(self.timed, STRATEGY.warm_heat * CYCLES.hot, length)
            elif customers > TINY:
                self._take_over(self._relaxed_tours(CYCLES.relaxed_part * length))
                self._cool(self.timed, CYCLES.timing_heat, (1 - CYCLES.relaxed_part) * length)
            else:
                self._cool(self.timed, CYCLES.hot, length)
            self.cycles += 1

    def _begin(self) -> bool:
        """Looks for any valid plan under strict penalties, so that the shortest run has one."""
        timed, clock = self.timed, self.task.clock
        if not self._has_plan:
            timed.be_strict()
        most, step = CYCLES.first_plan_iterations, PENALTIES.period
        attempts = [self.task.start] + [list[Tour]()] * (most // step)  # a route may lack a leg
        if not any(not clock.expired and timed.complete(tours, clock) for tours in attempts):
            return False
        hot = CYCLES.hot * timed.typical_leg
        while not self._has_plan and timed.iteration < most and not clock.expired:
            timed.cool(hot, hot, step, clock, by_time=False)
        if not self._has_plan and self.instance.has_prices:
            fleet, fixed_cost = self.instance.fleet, self.instance.fixed_cost
            timed.set_fleet((0, fleet[HDV]), fixed_cost)  # HDVs alone cannot clash
            timed.be_strict()
            timed.complete([], clock)
            timed.set_fleet(fleet, fixed_cost)
        timed.reset_penalties(1.0)
        timed.state.iteration = 0
        return True

    def _relaxed_tours(self, length: float) -> list[Tour]:
        """Anneals without timing, under a new guess at the controller time that would fit."""
        timed, relaxed = self.timed, self.relaxed
        supply = self.instance.controllers.supply
        known = usual = min(Congestion(self.instance).usable, supply)
        if self.cycles and timed.best_cost < np.inf:
            known = float(timed.best.totals[0].hold)
        most = min(CYCLES.more_hold * max(known, usual), supply)
        relaxed.relax(self.rng.uniform(min(known, most), most))
        relaxed.start_from(tours_of(timed.current), self.task.clock)
        self._cool(relaxed, CYCLES.hot, length)
        return tours_of(relaxed.best if relaxed.best_cost < np.inf else relaxed.current)

    def _take_over(self, tours: list[Tour]) -> None:
        """With overload cheap, timing shifts tours before it changes them."""
        own = tours_of(self.timed.current)
        self.timed.state.penalties[OVERLOAD] = self.instance.rate / 2
        if not self.timed.start_from(tours, self.task.clock):
            self.timed.start_from(own, Clock(math.inf))

    def _cool(self, annealer: Annealer, hot: float, length: float) -> None:
        """The last cycle is stretched or cut, to take what is left of the run."""
        limit, relaxed = self.task.iterations, annealer is self.relaxed
        share, cold = (CYCLES.relaxed_part, CYCLES.timing_heat) if relaxed else (1.0, CYCLES.cold)
        if limit and (left := limit - self.iterations) < 1.5 * length:
            length = share * left
        hot, clock = max(hot * self.task.heat, cold), self.task.clock.share(share)
        annealer.cool(hot * self._leg, cold * self._leg, int(length), clock, by_time=not limit)
