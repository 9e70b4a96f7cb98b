"""Turns stop orders into timed routes, through the timing kernel."""

import numpy as np

from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.plan import Rest, TimedRoute, Tour, nonstop_route
from vrpsa_cli.routing.legs import COMPLETE, ONE_PATH, TWO_PATHS, WAIT, Stretch, make_legs
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.timing import Timing, make_timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, blocked_pieces
from vrpsa_cli.runtime.arrays import Floats, Indices, Records
from vrpsa_cli.runtime.clock import Clock, OutOfTime

BEAM = 256  # for a route of a few stops; longer ones get less
SHARES = 0.0, 1.0, 0.5, 0.25, 0.75  # at which a route with limited hours is tried, in the day
FORBIDDING = 1e5  # a penalty, in typical costs per unit of time, that no route will pay


class Planner:
    """Owns the leg options of one thread. A `detail` says how many of them each leg must have."""

    def __init__(self, router: Router, clock: Clock) -> None:
        self.router, self.instance, self.clock = router, router.instance, clock
        self.legs, self.timer = make_legs(router), make_timer(self.instance)
        self.schedule = Moment.array(len(self.timer.labels))  # of the latest timing

    def set_effort(self, beam: int, detail: int) -> None:
        """For the timings that follow. Call it before a kernel that times routes by itself."""
        self.timer.query.beam, self.legs.store.detail = beam, detail

    def route(
        self, tour: Tour, blocked: list[Interval] | None = None, detail: int = COMPLETE
    ) -> TimedRoute | None:
        """The cheapest route for a tour that keeps all its times and avoids the blocked periods."""
        if self.clock.overdue:
            raise OutOfTime
        rounding = 1e-10 * self.instance.horizon * FORBIDDING * self.instance.rate
        for share in SHARES if self.timer.hours[tour.kind].apply else SHARES[:1]:
            self.timer.query.share = share
            timing = self.time(tour, blocked_pieces(blocked or []), FORBIDDING, detail)
            if timing.moments and not timing.late and timing.value - timing.cost <= rounding:
                return self.decode(tour, self.schedule[: timing.moments])
        return None

    def simple_route(self, tour: Tour, blocked: list[Interval]) -> TimedRoute | None:
        """Like `route`, but legs get more than their cheapest path only if the tour needs that."""
        routes = (self.route(tour, blocked, detail) for detail in (ONE_PATH, TWO_PATHS, COMPLETE))
        return next(filter(None, routes), None)

    def time(
        self, tour: Tour, pieces: Records[Piece], penalty: float, detail: int = COMPLETE
    ) -> Timing:
        """The best timing if broken rules have a penalty, in typical costs per unit of time."""
        query = self.timer.query
        query.overload_penalty = penalty * self.instance.rate
        query.idle_penalty = 0.0 if self.instance.waiting else query.overload_penalty
        query.time_cost = self.instance.time_cost[tour.kind]
        query.limit, query.leave_late = np.inf, False
        self.set_effort(max(4, min(BEAM, 2000 // len(tour.stops))), detail)
        stops = np.array(tour.stops, dtype=np.int32)
        return time_route(self.legs, self.timer, pieces, tour.kind, stops, self.schedule)

    def decode(self, tour: Tour, schedule: Records[Moment]) -> TimedRoute:
        """A schedule has a time for each stretch. This gives one for each node and each service."""
        numbers, durations = schedule["stretch"][:-1], np.diff(schedule["time"])
        stretches = self.legs.stretches[numbers]
        first_node = np.cumsum(stretches["count"]) - stretches["count"]  # of each, on the walk
        edges, driving = self._roads(tour.kind, stretches, first_node, durations)

        # Stretches with no roads are waits, services and the break: the standing at a node.
        resting = len(self.instance.stops) + 1
        standing = numbers <= resting
        stood = np.bincount(first_node[standing], durations[standing], len(edges) + 1)
        start = schedule[0].time if schedule[0].time > 1e-12 * self.instance.horizon else 0.0
        times = start + np.append(0.0, np.cumsum(stood[:-1] + driving))
        if not self.instance.has_standing:
            return nonstop_route(self.instance, tour.kind, tour.stops, edges, times)
        starts = np.maximum(schedule["time"][:-1][standing & (numbers != WAIT)], start)
        at = np.flatnonzero(numbers[standing & (numbers != WAIT)] == resting)
        rest = Rest(int(at[0]), float(starts[at[0]])) if len(at) else None
        return TimedRoute(*tour, edges, times, times + stood, np.delete(starts, at), rest)

    def _roads(
        self, kind: int, stretches: Records[Stretch], first_node: Indices, durations: Floats
    ) -> tuple[Indices, Floats]:
        """The edges of the walk, and the time on each.

        A stretch may take more or less than its usual time. Each of its roads then uses the same
        share of its own freedom to be slower, or faster.
        """
        stretch_of = np.repeat(np.arange(len(stretches)), stretches["count"])  # [road of the walk]
        in_pool = (stretches["first"] - first_node)[stretch_of] + np.arange(len(stretch_of))
        edges = self.legs.edges[in_pool].astype(np.int64)
        roads = self.legs.roads[kind][edges]
        extra = (durations - stretches["time"])[stretch_of]
        freedom = np.where(extra > 0, roads["high"], roads["low"]) - roads["time"]
        whole_freedom = np.bincount(stretch_of, freedom, len(stretches))[stretch_of]
        share = np.divide(extra, whole_freedom, out=np.zeros(len(edges)), where=whole_freedom != 0)
        return edges, roads["time"] + np.clip(share, 0, 1) * freedom
