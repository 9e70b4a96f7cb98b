"""Moves a route in time, while it keeps its walk and its speeds."""

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import TimedRoute
from vrpsa_cli.runtime.arrays import Floats


class Movable:
    """A route in parts that each move in one piece: its legs, or without waiting the whole route.

    A part's delay counts from a route that leaves at 0 and never waits. Delays keep all times if
    they lie between `least` and `most`, and never fall from one part to the next.
    """

    def __init__(self, instance: Instance, route: TimedRoute) -> None:
        self.instance, self.route, stops = instance, route, route.stops
        visits = route.times[1:].searchsorted(route.starts + 1e-9 * instance.horizon, "right")
        driven = np.append(0.0, np.cumsum(route.times[1:] - route.leaves[:-1]))
        served = np.append(0.0, np.cumsum(instance.service[stops]))
        self._leg_from = visits.searchsorted(np.arange(len(driven)), "right")  # [node]
        self._leg_to = np.append(0, self._leg_from[:-1])
        self._leaves, self._times = driven + served[self._leg_from], driven + served[self._leg_to]
        self._starts = driven[visits] + served[:-1]
        least = np.append(0.0, instance.earliest[stops] - self._starts)
        most = np.append(instance.latest[stops] - self._starts, instance.horizon - self._leaves[-1])
        self.least = np.maximum.accumulate(least)
        self.most = np.minimum.accumulate(most[::-1])[::-1]
        self.delays = np.append(route.times[0], route.starts - self._starts)  # of the given route
        self.delays[self._leg_from[:-1]] = (route.leaves - self._leaves)[:-1]
        if not instance.waiting:
            self.least, self.most, self.delays = self.least[-1:], self.most[:1], self.delays[:1]
        self._find_holds()

    def _find_holds(self) -> None:
        """Sets `holds[hold, start or end]` at no delay, and the part that `owners[hold]` is in."""
        instance, route = self.instance, self.route
        roads = np.flatnonzero(instance.needs_controller[route.kind, route.edges])
        starts, ends = self._leaves[roads] - instance.handover, self._times[roads + 1]
        parts = self._leg_from[roads] if instance.waiting else np.zeros_like(roads)
        apart = (starts[1:] > ends[:-1] + 1e-10 * instance.horizon) | (np.diff(parts) > 0)
        first, last = np.ones((2, len(roads)), bool)
        first[1:] = last[:-1] = apart
        self.holds, self.owners = np.stack([starts[first], ends[last]], axis=1), parts[first]

    def moved(self, delays: Floats) -> TimedRoute:
        """The route with a delay for each part. Service starts as soon as it may."""
        stops = self.route.stops
        delays = np.broadcast_to(delays, len(stops) + 1)
        return self.route._replace(
            times=self._times + delays[self._leg_to],
            leaves=self._leaves + delays[self._leg_from],
            starts=np.maximum(self._starts + delays[:-1], self.instance.earliest[stops]),
        )
