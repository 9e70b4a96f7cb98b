"""Makes the hub labels from which the links between many stops are looked up."""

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
from vrpsa_cli.routing.router import Tables, ratio
from vrpsa_cli.runtime.arrays import Indices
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
        fastest = self.labels[FASTEST_ROW[AV] :][:1], self.labels[FASTEST_ROW[HDV] :][:1]
        self.hierarchy.label(HDV, FASTEST, fastest[HDV], clock)
        if instance.controllers.peak and (factor := ratio(*instance.road_time[:, 0])):
            np.multiply(fastest[HDV], factor, out=fastest[AV])
        else:
            self.hierarchy.label(AV, FASTEST, fastest[AV], clock)

    def new_cache(self, column: Indices) -> Distances:
        hubs = self.hierarchy.first, self.hierarchy.hubs
        self._caches.append(make_distances(self.instance, column, *hubs, self.labels))
        return self._caches[-1]

    def set_price(self, hold_price: float) -> None:
        self.hold_price = hold_price
        self._label_cheapest(AV)
        for cache in self._caches:
            cache.terms.hold_price = hold_price
            cache.stamp[AV] += len(cache.column)

    def _label_cheapest(self, kind: int) -> None:
        tie = TIE * self.instance.rate
        out = self.labels[CHEAPEST_ROW[kind] :][: 3 if kind == AV else 2]
        self.hierarchy.label(kind, (1.0, tie / 100, self.hold_price + tie), out, self.clock)


def spread_columns(near: Indices) -> Indices:
    """A column for each stop: the one that is rarest around it, so that near stops seldom clash."""
    if len(near) <= ROW_LENGTH:
        return np.arange(len(near))
    column = np.full(len(near), ROW_LENGTH)  # not chosen yet
    column[0], ranks = 0, np.linspace(0, near.shape[1] - 1, 8).astype(int)
    for stop in range(1, len(near)):
        around = column[near[near[stop, ranks]]].ravel()
        column[stop] = 1 + np.bincount(around, minlength=ROW_LENGTH)[1:ROW_LENGTH].argmin()
    return column


def tables_from(cache: Distances) -> Tables:
    """The tables of all legs, which hub labels fill far faster than Dijkstra's algorithm."""
    size = len(cache.column)
    tails, heads = np.divmod(np.arange(size**2), size)
    found = np.stack([links(cache, kind, tails, heads) for kind in KINDS]).reshape(-1, size, size)
    hold = found["hold"][AV] - cache.terms.handover * (found["hold"][AV] > 0)
    return Tables(found["cost"], found["time"], found["fastest"], hold)
