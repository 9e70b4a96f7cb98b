"""Moves a route in time, while it keeps its walk and its speeds."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import Rest, TimedRoute
from vrpsa_cli.runtime.arrays import Floats


class Buffer(NamedTuple):
    """Time that routes should keep in hand, even if that means paid waiting."""

    stretch: float = 0.0  # the share by which all driving may take longer
    margin: float = 0.0  # what should even then be left of each window, and of the horizon
    leads: Floats | None = None  # [stop]: a further margin

    @property
    def in_use(self) -> bool:
        return self.stretch > 0 or self.leads is not None


NO_BUFFER = Buffer()


class Movable:
    """A route in parts that each move in one piece: its legs, or without waiting the whole route.

    The yardstick is the *tight* route, which leaves at 0 and never waits. Any timing of the walk is
    that route with a delay for each part. A service moves with the leg that leads to it, unless it
    must wait for its window.

    Delays keep all times if they lie between `least` and `most`, and never fall from one part to
    the next, nor rise by more than `spare` in all. A buffer lowers `most`, even below `least`. A
    break counts as a stop.
    """

    def __init__(self, instance: Instance, route: TimedRoute, buffer: Buffer = NO_BUFFER) -> None:
        self.instance, self.route, stops = instance, route, route.stops
        latest = instance.latest - (0.0 if buffer.leads is None else buffer.leads)
        calls = np.array(
            [route.starts, instance.service[stops], instance.earliest[stops], latest[stops]]
        )
        if route.rest:
            pause = route.rest.start, instance.breaks[route.kind].length, 0.0, np.inf
            calls = np.insert(calls, route.rest.after, pause, axis=1)
        starts, service, self._earliest, latest = calls
        self._tighten(starts, service)

        # The start of a window bounds the delay of all legs after its service, and the end that of
        # all legs before it.
        least = np.append(0.0, self._earliest - self._starts)
        most = np.append(latest - self._starts, instance.horizon - self._leaves[-1]) - buffer.margin
        lost = buffer.stretch * self._driven  # on a slow day, before each leg and after the last
        self.least = np.maximum.accumulate(least)
        self.most = np.minimum.accumulate((most - lost[1:])[::-1])[::-1] + lost[:-1]

        # The delays of the given route. A leg with no road has that of the service before it.
        self.delays = np.append(route.times[0], starts - self._starts)
        self.delays[self._leg_from[:-1]] = (route.leaves - self._leaves)[:-1]
        if not instance.waiting:
            self.least, self.most, self.delays = self.least[-1:], self.most[:1], self.delays[:1]
        longest, after = instance.longest_day[route.kind], instance.breaks[route.kind].after
        self.spare = max(0.0, min(longest, np.inf if route.rest else after) - self._leaves[-1])
        self.least = np.maximum(self.least, self.least[-1] - self.spare)
        self.most = np.minimum(self.most, self.most[0] + self.spare)
        self._find_holds()

    def confine(self) -> None:
        """Narrows the bounds to a frame around the given times, in which it keeps all its hours."""
        route, (after, length) = self.route, self.instance.breaks[self.route.kind]
        first = max(0.0, self.delays[-1] - self.spare)
        last = first + self.spare
        if route.rest:
            first, last, at = (
                max(first, route.rest.start - after),
                self.delays[-1],
                route.rest.after,
            )
            self._earliest[at] = route.leaves[-1] - after - length
            least, most = self._earliest[at] - self._starts[at], first + after - self._starts[at]
            self.least[at + 1 :] = np.maximum(self.least[at + 1 :], least)
            self.most[: at + 1] = np.minimum(self.most[: at + 1], most)
        self.least, self.most = np.maximum(self.least, first), np.minimum(self.most, last)

    def _tighten(self, starts: Floats, service: Floats) -> None:
        """Sets the times of the tight route, and the legs that arrive at and leave each node."""
        instance, route = self.instance, self.route
        visits = route.times[1:].searchsorted(starts + 1e-9 * instance.horizon, "right")
        driven = np.append(0.0, np.cumsum(route.times[1:] - route.leaves[:-1]))  # [node], up to it
        served = np.append(0.0, np.cumsum(service))  # [leg], before it
        self._leg_from = visits.searchsorted(np.arange(len(driven)), "right")  # [node]
        self._leg_to = np.append(0, self._leg_from[:-1])  # [node]
        self._times, self._leaves = driven + served[self._leg_to], driven + served[self._leg_from]
        self._starts = driven[visits] + served[:-1]
        self._driven = driven[[0, *visits, -1]]
        by_controller = np.append(False, instance.needs_controller[route.kind, route.edges])
        self.off_road = by_controller[visits]  # [stop]: whether an ordinary road leads to it

    def _find_holds(self) -> None:
        """Sets `holds[hold, start or end]` at no delay, and the part that `owners[hold]` is in.

        Roads whose spans touch make one hold, unless they are in parts that can move apart.
        """
        instance, route = self.instance, self.route
        roads = np.flatnonzero(instance.needs_controller[route.kind, route.edges])
        starts, ends = self._leaves[roads] - instance.handover, self._times[roads + 1]
        parts = self._leg_from[roads] if instance.waiting else np.zeros_like(roads)
        apart = (starts[1:] > ends[:-1] + 1e-10 * instance.horizon) | (np.diff(parts) > 0)
        first, last = np.ones((2, len(roads)), bool)  # whether a road begins a hold, and ends one
        first[1:] = last[:-1] = apart
        self.holds, self.owners = np.stack([starts[first], ends[last]], axis=1), parts[first]

    def stretch_holds(self, stretch: float) -> None:
        """Lengthens each hold by this share, as on a slow day, but only up to the route's next.

        The last hold stays as it is, so that none passes the horizon.
        """
        starts, ends = self.holds.T
        room = np.maximum(0.0, starts[1:] - ends[:-1])
        self.holds[:-1, 1] += np.minimum(stretch * (ends - starts)[:-1], room)

    def moved_like(self, other: "Movable", calls: list[int]) -> TimedRoute:
        """The route, arriving as another one does at these of its calls, and at the depot."""
        arrivals = other.delays + np.append(other._starts, other._leaves[-1])
        delays = arrivals[[*calls, -1]] - np.append(self._starts, self._leaves[-1])
        delays = np.maximum(np.minimum(delays, self.most), self.least)
        return self.moved(np.maximum.accumulate(delays))

    def moved(self, delays: Floats) -> TimedRoute:
        """The route with a delay for each part. Service starts as soon as it may."""
        delays, rest = np.broadcast_to(delays, len(self._starts) + 1), self.route.rest
        starts = np.maximum(self._starts + delays[:-1], self._earliest)
        return self.route._replace(
            times=self._times + delays[self._leg_to],
            leaves=self._leaves + delays[self._leg_from],
            starts=np.delete(starts, rest.after) if rest else starts,
            rest=rest and Rest(rest.after, float(starts[rest.after])),
        )
