"""The engine for many stops. It never times a route while it anneals.

With many routes the budget acts like a total, so the tours only pay a price for controller time and
leave time to queue (`congestion.py`). The run is a series of *epochs*, in three parts:

1. A short cooling from savings, if vehicles have fixed costs.
2. Trials of fleets near the one that this came to (`fleet.py`).
3. The main cooling, in which timetables turn the tours into plans (`plans.py`).

Among many routes some rule is nearly always broken. Penalties that adapt freely would rise until
nothing can move, long before the tours are good. So they have ceilings. These begin at what it
should cost to mend a rule, and double whenever an epoch of the main cooling leaves too much
to mend. From its middle on, anything is too much. What is broken at the end is mended by force.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.solution import DELAY, EXCESS_LOAD, VIOLATIONS
from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.methods.search.priced.congestion import Congestion
from vrpsa_cli.methods.search.priced.fleet import FleetSearch
from vrpsa_cli.methods.search.priced.plans import LAST_EFFORT, Plans
from vrpsa_cli.methods.search.priced.regions import Mix, Outcome, Regions, Terms
from vrpsa_cli.methods.search.single_trips import single_trips
from vrpsa_cli.methods.search.task import Progress, Task
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import OutOfTime


class PricedSearch:
    def __init__(self, run: Run, task: Task) -> None:
        self.run, self.task, self.instance = run, task, run.instance
        # A vehicle's fixed cost is spread over its day, so that paths also spare its time.
        time_prices = [cost / self.instance.horizon for cost in self.instance.fixed_cost]
        self.labels = HubLabels(self.instance, run.clock, time_prices)
        self.planner = Planner(Router(self.instance, 0.0, time_prices), run.clock)
        self.congestion, self.progress = Congestion(self.instance), Progress(task)
        self.regions = Regions(run, self.labels, self.planner, self.congestion)
        self.plans = Plans(run, self.regions, self.progress)
        self.tours: list[Tour] = []  # the latest that kept loads and times, scheduled or not
        self._unit = 1.0  # of temperature
        self._share = PARAMS.epoch  # of the next epoch
        self._dearness = 0.0  # the logarithm of what paths should charge for time with a controller

    def improve(self) -> dict[str, Any]:
        """Returns what it did, for the result's stage."""
        with suppress(OutOfTime):
            if first := self.regions.begin(self.task.start, self.task.clock):
                self._unit = self.regions.stop_cost()
                self.plans.attempt(self.planner, first, 0.0)
            if self.plans.cost == math.inf:
                self.plans.keep(single_trips(self.planner))
            if first:
                self.progress.clock = self.task.clock.share(1.0)
                self._search(first)
        self.plans.hand_in()
        facts = {"iterations": self.regions.iterations, "schedules": self.plans.attempts}
        return facts | {"price": self.labels.hold_price}

    def _search(self, now: Outcome) -> None:
        """A run with few iterations for each customer could not recover from much heat."""
        task, progress = self.task, self.progress
        length = self.run.options.threads * (task.iterations or PARAMS.pace * task.clock.seconds)
        heat = task.heat * min(1.0, length / len(self.instance.customers) / PARAMS.long_run)
        first, fleet = heat * PARAMS.melting * self.regions.remoteness, self.instance.fleet
        if max(self.instance.entry_cost) > PARAMS.small * now.cost:
            (begin, end), hot = PARAMS.trials, heat * PARAMS.hot
            while (done := progress.done / begin) < 1:
                self._reprice(now)
                temperature = self._temperature(first, STRATEGY.warm_heat * hot, done)
                now = self._epoch(now.tours, self._terms(now, temperature, 1.0))
            self.plans.attempt(self.planner, now, PARAMS.epoch)
            terms = self._terms(now, STRATEGY.warm_heat * hot * self._unit, 1.0)
            trials = FleetSearch(self.regions, terms, self._epoch)
            now, first = trials.improve(now, lambda: progress.done < end), hot * self._unit
            # Heat favours roomy vehicles, and would undo the trials.
            fleet = tuple(np.minimum(np.add(now.fleet, 1), fleet).tolist())
        self._cool(now, first, fleet)

    def _temperature(self, first: float, last_heat: float, done: float) -> float:
        last = last_heat * self._unit
        return float(max(first, last) ** (1 - done) * last**done)

    def _cool(self, now: Outcome, first: float, fleet: Mix) -> None:
        """The main cooling, whose first half has only this fleet."""
        progress, plans, start = self.progress, self.plans, self.progress.done
        best, strictness = self.regions.best(), np.ones(VIOLATIONS)
        # Timetables show what time the tours must leave for queues, and simulations for delays.
        lessons = int(self.instance.contested) + bool(self.run.options.targets)
        share = max(PARAMS.epoch, lessons * PARAMS.timetables)
        while (done := progress.done) < 1:
            done = min(1.0, (done + self._share - start) / (1 - start))
            if done < 0.5:  # new paths make tours late, which only a high temperature can mend
                self._reprice(now)
            terms = self._terms(now, self._temperature(first, PARAMS.cold, done), strictness)
            terms = terms._replace(fleet=fleet) if done < 0.5 else terms
            now, valid = self._epoch(now.tours, terms), self.regions.best()
            tolerated = PARAMS.small * max(0.0, 1 - 2 * done) * now.cost
            strictness[self._mending(now) * (valid or now).violations > tolerated] *= 2
            if valid:
                best, self.tours = valid, valid.tours
            due = plans.share < share * done or (valid and plans.cost == math.inf)
            if due and progress.has_time(plans.seconds):
                plans.attempt(self.planner, now if now.valid else valid or now, PARAMS.epoch)
        last = now if now.valid else self.regions.mend(now, self._terms(now, 0.0, math.inf))
        if gains := [own for own in (best, last) if own and plans.would_gain(own)]:
            plans.attempt(self.planner, min(gains, key=lambda own: own.cost), LAST_EFFORT)

    def _mending(self, now: Outcome) -> Floats:
        """What a unit of each violation should cost to mend."""
        instance = self.instance
        days = np.minimum(instance.longest_day, instance.horizon)
        costs = np.full(VIOLATIONS, instance.rate + (instance.fixed_cost / days).max())
        carried = max(instance.demands.sum() - now.violations[EXCESS_LOAD], instance.demands.max())
        costs[EXCESS_LOAD] = (now.cost or 1.0) / (carried or 1.0)
        costs *= PARAMS.mending
        return costs

    def _terms(self, now: Outcome, temperature: float, strictness: Floats | float) -> Terms:
        instance, mending = self.instance, self._mending(now)
        ceilings = strictness * mending
        ceilings[DELAY] = min(ceilings[DELAY], PARAMS.delay_ceiling * mending[DELAY])
        prices = instance.prices[1:].sum()
        if prices and now.work[AV]:  # a timetable can mend a delay by leaving out stops
            ceilings[DELAY] = min(ceilings[DELAY], PARAMS.mending * prices / now.work[AV])
        queue = self.congestion.queue(now.fleet[AV], now.hold, now.work[AV])
        return Terms(temperature, instance.fleet, instance.fixed_cost, ceilings, queue)

    def _epoch(self, tours: list[Tour], terms: Terms) -> Outcome:
        progress, regions = self.progress, self.regions
        regions.anneal(tours, terms, progress.annealing(self._share))
        self.task.show(done := progress.done)
        if done < PARAMS.trials[0] / 2:  # the first tours are too rough to go by for long
            self._unit = regions.stop_cost()
        least = len(self.instance.customers) * done / (regions.iterations or 1)
        self._share = min(max(PARAMS.epoch, least), PARAMS.trials[0])
        return regions.current()

    def _reprice(self, now: Outcome) -> None:
        """Lets the AVs' paths follow the price of controller time, and that of queueing for it."""
        instance, labels, congestion = self.instance, self.labels, self.congestion
        if not now.hold:
            return
        own = instance.driving_cost[AV].sum() / instance.road_time[AV, 0].sum()
        own += labels.time_prices[AV]  # what a unit of an AV's time costs without controllers
        queueing = congestion.queue(now.fleet[AV], now.hold, now.work[AV]).queueing
        price = congestion.price(now.hold) + queueing * labels.time_prices[AV]
        self._dearness += PARAMS.path_step * min(math.log1p(price / own) - self._dearness, 2.0)
        if abs(self._dearness - math.log1p(labels.hold_price / own)) > PARAMS.path_step:
            labels.set_price(price := own * math.expm1(self._dearness))
            self.planner = Planner(Router(instance, price, labels.time_prices), self.run.clock)
