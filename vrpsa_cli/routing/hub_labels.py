"""Keeps the hub labels from which the links between many stops are looked up.

`hierarchy.py` gives each stop a few *hubs*, such that the best path between any two stops passes a
hub of both. A *label* is the cost, time or controller time between a stop and one of its hubs, so a
link is the best sum of two labels. There are four sets: the cheapest and the fastest paths, for
each kind of vehicle. Only the AV's cheapest paths depend on the price of controller time.
"""

from collections.abc import Sequence

import numpy as np

from vrpsa_cli.problem.instance import AV, HDV, KINDS, Instance
from vrpsa_cli.routing.dijkstra import FASTEST
from vrpsa_cli.routing.hierarchy import Hierarchy
from vrpsa_cli.routing.links import (
    CHEAPEST_ROW,
    FASTEST_ROW,
    ROWS,
    Distances,
    links,
    make_distances,
)
from vrpsa_cli.routing.router import Tables, av_time_ratio, ratio
from vrpsa_cli.runtime.clock import Clock

CACHED = 2_000_000  # links, for each kind of vehicle
TIE = 1e-9  # the weight of controller time among equally cheap paths, in typical costs


class HubLabels:
    """Owns the labels, which the caches of all threads share.

    Paths minimise their cost, plus a price for each kind's time and one for controller time.
    """

    def __init__(
        self, instance: Instance, clock: Clock, time_prices: Sequence[float] = (0, 0)
    ) -> None:
        self.instance, self.clock, self.hierarchy = instance, clock, Hierarchy(instance)
        self.labels = np.zeros((ROWS, 2, len(self.hierarchy.hubs)))
        self.time_prices, self.hold_price, self._caches = time_prices, 0.0, list[Distances]()
        self._blends = np.zeros((len(KINDS), 3))
        fastest = self.labels[FASTEST_ROW[AV] :]  # [kind]
        for kind in reversed(instance.kinds):
            self._label_cheapest(kind)
            if ratio(instance.road_time[kind, 0], instance.driving_cost[kind]):
                fastest[kind] = self.labels[CHEAPEST_ROW[kind] + 1]
            elif kind == AV and HDV in instance.kinds and (factor := av_time_ratio(instance)):
                fastest[AV] = factor * fastest[HDV]
            else:
                self.hierarchy.label(kind, FASTEST, fastest[kind : kind + 1], clock)

    def new_cache(self, size: int = CACHED) -> Distances:
        """Links for one thread. The hierarchy's order gives near stops near columns."""
        hubs = self.hierarchy.first, self.hierarchy.hubs
        width = size // len(self.instance.stops)
        columns = self.hierarchy.homes.argsort(kind="stable").argsort() % width
        cache = make_distances(self.instance, columns, *hubs, self.labels)
        can_serve = cache.can_serve & np.greater(self.instance.fleet, 0)[:, None]
        self._caches.append(cache._replace(can_serve=can_serve, blends=self._blends))
        return self._caches[-1]

    def set_price(self, hold_price: float) -> None:
        """Finds the AV's paths anew."""
        self.hold_price = hold_price
        self._label_cheapest(AV)
        for cache in self._caches:
            cache.stamp[AV] += len(cache.columns)

    def tables(self) -> Tables:
        """All legs, at no price. Labels fill these tables far faster than Dijkstra's algorithm."""
        self.time_prices, self.hold_price = (0, 0), 0.0
        for kind in self.instance.kinds:
            self._label_cheapest(kind)
        cache, size = self.new_cache(), len(self.instance.stops)
        tails, heads = np.divmod(np.arange(size**2), size)
        found = np.stack([links(cache, kind, tails, heads).reshape(size, size) for kind in KINDS])
        hold = found["hold"][AV] - cache.terms.handover * (found["hold"][AV] > 0)
        return Tables(found["cost"], found["time"], found["fastest"], hold, found["length"])

    def _label_cheapest(self, kind: int) -> None:
        """Among equally cheap paths, the least controller time wins, and then the least time."""
        tie, first = TIE * self.instance.rate, CHEAPEST_ROW[kind]
        blend = 1.0, self.time_prices[kind] + tie / 100, self.hold_price + tie, 0.0
        rows = 4 if self.instance.has_range else 3 if kind == AV else 2  # the others stay 0
        self._blends[kind] = blend[:3]
        self.hierarchy.label(kind, blend, self.labels[first : first + rows], self.clock)
