"""Column generation over routes, with capacity cuts, the horizon and total controller time."""

from collections.abc import Generator, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from vrpsa_cli.engines.highs_master import Master
from vrpsa_cli.methods.bounding.cuts import capacity_cuts, vehicles_needed
from vrpsa_cli.methods.bounding.pricer import Pricer
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.dijkstra import FASTEST
from vrpsa_cli.routing.router import along
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

MARGIN = 1e-9  # relative; taken off every bound, for floating-point error
CUT_ROUNDS = 30
TINY = 1e-6  # a reduced cost that is not worth a column
SMOOTHING = 0.9
MOST_COLUMNS = 1_500


class Duals(NamedTuple):
    """Prices under which any plan costs at least `bound` plus its routes' reduced costs."""

    bound: float
    reduced: dict[int, Floats]  # per kind, on arcs
    cost: dict[int, Floats]  # per kind, on arcs: with the fixed cost and priced controller time
    credit: float  # the priced controller time that is available
    cuts: Flags  # the sets whose cuts bind


class Relaxation:
    """Rows: one per customer, one per vehicle kind, controller time, then the cuts.

    Money is in units of `unit` and controller time in horizons, which keeps HiGHS well scaled.
    """

    def __init__(self, run: Run, floor: float) -> None:
        self.run, self.instance, instance = run, run.instance, run.instance
        self.size, self.unit = len(instance.stops), floor / 100 or 1.0
        self.kinds = [kind for kind in KINDS if instance.fleet[kind]]
        self.most_routes = min(self.size - 1, sum(instance.fleet))
        self.pricer = Pricer(instance, run.tables.cost[HDV])
        self.duals: Duals | None = None
        self.converged = False
        self._supply = self._controller_time() / instance.horizon
        self._legs = run.tables.cost[AV], run.tables.hold
        self._cuts = np.zeros((0, self.size), dtype=bool)
        self._arcs: list[Indices] = []  # per column, as from * size + to
        self._master = Master()
        lower = np.concatenate([np.ones(self.size - 1), np.full(3, -np.inf)])
        upper = np.concatenate([np.full(self.size - 1, np.inf), instance.fleet, [self._supply]])
        self._master.add_rows(lower, upper)
        self._add_slacks(range(self.size - 1))
        self._add_cuts(np.arange(self.size)[None] > 0)
        self._add_routes([Tour(trip.kind, trip.stops) for trip in run.plan or []])

    def _controller_time(self) -> float:
        """No controller is held before an AV can reach an ordinary road, or after it must leave.

        The checker lets each hold be short by a tolerance, and overlap the next by another.
        """
        net, router = self.instance.network, self.run.router
        there, back = router.depot_trips(AV, FASTEST, np.arange(len(net.ids)))
        first = there.time[net.tail[~net.av_enabled]].min(initial=np.inf)
        last = back.time[net.head[~net.av_enabled]].min(initial=np.inf)
        window = max(0.0, self.instance.longest_route + self.instance.tolerance - first - last)
        shortest = self.instance.road_time[AV, 0, ~net.av_enabled].min(initial=np.inf)
        counted = 1 - 2 * self.instance.tolerance / shortest  # the least share of a hold
        avs = self.instance.fleet[AV]
        return float(window * (min(avs, self.instance.budget / counted) if counted > 0 else avs))

    def bounds(self) -> Iterator[float]:
        """Yields each better bound that exact pricing proves."""
        for _ in range(CUT_ROUNDS):
            values = yield from self._generate_columns()
            if len(cuts := capacity_cuts(self.instance, self._flow(values))) == 0:
                return
            self._add_cuts(cuts)

    def _generate_columns(self) -> Generator[float, None, Floats]:
        """Solves the master, and returns its columns' values.

        Duals swing wildly on long routes, so the heuristic prices at their running average first.
        """
        average = None
        while True:
            values, reduced, duals = self._master.solve()
            average = duals if average is None else SMOOTHING * average + (1 - SMOOTHING) * duals
            tours, prices = self._price(self._prices(average), exact=False)[0], self._prices(duals)
            if not (tours := [t for t in tours if along(prices.reduced[t.kind], t.stops) < -TINY]):
                average = duals
                tours = self._price(prices, exact=False)[0]
            if not tours:
                tours, least = self._price(prices, exact=True)
                bound = (self._master.worth(duals) + self.most_routes * least) * self.unit
                bound -= MARGIN * (abs(bound) + np.abs(duals).sum() * self.unit)
                if bound > (self.duals.bound if self.duals else -np.inf):
                    self.duals = prices._replace(bound=bound)
                    yield bound
                if not tours:
                    self.converged = least > -np.inf
                    return values
            self._drop_dear_routes(reduced)
            self._add_routes(tours)

    def _drop_dear_routes(self, reduced: Floats) -> None:
        """Halves a master that has grown slow. The slack columns stay."""
        if len(reduced) > MOST_COLUMNS + len(self._master.lower):
            dear = reduced > max(TINY, float(np.median(reduced)))
            dear &= np.array([len(arcs) > 1 for arcs in self._arcs])
            self._master.drop_columns(np.flatnonzero(dear))
            self._arcs = list(compress(self._arcs, ~dear))

    def _prices(self, duals: Floats) -> Duals:
        """With a price on controller time, an AV leg is the cheapest walk under that price."""
        instance, tables, size = self.instance, self.run.tables, self.size
        cover, fleet, hold, cuts = np.split(duals, [size - 1, size + 1, size + 2])
        price, self._legs = -hold[0] * self.unit / instance.horizon, (tables.cost[AV], tables.hold)
        if price > 0:
            paths = self.run.router.matrices(AV, (1.0, 0.0, price), self.run.clock)
            self._legs = paths.cost, paths.hold
        sets = self._cuts[cuts > 0]
        reward = np.append(0.0, cover) + (~sets).T @ (sets * cuts[cuts > 0, None])
        costs, reduced = {}, {}
        for kind in self.kinds:
            legs = self._legs[0] if kind == AV else tables.cost[HDV]
            costs[kind] = (
                legs + price * self._legs[1] if kind == AV and price else legs
            ) / self.unit
            costs[kind][0, 1:] += instance.fixed_cost[kind] / self.unit
            reduced[kind] = costs[kind] - reward
            reduced[kind][0, 1:] -= fleet[kind]
        return Duals(-np.inf, reduced, costs, -hold[0] * self._supply, sets)

    def _price(self, prices: Duals, exact: bool) -> tuple[list[Tour], float]:
        """Routes of negative reduced cost, and the least reduced cost that is proven."""
        price, fastest = self.pricer.exact if exact else self.pricer.quick, self.run.tables.fastest
        priced = {kind: price(prices.reduced[kind], fastest[kind], TINY) for kind in self.kinds}
        tours = [Tour(kind, route) for kind in priced for route in priced[kind].routes]
        return tours, min(found.least for found in priced.values())

    def _add_routes(self, tours: list[Tour]) -> None:
        size, instance = self.size, self.instance
        costs, matrix = np.zeros(len(tours)), np.zeros((size + 2, len(tours)))
        for at, (kind, stops) in enumerate(tours):
            legs = self._legs[0] if kind == AV else self.run.tables.cost[HDV]
            costs[at] = (along(legs, stops) + instance.fixed_cost[kind]) / self.unit
            matrix[: size - 1, at], matrix[size - 1 + kind, at] = (
                np.bincount(stops, minlength=size)[1:],
                1,
            )
            matrix[size + 1, at] = (
                along(self._legs[1], stops) / instance.horizon if kind == AV else 0
            )
        arcs = [np.array([0, *stops]) * size + [*stops, 0] for _, stops in tours]
        if tours:
            self._arcs += arcs
            self._master.add_columns(costs, np.vstack([matrix, self._entries(self._cuts, arcs)]))

    def _add_cuts(self, sets: Flags) -> None:
        first, needed = len(self._master.lower), vehicles_needed(self.instance, sets)
        self._master.add_rows(needed, np.full(len(sets), np.inf), self._entries(sets, self._arcs))
        self._cuts = np.vstack([self._cuts, sets])
        self._add_slacks(range(first, first + len(sets)))

    def _add_slacks(self, rows: range) -> None:
        """Dear columns that keep the master feasible. They cannot make a bound too high."""
        shape = len(self._master.lower), len(rows)
        matrix = coo_array((np.ones(len(rows)), (list(rows), range(len(rows)))), shape)
        self._master.add_columns(np.full(len(rows), 1e3), matrix)
        self._arcs += [np.zeros(1, np.int64)] * len(rows)

    def _entries(self, sets: Flags, columns: list[Indices]) -> Floats:
        """How often each column enters each set."""
        tails, heads = np.divmod(np.concatenate(columns), self.size)
        starts = np.cumsum([0, *map(len, columns[:-1])])
        return np.add.reduceat(sets[:, heads] & ~sets[:, tails], starts, axis=1, dtype=np.int64)

    def _flow(self, values: Floats) -> Floats:
        flow = np.zeros(self.size**2)
        for column in np.flatnonzero(values > 1e-9):
            np.add.at(flow, self._arcs[column], values[column])
        return flow.reshape(self.size, self.size)
