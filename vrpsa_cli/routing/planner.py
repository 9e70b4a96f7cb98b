"""Turns stop orders into timed routes, through the timing kernel."""

import numpy as np

from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.plan import TimedRoute, Tour, nonstop_route
from vrpsa_cli.routing.legs import TINY, TWO_PATHS, WAIT, make_legs
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.timing import Timing, make_timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, blocked_pieces
from vrpsa_cli.runtime.arrays import Records
from vrpsa_cli.runtime.clock import Clock, OutOfTime

BEAM = 256  # for a route of a few stops; longer ones get less
FORBIDDING = 1e5  # a price, in typical costs per unit of time, that no route will pay


class Planner:
    """Owns the leg options of one thread."""

    def __init__(self, router: Router, clock: Clock) -> None:
        self.instance, self.clock = router.instance, clock
        self.legs, self.timer = make_legs(router), make_timer(self.instance)
        self.schedule = Moment.array(len(self.timer.labels))  # of the latest timing

    def be_lazy(self) -> None:
        """From now on a new leg gets its full set of options only once it often needs them."""
        if len(self.instance.stops) > TINY:
            self.legs.store.detail = TWO_PATHS

    def route(self, tour: Tour, blocked: list[Interval] | None = None) -> TimedRoute | None:
        """The cheapest route for a tour that keeps all its times and avoids the blocked periods."""
        if self.clock.overdue:
            raise OutOfTime
        instance = self.instance
        timing = self.time(tour, blocked_pieces(blocked or []), FORBIDDING)
        broken = timing.value - timing.cost > 1e-10 * instance.horizon * FORBIDDING * instance.rate
        if not timing.moments or timing.late or broken:
            return None
        return self.decode(tour, self.schedule[: timing.moments])

    def time(self, tour: Tour, pieces: Records[Piece], price: float) -> Timing:
        """The best timing if broken rules have a price, in typical costs per unit of time."""
        query, rate = self.timer.query, self.instance.rate
        query.price, query.limit, query.leave_late = price * rate, np.inf, False
        query.idle_price = 0.0 if self.instance.waiting else query.price
        query.beam = max(4, min(BEAM, 2000 // len(tour.stops)))
        stops = np.array(tour.stops, dtype=np.int32)
        return time_route(self.legs, self.timer, pieces, tour.kind, stops, self.schedule)

    def decode(self, tour: Tour, schedule: Records[Moment]) -> TimedRoute:
        """Spreads each stretch's time over its roads, in proportion to their freedom."""
        numbers, lasts = schedule["stretch"][:-1], np.diff(schedule["time"])
        stretches = self.legs.stretches[numbers]
        stretch_of = np.repeat(np.arange(len(stretches)), stretches["count"])
        node_of = np.cumsum(stretches["count"]) - stretches["count"]  # where each stretch begins
        pooled = (stretches["first"] - node_of)[stretch_of] + np.arange(len(stretch_of))
        edges = self.legs.edges[pooled].astype(np.int64)
        roads = self.legs.roads[tour.kind][edges]
        extra = (lasts - stretches["time"])[stretch_of]
        freedom = np.where(extra > 0, roads["high"], roads["low"]) - roads["time"]
        room = np.bincount(stretch_of, freedom, len(stretches))[stretch_of]
        share = np.divide(extra, room, out=np.zeros(len(edges)), where=room != 0)
        taken = roads["time"] + np.clip(share, 0, 1) * freedom
        standing = numbers < len(self.instance.stops)
        stood = np.bincount(node_of[standing], lasts[standing], len(edges) + 1)
        start = schedule[0].time if schedule[0].time > 1e-12 * self.instance.horizon else 0.0
        times = start + np.append(0.0, np.cumsum(stood[:-1] + taken))
        if not self.instance.has_standing:
            return nonstop_route(self.instance, tour.kind, tour.stops, edges, times)
        starts = np.maximum(schedule["time"][:-1][standing & (numbers != WAIT)], start)
        return TimedRoute(tour.kind, tour.stops, edges, times, times + stood, starts)
