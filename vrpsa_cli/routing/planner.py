"""Turns stop orders into timed trips, through the timing kernel."""

import numpy as np

from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Interval, Tour, Trip
from vrpsa_cli.routing.legs import TINY, make_legs
from vrpsa_cli.routing.router import Router, Tables
from vrpsa_cli.routing.timing import Timing, make_timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, blocked_pieces
from vrpsa_cli.runtime.arrays import Records
from vrpsa_cli.runtime.clock import Clock, OutOfTime

BEAM = 256  # for a route of a few stops; longer ones get less
FORBIDDING = 1e5  # a price of overload, in typical costs per unit of time, that no route will pay


class Planner:
    """Owns the leg options of one thread."""

    def __init__(self, router: Router, tables: Tables, clock: Clock) -> None:
        self.instance, self.tables, self.clock = router.instance, tables, clock
        self.legs = make_legs(self.instance, router.graph, tables.fastest)
        self.timer = make_timer(len(self.instance.stops))
        self.rate = float(self.legs.store.rate)
        self.schedule = Moment.array(len(self.timer.labels))  # of the latest timing

    def be_lazy(self) -> None:
        """From now on a new leg gets its full set of options only once it often needs them."""
        self.legs.store.lazy = len(self.instance.stops) > TINY

    def trip(self, tour: Tour, blocked: list[Interval] | None = None) -> Trip | None:
        """The cheapest trip for a tour that keeps the horizon and avoids the blocked periods."""
        if self.clock.overdue:
            raise OutOfTime
        timing = self.time(tour, blocked_pieces(blocked or []), FORBIDDING)
        overload = (timing.value - timing.cost) / (FORBIDDING * self.rate)
        if not timing.moments or timing.late or overload > 1e-10 * self.instance.horizon:
            return None
        return self.decode(tour, self.schedule[: timing.moments])

    def time(self, tour: Tour, pieces: Records[Piece], price: float) -> Timing:
        """The best timing if overload has a price, in typical costs per unit of time."""
        query = self.timer.query
        query.price, query.limit, query.leave_late = price * self.rate, np.inf, False
        query.pieces = len(pieces) - 1
        query.beam = max(4, min(BEAM, 2000 // len(tour.stops)))
        stops = np.array(tour.stops, dtype=np.int32)
        return time_route(self.legs, self.timer, pieces, tour.kind, stops, self.schedule)

    def decode(self, tour: Tour, schedule: Records[Moment]) -> Trip:
        """Spreads each stretch's time over its roads, in proportion to their freedom."""
        stretches = self.legs.stretches[schedule["stretch"][:-1]]
        runs = zip(stretches["first"], stretches["count"])
        edges = np.concatenate([self.legs.edges[first : first + count] for first, count in runs])
        roads = self.legs.roads[tour.kind][edges]
        stretch_of = np.repeat(np.arange(len(stretches)), stretches["count"])
        extra = (np.diff(schedule["time"]) - stretches["time"])[stretch_of]
        freedom = np.where(extra > 0, roads["high"], roads["low"]) - roads["time"]
        room = np.bincount(stretch_of, freedom, len(stretches))[stretch_of]
        share = np.divide(extra, room, out=np.zeros(len(edges)), where=room != 0)
        taken = roads["time"] + np.clip(share, 0, 1) * freedom
        start = schedule[0].time
        if tour.kind != AV or start <= 1e-12 * self.instance.horizon:
            start = 0.0
        times = start + np.concatenate([[0.0], np.cumsum(taken)])
        return Trip(tour.kind, tour.stops, edges.astype(np.int64), times)
