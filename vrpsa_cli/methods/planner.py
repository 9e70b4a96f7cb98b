"""Turns stop orders into timed trips, through the timing kernel."""

import numpy as np

from vrpsa_cli.kernels.legs import TINY, make_legs
from vrpsa_cli.kernels.profile import MOMENT, blocked_pieces
from vrpsa_cli.kernels.reorder import improve_order
from vrpsa_cli.kernels.timing import Timing, make_timer, time_route
from vrpsa_cli.network.paths import Router, Tables
from vrpsa_cli.problem.instance import AV, Array
from vrpsa_cli.problem.plan import Interval, Tour, Trip
from vrpsa_cli.runtime.clock import Clock, OutOfTime

BEAM = 256
DESCENT_BEAM = 8
LAZY_USES = 20
PRICES = (2.0, 20.0, 1e5)  # of overload, in typical costs per unit of time; the last forbids it


class Planner:
    """Owns the leg options of one thread."""

    def __init__(self, router: Router, tables: Tables, clock: Clock) -> None:
        self.instance, self.tables, self.clock = router.instance, tables, clock
        self.legs = make_legs(self.instance, router.graph, tables.fastest)
        self.timer = make_timer(len(self.instance.stops))
        self.rate = float(self.legs.store["rate"][0])
        self._schedule = np.zeros(len(self.timer.labels), MOMENT)

    def be_lazy(self) -> None:
        """From now on a new leg gets its full set of options only once it often needs them."""
        self.legs.store["wait"] = LAZY_USES if len(self.instance.stops) > TINY else 0

    def trip(self, tour: Tour, blocked: list[Interval] | None = None) -> Trip | None:
        """The cheapest trip for a tour that keeps the horizon and avoids the blocked periods."""
        if self.clock.overdue:
            raise OutOfTime
        timing = self.time(tour, blocked_pieces(blocked or []), PRICES[-1])
        overload = (timing.value - timing.cost) / (PRICES[-1] * self.rate)
        if not timing.moments or timing.late or overload > 1e-10 * self.instance.horizon:
            return None
        return self.decode(tour, self._schedule[: timing.moments])

    def best_trip(
        self, stops: list[int], blocked: list[Interval], ceiling: float, clock: Clock | None
    ) -> Trip | None:
        """The cheapest AV trip up to `ceiling`: in either direction, and with a clock in any order.

        The local search prices overload low at first, which leads it towards orders that fit.
        """
        pieces, orders = blocked_pieces(blocked), np.array([stops, stops], dtype=np.int32)
        found = [self.trip(Tour(AV, order), blocked) for order in (stops, stops[::-1])]
        for price in PRICES:
            if clock and not clock.expired:
                self._descend(orders, pieces, price, ceiling, clock)
                found.append(self.trip(Tour(AV, orders[0].tolist()), blocked))
        priced = [(self.instance.road_cost[AV, t.edges].sum(), t) for t in found if t]
        cost, trip = min(priced, key=lambda pair: pair[0], default=(np.inf, None))
        return trip if cost <= ceiling else None

    def _descend(
        self, orders: Array, pieces: Array, price: float, ceiling: float, clock: Clock
    ) -> None:
        timing = self.time(Tour(AV, orders[0].tolist()), pieces, price)
        value = timing.value + price * self.rate * timing.late
        value, size, idle, first = min(value, 1.2 * ceiling), orders.shape[1], 0, 0
        self.timer.query["beam"] = DESCENT_BEAM
        while idle < size and not clock.expired:
            data = self.legs, self.timer, pieces, self.tables.cost[AV], orders, self._schedule
            better = improve_order(*data, first, value)
            value, idle, first = better, 0 if better < value else idle + 1, (first + 1) % size

    def time(self, tour: Tour, pieces: Array, price: float) -> Timing:
        beam = max(4, min(BEAM, 2000 // len(tour.stops)))
        self.timer.query[0] = (price * self.rate, np.inf, len(pieces) - 1, beam, 0)
        stops = np.array(tour.stops, dtype=np.int32)
        return time_route(
            self.legs, self.timer, pieces, tour.kind, stops, len(stops), self._schedule
        )

    def decode(self, tour: Tour, schedule: Array) -> Trip:
        """Spreads each stretch's time over its roads, in proportion to their freedom."""
        runs = self.legs.stretches[schedule["stretch"][:-1]]
        edges = np.concatenate(
            [self.legs.edges[r["first"] : r["first"] + r["count"]] for r in runs]
        )
        roads, run = (
            self.legs.roads[tour.kind, edges],
            np.repeat(np.arange(len(runs)), runs["count"]),
        )
        extra = (np.diff(schedule["time"]) - runs["time"])[run]
        limit = np.where(extra > 0, roads["high"], roads["low"]) - roads["time"]
        room = np.bincount(run, limit, len(runs))[run]
        share = np.divide(extra, room, out=np.zeros(len(edges)), where=room != 0)
        taken = roads["time"] + np.clip(share, 0, 1) * limit
        start = schedule["time"][0]
        start = start if tour.kind == AV and start > 1e-12 * self.instance.horizon else 0.0
        times = start + np.concatenate([[0.0], np.cumsum(taken)])
        return Trip(tour.kind, tour.stops, edges.astype(np.int64), times)
