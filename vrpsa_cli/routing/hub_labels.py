"""Keeps the hub labels from which the links between many stops are looked up.

`hierarchy.py` gives each stop a few *hubs*, such that the best path between any two stops passes a
hub of both. A *label* is the cost, time or controller time between a stop and one of its hubs, so a
link is the best sum of two labels. There are four sets: the cheapest and the fastest paths, for
each kind of vehicle. Only the AV's cheapest paths depend on the price of controller time.
"""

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
from vrpsa_cli.routing.router import Tables, av_time_ratio
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.clock import Clock

ROW_LENGTH = 256  # links that are cached for each stop
TIE = 1e-9  # the weight of controller time among equally cheap paths, in typical costs


class HubLabels:
    """Owns the labels, which the caches of all threads share."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.clock, self.hierarchy = instance, clock, Hierarchy(instance)
        self.labels = np.empty((ROWS, 2, len(self.hierarchy.hubs)))
        self.hold_price, self._caches = 0.0, list[Distances]()
        for kind in KINDS:
            self._label_cheapest(kind)
        self.hierarchy.label(HDV, FASTEST, self._rows(FASTEST_ROW[HDV], 1), clock)
        if factor := av_time_ratio(instance):
            self.labels[FASTEST_ROW[AV]] = factor * self.labels[FASTEST_ROW[HDV]]
        else:
            self.hierarchy.label(AV, FASTEST, self._rows(FASTEST_ROW[AV], 1), clock)

    def new_cache(self, column: Indices) -> Distances:
        """Links for one thread. The link to stop `b` is kept in `column[b]` of its origin's row."""
        hubs = self.hierarchy.first, self.hierarchy.hubs
        self._caches.append(make_distances(self.instance, column, *hubs, self.labels))
        return self._caches[-1]

    def set_price(self, hold_price: float) -> None:
        """Finds the AV's paths anew, and makes the caches forget the old ones."""
        self.hold_price = hold_price
        self._label_cheapest(AV)
        for cache in self._caches:
            cache.terms.hold_price = hold_price
            cache.stamp[AV] += len(cache.column)

    def tables(self) -> Tables:
        """All legs, at no price. Labels fill these tables far faster than Dijkstra's algorithm."""
        self.set_price(0.0)
        cache, size = self._caches[0], len(self.instance.stops)
        tails, heads = np.divmod(np.arange(size**2), size)
        found = np.stack([links(cache, kind, tails, heads).reshape(size, size) for kind in KINDS])
        hold = found["hold"][AV] - cache.terms.handover * (found["hold"][AV] > 0)
        return Tables(found["cost"], found["time"], found["fastest"], hold)

    def _label_cheapest(self, kind: int) -> None:
        """Among equally cheap paths, the least controller time wins, and then the least time."""
        tie = TIE * self.instance.rate
        out = self._rows(CHEAPEST_ROW[kind], 3 if kind == AV else 2)  # HDVs hold no controller
        self.hierarchy.label(kind, (1.0, tie / 100, self.hold_price + tie), out, self.clock)

    def _rows(self, first: int, count: int) -> Floats:
        return self.labels[first : first + count]


def spread_columns(near: Indices) -> Indices:
    """A column for each stop: the one that is rarest around it, so that near stops seldom clash.

    "Around it" are the neighbours of eight of its own neighbours, from the nearest to the farthest.
    """
    if len(near) <= ROW_LENGTH:
        return np.arange(len(near))
    column = np.full(len(near), ROW_LENGTH)  # not chosen yet
    column[0], ranks = 0, np.linspace(0, near.shape[1] - 1, 8).astype(int)
    for stop in range(1, len(near)):
        around = column[near[near[stop, ranks]]].ravel()
        column[stop] = 1 + np.bincount(around, minlength=ROW_LENGTH)[1:ROW_LENGTH].argmin()
    return column
