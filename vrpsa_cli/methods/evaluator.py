"""Gives tours their roads and times. Their kinds of vehicle and their stop orders stay.

Each tour first gets the route that is cheapest for it alone. If these need too many controllers at
once, three steps follow, until one loses nothing:

1. A timetable delays the routes.
2. With few stops, the search's annealer times them against each other, on any roads.
3. If there is no plan yet, the AVs' paths pay a rising price for controller time.
"""

import math
from functools import cached_property

import numpy as np

from vrpsa_cli.methods.lone_tour import why_no_route
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.params import PENALTIES, TIMED
from vrpsa_cli.methods.search.params import CYCLES, STRATEGY
from vrpsa_cli.methods.search.priced.schedule import trace
from vrpsa_cli.problem.checker import Violation
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, fits, total_cost
from vrpsa_cli.problem.tours import broken_rules, tour_name
from vrpsa_cli.routing.legs import COMPLETE, ONE_PATH
from vrpsa_cli.routing.links import from_tables
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router, Tables
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.timetable import Timetable

SWEEPS = 100  # over the routes of a timetable
PERIODS = 40  # of the annealer's penalties
HOLD_PRICES = 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 12.8  # over `Instance.rate`


class Evaluator:
    """It keeps the paths that it has found, so later tours take less time."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options = instance, options
        self.planner = Planner(Router(instance), Clock(math.inf))
        self.few_stops = len(instance.customers) <= STRATEGY.most_blended

    @cached_property
    def tables(self) -> Tables:
        return self.planner.router.tables(self.planner.clock)

    def evaluate(self, tours: list[Tour], clock: Clock) -> Run:
        """A run with a checked plan, or with the reason why it has none."""
        run = Run(self.instance, self.options, clock)
        if broken := next(broken_rules(self.instance, tours), None) or self._plan(run, tours):
            run.reason = str(broken)
        return run

    def evaluate_any_kinds(self, orders: list[list[int]], clock: Clock) -> Run:
        """AVs take the orders on which they save most, and give some up for as long as it pays."""
        instance, orders = self.instance, list(filter(None, orders))
        savings = [self._cost(Tour(HDV, stops)) - self._cost(Tour(AV, stops)) for stops in orders]
        ranks = np.argsort(np.argsort(np.negative(savings), kind="stable"))
        fewest = max(0, len(orders) - instance.fleet[HDV])
        most = max(fewest, min(instance.fleet[AV], sum(saving > 0 for saving in savings)))
        runs: list[Run] = []
        for avs in range(most, fewest - 1, -1):
            tours = [Tour(AV if rank < avs else HDV, stops) for rank, stops in zip(ranks, orders)]
            runs.append(self.evaluate(tours, clock.share(0.5)))
            if runs[1:] and runs[-1].cost > runs[-2].cost:
                break
        return min(runs, key=lambda run: run.cost)

    def _cost(self, tour: Tour) -> float:
        route = self.instance.can_take(*tour) and self._alone(tour)
        return total_cost(self.instance, [route]) if route else math.inf

    def _alone(self, tour: Tour) -> TimedRoute | None:
        """The cheapest paths are best if they keep all times, unless waiting has a price."""
        instance, planner = self.instance, self.planner
        if not self.few_stops:  # all the ways to drive each leg would take too long to find
            return trace(planner, tour)
        off_duty = instance.controllers.blocked([])
        paid_waits = instance.time_cost[tour.kind] and (instance.has_windows or off_duty)
        route = None if paid_waits else planner.route(tour, off_duty, ONE_PATH)
        return route or planner.route(tour, off_duty, COMPLETE)

    def _plan(self, run: Run, tours: list[Tour]) -> Violation | None:
        instance, routes, names = self.instance, Plan(), list[str]()
        for number, tour in enumerate(tours, 1):
            if tour.stops:
                if (route := self._alone(tour)) is None:
                    return why_no_route(self.planner, tour_name(number, tour), tour)
                routes.append(route)
                names += [tour_name(number, tour)] * (tour.kind == AV)
        if fits(instance, routes):
            run.offer(routes)
            return None
        tours, least = [tour for tour in tours if tour.stops], total_cost(instance, routes)
        worst = names[self._delay(run, routes)]
        if self.few_stops and run.cost > least * (1 + 1e-9):
            self._anneal(run, tours, least)
        for price in HOLD_PRICES:
            if run.plan is None and not run.clock.expired:
                planner = Planner(Router(instance, price * instance.rate), self.planner.clock)
                if all(found := [trace(planner, tour) for tour in tours]):
                    self._delay(run, list(filter(None, found)))
        cause = f"no timing was found at which {worst} and the other AVs have enough controllers"
        return Violation("budget", cause) if run.plan is None else None

    def _delay(self, run: Run, routes: Plan) -> int:
        """Offers the routes if delays make them fit. Returns the AV that clashes most, if any."""
        avs, hdvs = ([route for route in routes if route.kind == kind] for kind in (AV, HDV))
        rng = np.random.default_rng(self.options.seed)
        table = Timetable(self.instance, avs, rng, self.planner.clock)
        if table.improve(SWEEPS * len(avs), run.clock):
            run.offer(table.plan() + hdvs)
        return next((route for route, _ in table.clashes().most_common(1)), 0)

    def _anneal(self, run: Run, tours: list[Tour], least: float) -> None:
        """It has a planner of its own, so that earlier tours have no effect on its answer."""
        router, clock = self.planner.router, run.clock
        distances = from_tables(self.instance, self.tables)
        near = nearest_customers(router, 1, self.planner.clock)
        planner = Planner(router, self.planner.clock)
        annealer = Annealer(planner, distances, near, TIMED, [self.options.seed])
        annealer.problem.rules.keep_tours = True
        if not annealer.start_from(tours, clock):
            return
        for heat in np.geomspace(CYCLES.hot, CYCLES.cold, PERIODS) * annealer.typical_leg:
            annealer.cool(heat, heat, PENALTIES.period, clock, by_time=False)
            if annealer.best_cost <= least * (1 + 1e-9):
                break
            if annealer.best_cost == math.inf:
                annealer.state.penalties *= 1.2
        run.offer(annealer.best_plan())
