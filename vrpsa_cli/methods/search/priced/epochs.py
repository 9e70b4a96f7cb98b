"""One cooling in epochs, between which the price of controller time moves and plans are made.

With many routes the budget acts like a total, of which a schedule can use only a certain share. So
annealing never times a route, and pays a price for controller time instead. Each epoch:

1. `ControllerPrice` sets the price from the controller time that the tours took.
2. `RegionWorkers` anneal the tours, a little colder than before.
3. Now and then, `with_one_fewer` tries to save a vehicle.
4. If the tours deserve it, a schedule for the whole fleet turns them into a plan. It also shows
   whether tours may take more controller time, or must take less.
"""

import math
from contextlib import suppress
from typing import Any

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.methods.search.priced.climate import Climate
from vrpsa_cli.methods.search.priced.controller_price import ControllerPrice
from vrpsa_cli.methods.search.priced.fewer_vehicles import with_one_fewer
from vrpsa_cli.methods.search.priced.regions import Epoch, Length, RegionWorkers
from vrpsa_cli.methods.search.priced.schedule import Effort, schedule_tours
from vrpsa_cli.methods.search.single_trips import single_trips
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Plan, Tour, total_cost
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.clock import OutOfTime


class PricedSearch:
    def __init__(self, run: Run, task: Task) -> None:
        self.run, self.task, self.clock, instance = run, task, task.clock, run.instance
        # A vehicle's fixed cost is spread over its day, so that paths also spare its time.
        time_prices = [cost / instance.horizon for cost in instance.fixed_cost]
        self.labels = HubLabels(instance, run.clock, time_prices)
        self.planner = Planner(Router(instance, 0.0, time_prices), run.clock)
        self.workers = RegionWorkers(run, self.labels, self.planner)
        self.price = ControllerPrice(instance)
        iterations = (task.iterations or EPOCHS.pace * task.clock.left) * run.options.threads
        epochs = max(iterations / EPOCHS.epoch_length / len(run.customers), EPOCHS.fewest_epochs)
        self.epochs = int(min(epochs, EPOCHS.most_epochs, task.iterations or math.inf))
        self.tours: list[Tour] = []  # the latest that kept loads and times, scheduled or not
        self._plans: list[Plan] = []  # each cheaper than the one before
        self._cost = run.cost  # of the best plan
        self._schedules, self._iterations_left = 0, task.iterations or 0
        self._tracing = [0.0]  # the seconds that each schedule took, besides shifting routes

    def improve(self) -> dict[str, Any]:
        """Returns what it did, for the result's stage."""
        with suppress(OutOfTime):
            if first := self.workers.begin(self.task.start, self.clock):
                self._schedule(first, Effort(0, math.inf), reassign=self.run.plan is None)
            if self._cost == math.inf:
                self._keep(single_trips(self.planner))
            if first:
                self._cool(first)
        for plan in reversed(self._plans):  # checking takes long, so it is done once
            self.run.offer(plan)
        facts = {"iterations": self.workers.iterations, "schedules": self._schedules}
        return facts | {"price": float(self.price.value)}

    def _cool(self, epoch: Epoch) -> None:
        unit = self.workers.stop_cost()
        pending = None  # the latest epoch that kept loads and times, until it is scheduled
        for number in range(1, self.epochs + 1):
            before, done = (number - 1) / self.epochs, number / self.epochs
            self._move_price(epoch, before)
            climate = self._climate(epoch, unit, before, done)
            epoch = self.workers.anneal(epoch.tours, climate, self._length(1 / self.epochs, before))
            for share, kind in EPOCHS.trials:
                if before < share <= done and self._cost < math.inf:
                    epoch = self._shrink_fleet(epoch, kind, climate, done)
            if number == 1:  # the first tours are too rough to go by for long
                unit = self.workers.stop_cost()
            pending = pending if epoch.valid is None else epoch
            self.tours = epoch.valid or self.tours
            last = number == self.epochs or self.clock.expired
            steered = bool(self.run.options.targets)  # then a cost includes missing buffers
            promising = pending and (steered or pending.cost < self._cost)
            if pending and promising and self._is_due(before, done, last):
                late = last or done > EPOCHS.reassigning_from
                behind = self._cost > (1 + EPOCHS.reassigning_cost) * pending.cost
                behind = behind or (steered and self.run.miss > 0)
                self._schedule(pending, self._effort(), self._cost == math.inf or (late and behind))
                pending = None
            self.task.show(done)
            if last:
                break

    def _climate(self, epoch: Epoch, unit: float, before: float, done: float) -> Climate:
        """For the epoch between these shares of the run. The first must find valid tours."""
        instance, cold = self.run.instance, EPOCHS.heat.cold * unit
        hot = max(self.task.heat * EPOCHS.heat.hot * unit, cold)
        left = 1 - done / (1.0 if self._cost < math.inf else EPOCHS.lenient_share)
        vehicle_rate = instance.rate + max(instance.fixed_cost) / instance.horizon
        return Climate(
            hot=hot * (cold / hot) ** before,
            cold=hot * (cold / hot) ** done,
            free_hold=self.price.free_hold,
            congestion=self.price.congestion,
            fleet=instance.fleet,
            load_cost=EPOCHS.load_cost * (epoch.cost or 1.0) / (instance.demands.sum() or 1.0),
            time_cost=EPOCHS.time_cost * vehicle_rate,
            strictness=left**-EPOCHS.tightening if before > 0 and left > 0 else math.inf,
        )

    def _shrink_fleet(self, epoch: Epoch, kind: int, climate: Climate, done: float) -> Epoch:
        climate = climate._replace(hot=climate.cold)
        while True:
            lengths = (self._length(EPOCHS.trial_epoch, done) for _ in range(EPOCHS.trial_epochs))
            if not (fewer := with_one_fewer(self.workers, epoch, kind, climate, lengths)):
                return epoch
            epoch = fewer

    def _is_due(self, before: float, done: float, last: bool) -> bool:
        """Whether a schedule follows the epoch that lies between these shares of the run."""
        if self._cost == math.inf:
            return True
        if last:
            return self._tracing[-1] < self._left() + EPOCHS.overtime
        affordable = sum(self._tracing) < EPOCHS.tracing_share * self.clock.elapsed
        affordable &= self._left() > 2 * (self._tracing[-1] + self._effort().seconds)
        passed = any(before < share <= done for share in EPOCHS.checkpoints)
        return passed and (affordable or bool(self.task.iterations))

    def _move_price(self, epoch: Epoch, done: float) -> None:
        instance, price, labels = self.run.instance, self.price, self.labels
        price.update(epoch.hold, sum(tour.kind == AV for tour in epoch.tours))
        labels.queueing[:] = price.queueing
        own = instance.driving_cost[AV].sum() / instance.road_time[AV, 0].sum()
        own += labels.time_prices[AV]  # what a unit of an AV's time costs without controllers
        if abs(math.log((price.value + own) / (labels.hold_price + own))) > EPOCHS.reprice_step:
            # New paths make tours late, and cold tours mend that badly. So late changes are damped.
            value = price.value + (labels.hold_price - price.value) * done * EPOCHS.reprice_damping
            labels.set_price(value)
            router = Router(instance, value, labels.time_prices)
            self.planner = Planner(router, self.run.clock)

    def _length(self, share: float, done: float) -> Length:
        """Of an epoch with this share of the run. Time is set aside for the last steps."""
        of_rest = min(1.0, share / (1 - done)) if done < 1 else 0.0
        if self.task.iterations:
            iterations = round(of_rest * self._iterations_left)
            self._iterations_left -= iterations
            return Length(self.clock.share(1.0), iterations)
        left = self._left()
        reserve = 1.5 * self._tracing[-1]
        if self.price.limit < math.inf:
            reserve += self._effort().seconds * (4 - 2 * done)
        return Length(self.clock.share(1.0, at_most=of_rest * max(left - reserve, left / 4)), None)

    def _left(self) -> float:
        """The seconds that are not needed to check the plan and to simulate it."""
        plan = self._plans[-1] if self._plans else self.run.plan or []
        days = self.run.punctuality.days if self.run.punctuality else 0
        per_road = EPOCHS.checking_time + EPOCHS.simulating_time * days
        return max(0.0, self.clock.left - per_road * sum(len(route.edges) for route in plan))

    def _effort(self) -> Effort:
        share = EPOCHS.shifting_share
        if self.task.iterations:
            return Effort(int(share * self.task.iterations / EPOCHS.iterations_per_shift), math.inf)
        return Effort(2**60, share * self.clock.seconds)

    def _schedule(self, epoch: Epoch, effort: Effort, reassign: bool) -> None:
        if epoch.valid is None:
            return
        began, had_plan = self.clock.elapsed, self._cost < math.inf
        rng, mend = self.workers.rng, self.workers.give_to_hdvs
        found = schedule_tours(
            self.planner, epoch.valid, effort, rng, reassign, self.run.buffer, mend
        )
        self._keep(found.plan)
        # The first tours are rough, so their failure says nothing of what would fit. Only if there
        # is no plan even after a real effort must the next ones be easier.
        if found.overload and (not effort.moves or (found.plan and not had_plan)):
            found = found._replace(plan=None, overload=0.0)
        self.price.learn(found, epoch.hold)
        self._schedules += 1
        self._tracing.append(self.clock.elapsed - began - found.seconds)

    def _keep(self, plan: Plan | None) -> None:
        if self.run.options.targets:  # each plan must be simulated, to learn from it
            self.run.offer(plan)
            self._cost = self.run.cost
        elif plan is not None and (cost := total_cost(self.run.instance, plan)) < self._cost:
            self._plans.append(plan)
            self._cost = cost
            self.run.improved(cost)
