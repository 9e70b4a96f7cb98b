"""What all parts of the proof share: units, the supply of controller time, and the pricer."""

import numpy as np

from vrpsa_cli.methods.bounding.legs import LegTable, cheapest_legs, leg_options
from vrpsa_cli.methods.bounding.pricer import Pricer
from vrpsa_cli.methods.bounding.rows import Routes
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.plan import total_cost
from vrpsa_cli.routing.dijkstra import FASTEST

MARGIN = 1e-9  # relative; taken off every bound, for floating-point error


class Relaxation:
    """Money is in units of `unit` and controller time in horizons, which suits HiGHS."""

    def __init__(self, run: Run, floor: float, target: float) -> None:
        self.run, self.instance, instance = run, run.instance, run.instance
        self.size, self.unit = len(instance.stops), floor / 100 or 1.0
        self.target = target / self.unit  # plans from this cost on are of no interest
        self.kinds = instance.kinds
        self.most_routes = min(self.size - 1, sum(instance.fleet))
        self.pricer = Pricer(instance, run.tables.cost[HDV])
        self.supply = self._controller_time() / instance.horizon
        self._tie = 0.1 * MARGIN * floor / (self.most_routes * instance.horizon)
        self._legs: dict[tuple[int, bool], tuple[float, LegTable]] = {}

    def _controller_time(self) -> float:
        """No controller is held before an AV can reach an ordinary road, or after it must leave.

        The checker lets each hold be short by a tolerance, and overlap the next by another.
        """
        net, router = self.instance.network, self.run.router
        guided = self.instance.needs_controller[AV]
        there, back = router.depot_paths(AV, FASTEST, np.arange(len(net.ids)))
        first = there.time[net.tail[guided]].min(initial=np.inf)
        last = back.time[net.head[guided]].min(initial=np.inf)
        window = max(0.0, self.instance.longest_route + self.instance.tolerance - first - last)
        shortest = self.instance.road_time[AV, 0, guided].min(initial=np.inf)
        counted = 1 - 2 * self.instance.tolerance / shortest  # the least share of a hold
        avs = self.instance.fleet[AV]
        return float(
            window * (min(avs, self.instance.controllers.peak / counted) if counted > 0 else avs)
        )

    def legs(self, kind: int, price: float, timed: bool, exact: bool) -> LegTable:
        """The options under a price on controller time; unless `exact`, under the latest one."""
        instance, known = self.instance, self._legs.get((kind, timed))
        price = price * self.unit / instance.horizon if kind == AV else 0.0
        if known is None or (exact and known[0] != price):
            if timed:
                cost, time, hold = leg_options(self.run, kind, price, self._tie)
            else:
                cost, time, hold = cheapest_legs(self.run, kind, price)
            cost = cost / self.unit
            cost[0, 1:] += instance.fixed_cost[kind] / self.unit
            hold = np.where(np.isfinite(cost), hold / instance.horizon, 0.0)
            known = self._legs[kind, timed] = price, LegTable(cost, time, hold)
        return known[1]

    def planned_routes(self) -> Routes:
        """The plan's routes, which give the master a start."""
        instance, plan = self.instance, self.run.plan or []
        kinds = np.array([route.kind for route in plan], int)
        walks = np.zeros((len(plan), 2 + max((len(route.stops) for route in plan), default=0)), int)
        for walk, route in zip(walks, plan):
            walk[1 : 1 + len(route.stops)] = route.stops
        costs = np.array([total_cost(instance, [route]) for route in plan]) / self.unit
        holds = np.array([instance.road_hold[route.edges].sum() for route in plan]) * (kinds == AV)
        return Routes(kinds, walks, costs, holds / instance.horizon, np.zeros(len(plan)))
