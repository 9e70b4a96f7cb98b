"""One cooling in epochs, between which the price of controller time moves and plans are made.

With many routes the budget acts like a total, of which a schedule can use only a certain share. So
annealing never times a route, and pays a price for controller time instead. Each epoch:

1. `ControllerPrice` sets the price from the controller time that the tours took.
2. `RegionWorkers` anneal the tours, a little colder than before.
3. If the tours deserve it, a schedule for the whole fleet turns them into a plan. It also shows
   whether tours may take more controller time, or must take less.
"""

import math
from typing import Any

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.methods.search.priced.controller_price import ControllerPrice
from vrpsa_cli.methods.search.priced.regions import Epoch, RegionWorkers
from vrpsa_cli.methods.search.priced.schedule import Effort, Schedule, schedule_tours
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.clock import Clock


class PricedSearch:
    def __init__(self, run: Run, task: Task) -> None:
        self.run, self.task, self.clock = run, task, task.clock
        self.labels, self.price = HubLabels(run.instance, run.clock), ControllerPrice(run.instance)
        self.workers, self.planner = RegionWorkers(run, self.labels), run.planner
        iterations = (task.iterations or EPOCHS.pace * task.clock.left) * run.options.threads
        epochs = max(iterations / EPOCHS.epoch_length / len(run.customers), EPOCHS.fewest_epochs)
        self.epochs = int(min(epochs, EPOCHS.most_epochs, task.iterations or math.inf))
        self.near_miss: Epoch | None = None  # the cheapest whose tours all but fit
        self._schedules = 0
        self._schedule_work = 0.0  # of all full schedules so far, in epochs
        self._tracing_seconds = 0.0  # what the latest schedule took, besides shifting routes

    def improve(self) -> dict[str, Any]:
        """Returns what it did, for the result's stage."""
        if first := self.workers.begin(self.task.start, self.clock):
            self._quick_schedule(first)
            self._cool(first)
        facts = {"iterations": self.workers.iterations, "schedules": self._schedules}
        return facts | {"price": self.labels.hold_price}

    def _cool(self, epoch: Epoch) -> None:
        leg, epochs = self.workers.annealers[0].typical_leg, self.epochs
        hot = max(self.task.heat * EPOCHS.heat.hot, EPOCHS.heat.cold) * leg
        cold = EPOCHS.heat.cold * leg
        for later in reversed(range(epochs)):  # the number of epochs after this one
            self._move_price(epoch, remaining=(later + 1) / epochs)
            high, low = (cold * (hot / cold) ** (step / epochs) for step in (later + 1, later))
            epoch = self.workers.anneal(epoch.tours, high, low, *self._length(later))
            last = later == 0 or self.clock.expired
            if self._deserves_schedule(epoch, 0 if last else later):
                self._full_schedule(epoch)
            self.task.show(1 - later / epochs)
            if last:
                break

    def _move_price(self, epoch: Epoch, remaining: float) -> None:
        instance, price = self.run.instance, self.price
        if sum(tour.kind == AV for tour in epoch.tours) <= instance.controllers.fewest:
            price.allow(epoch.hold)  # each AV has a controller to itself
        price.update(epoch.hold, remaining)
        max_hold = price.limit(remaining) if price.excess_penalty else math.inf
        self.workers.limit_hold(max_hold, price.excess_penalty * instance.rate)
        new, old = price.value * instance.rate, self.labels.hold_price
        if abs(new - old) > EPOCHS.reprice_step * old:
            self.labels.set_price(new)
            self.planner = Planner(Router(instance, new), self.run.clock)

    def _length(self, later: int) -> tuple[Clock, int | None]:
        """The clock and the iterations of an epoch. Time is set aside for the last schedule."""
        if self.task.iterations:
            return self.clock.share(1.0), (self.task.iterations + later) // self.epochs
        shifting = EPOCHS.shifting_work if self.price.excess_penalty else 0.0
        seconds = max(self.clock.left - 1.5 * self._tracing_seconds, self.clock.left / 4)
        return self.clock.share(1.0, at_most=seconds / (later + 1 + shifting)), None

    def _deserves_schedule(self, epoch: Epoch, later: int) -> bool:
        """A schedule takes about as long as an epoch, so most epochs must do without."""
        # One is due while there is no plan, at regular times, and at the end.
        if self.run.plan is None or later % EPOCHS.schedule_period == 0:
            return epoch.cost < self.run.cost
        # Others are for the second half of the run, over which their allowance grows evenly.
        remaining = later / self.epochs
        allowance = EPOCHS.schedule_share * self.epochs * (1.2 - 2 * remaining)
        if remaining > 0.5 or self._schedule_work > allowance:
            return False
        # Later epochs will soon overtake a small gain.
        if epoch.cost >= self.run.cost * (1 - EPOCHS.early_gain * remaining):
            return False
        # Tours near the limit tell the most about where it should be. While the budget binds, the
        # limit is also checked ever more often: with 16, 8, 4, 2 and 1 epochs to go.
        low, high = EPOCHS.near_limit
        near_limit = low < epoch.hold / (self.price.limit(remaining) or math.inf) < high
        return near_limit or (self.price.excess_penalty > 0 and later.bit_count() == 1)

    def _quick_schedule(self, epoch: Epoch) -> None:
        """Places each route once, for a first plan. A failure says little about the limit."""
        self._schedule(epoch, self._effort()._replace(moves=0), reassign=self.run.plan is None)

    def _full_schedule(self, epoch: Epoch) -> None:
        reassign = self.run.cost > (1 + EPOCHS.reassigning_cost) * epoch.cost
        if found := self._schedule(epoch, self._effort(), reassign):
            if found.overload:
                self.price.learn_from_failure(found)
            shifted = 1.0 if found.overload else 1 - found.ease
            self._schedule_work += EPOCHS.tracing_work + EPOCHS.shifting_work * shifted

    def _effort(self) -> Effort:
        share = EPOCHS.shifting_work / self.epochs  # of the whole run
        if self.task.iterations:
            return Effort(int(share * self.task.iterations / EPOCHS.iterations_per_shift), math.inf)
        return Effort(2**60, share * self.clock.seconds)

    def _schedule(self, epoch: Epoch, effort: Effort, reassign: bool) -> Schedule | None:
        if epoch.valid is None:
            return None
        began = self.clock.elapsed
        found = schedule_tours(self.planner, epoch.valid, effort, self.workers.rng, reassign)
        self.run.offer(found.plan)
        self.price.learn(found, epoch.hold)
        cheaper = self.near_miss is None or epoch.cost < self.near_miss.cost
        if 0 < found.overload < EPOCHS.near_miss * found.hold and cheaper:
            self.near_miss = epoch
        self._schedules += 1
        self._tracing_seconds = self.clock.elapsed - began - found.seconds
        return found
