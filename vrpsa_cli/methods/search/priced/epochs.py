"""The search for many stops: controller time has a price, which adapts until the plan just fits.

With many routes the budget acts like a total, of which a schedule can use only a certain share. So
annealing never times a route. Between its epochs, a schedule for the whole fleet turns the tours
into a plan, and shows whether they may take more controller time or must take less.
"""

import math
from collections.abc import Callable

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.priced.controller_price import Steering
from vrpsa_cli.methods.search.priced.regions import Crew, Outcome
from vrpsa_cli.methods.search.priced.schedule import fit
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.clock import Clock

HOT, COLD = 1.3, 0.03  # temperatures, as shares of the mean cost of a leg
EPOCHS = 8, 64  # the fewest and the most
EPOCH_LENGTH = 25  # iterations per customer
PACE = 70_000  # iterations that a second is taken to hold
SCHEDULING = 0.6  # the most time for one schedule, in epochs
ITERATIONS_PER_MOVE = 20  # that take as long as one move of the schedule
FIT_SHARE = 0.16  # of the run; it becomes available bit by bit in the second half
FIT_WORK = 0.3  # of a fit besides its schedule, in epochs
EARLY_GAIN = 0.02  # by which tours must beat the plan to be fitted, times the share that is left
RESCUE_COST = 0.02  # the share that it is taken to cost if HDVs take the routes that clash
NEAR_MISS = 0.005  # the share of controller time that is above the budget
SAVE_PERIOD = 20  # epochs between the fits that are always made, so that Ctrl-C loses little
PRICE_STEP = 0.05  # the relative change for which paths are priced anew


class PricedSearch:
    def __init__(self, run: Run, clock: Clock, iterations: int | None) -> None:
        self.run, self.clock, self.iterations = run, clock, iterations
        self.labels, self.steering = HubLabels(run.instance, run.clock), Steering(run.instance)
        self.crew, self.planner = Crew(run, self.labels), run.planner
        work = (iterations or PACE * clock.left) * run.options.threads
        epochs = min(max(work / EPOCH_LENGTH / len(run.customers), EPOCHS[0]), EPOCHS[1])
        self.epochs = min(int(epochs), iterations or EPOCHS[1])
        self.schedules = 0
        self.near_miss: Outcome | None = None  # the cheapest tours that all but fit
        self._spent = 0.0  # epochs' worth of work on fits
        self._fit_seconds = 0.0  # what the latest fit took, besides its schedule

    def improve(self, start: list[Tour], heat: float, show: Callable[[float], None]) -> None:
        """Cools once. A `heat` below 1 stays close to the start."""
        if (outcome := self.crew.begin(start, self.clock)) is None:
            return
        self._fit(outcome, in_earnest=False, rescue=self.run.plan is None)
        leg = self.crew.chains[0].typical_leg
        hot, cold = max(heat * HOT, COLD) * leg, COLD * leg
        for left in reversed(range(self.epochs)):
            self._steer(outcome, (left + 1) / self.epochs)
            high, low = (cold * (hot / cold) ** (step / self.epochs) for step in (left + 1, left))
            outcome = self.crew.anneal(outcome.tours, high, low, *self._epoch(left))
            last = left == 0 or self.clock.expired
            if self._is_worth_fitting(outcome, 0 if last else left):
                self._fit(outcome, True, rescue=self.run.cost > (1 + RESCUE_COST) * outcome.cost)
            show(1 - left / self.epochs)
            if last:
                break

    def _steer(self, outcome: Outcome, left: float) -> None:
        instance, steering = self.run.instance, self.steering
        if sum(tour.kind == AV for tour in outcome.tours) <= instance.controllers.peak:
            steering.aim = max(steering.aim, outcome.hold * steering.correction)  # one for each
        steering.update(outcome.hold, left)
        self.crew.most_hold = steering.limit(left) if steering.fine else math.inf
        self.crew.overload_price = steering.fine * instance.rate
        price = steering.price * instance.rate
        if abs(price - self.labels.hold_price) > PRICE_STEP * self.labels.hold_price:
            self.labels.set_price(price)
            self.planner = Planner(Router(instance, price), self.run.clock)

    def _epoch(self, left: int) -> tuple[Clock, int | None]:
        """The clock and the iterations of an epoch. Time is set aside for the last fit."""
        if self.iterations:
            return self.clock.share(1.0), (self.iterations + left) // self.epochs
        scheduling = SCHEDULING if self.steering.fine else 0.0
        seconds = max(self.clock.left - 1.5 * self._fit_seconds, self.clock.left / 4)
        return self.clock.share(1.0, at_most=seconds / (left + 1 + scheduling)), None

    def _is_worth_fitting(self, outcome: Outcome, left: int) -> bool:
        """Only tours that beat the plan are; and long before the end, only by much."""
        if left % SAVE_PERIOD == 0 or self.run.plan is None:
            return outcome.cost < self.run.cost
        share = left / self.epochs
        if self._spent > FIT_SHARE * self.epochs * (1.2 - 2 * share):
            return False
        near_limit = 0.9 < outcome.hold / (self.steering.limit(share) or math.inf) < 1.08
        wanted = near_limit or (self.steering.fine > 0 and left & (left - 1) == 0)
        return wanted and share <= 0.5 and outcome.cost < self.run.cost * (1 - EARLY_GAIN * share)

    def _fit(self, outcome: Outcome, in_earnest: bool, rescue: bool) -> None:
        if outcome.valid is None:
            return
        began, effort = self.clock.elapsed, SCHEDULING / self.epochs if in_earnest else 0.0
        moves, seconds = 2**60 if in_earnest else 0, SCHEDULING / self.epochs * self.clock.seconds
        if self.iterations:
            moves, seconds = int(effort * self.iterations / ITERATIONS_PER_MOVE), math.inf
        found = fit(self.planner, outcome.valid, moves, seconds, self.crew.rng, rescue)
        self.run.offer(found.plan)
        self.steering.learn(found, outcome.hold, in_earnest)
        self.schedules += 1
        if in_earnest:
            self._spent += FIT_WORK + SCHEDULING * (1.0 if found.overload else 1 - found.ease)
        cheaper = self.near_miss is None or outcome.cost < self.near_miss.cost
        if 0 < found.overload < NEAR_MISS * found.taken and cheaper:
            self.near_miss = outcome
        self._fit_seconds = self.clock.elapsed - began - found.seconds
