"""What the search knows of a leg before it is timed.

Each stop has a row of links to other stops. With few stops the rows hold them all. With many, a row
is a small cache, which is filled from hub labels.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.problem.instance import AV, HDV, KINDS, Instance
from vrpsa_cli.routing.dijkstra import BACKWARD, FASTEST, FORWARD
from vrpsa_cli.routing.hierarchy import Hierarchy
from vrpsa_cli.routing.router import Tables, ratio
from vrpsa_cli.runtime.arrays import Floats, Indices, Record, Records, RecordTable
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel, unsigned

ROW_LENGTH = 256
TIE = 1e-9  # the weight of controller time among equally cheap paths, in typical costs
# Rows of `Distances.labels`. A kind's cost is at `CHEAPEST_ROW[kind]`, and its time follows.
CHEAPEST_ROW, HOLD_ROW, FASTEST_ROW, ROWS = (0, 3), 2, (5, 6), 7


class Link(Record):
    """The cheapest path from one stop to another."""

    cost: float  # with the priced controller time
    time: float
    hold: float  # controller time
    fastest: float  # the least time of any path
    tag: int  # the far stop, plus the stamp under which the link was made


class Terms(Record):
    no_cost: float  # of a leg that does not exist; huge, but it keeps sums finite
    no_time: float
    handover: float  # added to the controller time of a link that has any
    hold_price: float


class Distances(NamedTuple):
    links: RecordTable[Link]  # [kind * stops + from stop, the column of the to stop]
    column: Indices  # [stop]
    stamp: Indices  # [kind]; raising it by the number of stops forgets all links
    terms: Terms
    costs: Floats  # [kind, FORWARD from a stop or BACKWARD to it, that stop, other]; or empty
    first: Indices  # as in `Hierarchy`
    hubs: Indices
    labels: Floats  # [row, way, hub]


def _make(
    instance: Instance, column: Indices, first: Indices, hubs: Indices, labels: Floats
) -> Distances:
    links, terms = Link.table(len(KINDS) * len(column), int(column.max()) + 1), Terms.one()
    terms.no_cost = 1e3 * (instance.road_cost.sum() + sum(instance.fixed_cost))
    terms.no_time, terms.handover = 1e3 * instance.horizon, instance.handover
    return Distances(
        links,
        column,
        np.ones(len(KINDS), np.int64),
        terms,
        np.zeros((0, 0, 0, 0)),
        first,
        hubs,
        labels,
    )


def from_tables(instance: Instance, tables: Tables) -> Distances:
    stops = np.arange(len(instance.stops))
    distances = _make(instance, stops, stops, np.zeros(0, np.int32), np.zeros((0, 0, 0)))
    links, terms = distances.links, distances.terms
    links["cost"] = np.minimum(np.vstack(list(tables.cost)), terms.no_cost)
    links["time"] = np.minimum(np.vstack(list(tables.time)), terms.no_time)
    links["fastest"] = np.minimum(np.vstack(list(tables.fastest)), terms.no_time)
    hold = np.nan_to_num(tables.hold, posinf=0.0)
    links["hold"][: len(stops)] = hold + instance.handover * (hold > 0)
    links["tag"] = stops + 1
    costs = np.minimum(tables.cost, terms.no_cost)
    return distances._replace(costs=np.stack([costs, costs.transpose(0, 2, 1)], axis=1).copy())


def tables_from(cache: Distances) -> Tables:
    """The tables of all legs, which hub labels fill far faster than Dijkstra's algorithm."""
    size = len(cache.column)
    tails, heads = np.divmod(np.arange(size**2), size)
    found = np.stack([links(cache, kind, tails, heads) for kind in KINDS]).reshape(-1, size, size)
    hold = found["hold"][AV] - cache.terms.handover * (found["hold"][AV] > 0)
    return Tables(found["cost"], found["time"], found["fastest"], hold)


def links(distances: Distances, kind: int, tails: Indices, heads: Indices) -> NDArray[Any]:
    found = np.zeros(len(tails), Link.dtype)
    copy_links(
        distances, kind, tails.astype(np.int64), heads.astype(np.int64), cast(Records[Link], found)
    )
    return found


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
        if instance.budget and (factor := ratio(*instance.road_time[:, 0])):
            np.multiply(fastest[HDV], factor, out=fastest[AV])
        else:
            self.hierarchy.label(AV, FASTEST, fastest[AV], clock)

    def new_cache(self, column: Indices) -> Distances:
        hubs = self.hierarchy.first, self.hierarchy.hubs
        self._caches.append(_make(self.instance, column, *hubs, self.labels))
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


@inner
def _look_up(distances: Distances, kind: int, a: int, b: int, link: Link) -> None:
    """Takes the best of the hubs that both stops have."""
    first, hubs, labels = distances.first, distances.hubs, distances.labels
    row, fast_row = CHEAPEST_ROW[kind], FASTEST_ROW[kind]
    cost, fastest, best = distances.terms.no_cost, distances.terms.no_time, -1
    for level in range(min(first[a + 1] - first[a], first[b + 1] - first[b])):
        up, down = first[a] + level, first[b] + level
        if hubs[up] != hubs[down]:
            break
        fastest = min(fastest, labels[fast_row, FORWARD, up] + labels[fast_row, BACKWARD, down])
        through = labels[row, FORWARD, up] + labels[row, BACKWARD, down]
        if through < cost:
            cost, best = through, level
    link.cost, link.time, link.hold, link.fastest = cost, distances.terms.no_time, 0.0, fastest
    if best >= 0:
        up, down = first[a] + best, first[b] + best
        link.time = labels[row + 1, FORWARD, up] + labels[row + 1, BACKWARD, down]
        if kind == AV:
            link.hold = labels[HOLD_ROW, FORWARD, up] + labels[HOLD_ROW, BACKWARD, down]
    if link.hold > 0:
        link.hold += distances.terms.handover
        link.cost += distances.terms.handover * distances.terms.hold_price
    link.tag = b + distances.stamp[kind]


@inline
def link_of(distances: Distances, kind: int, a: int, b: int) -> Link:
    """The link from stop `a` to stop `b`. The next call with the same `a` may overwrite it."""
    row, column = kind * len(distances.column) + a, distances.column[unsigned(b)]
    link = distances.links[unsigned(row), unsigned(column)]
    if link.tag != b + distances.stamp[unsigned(kind)]:
        _look_up(distances, int64(kind), int64(a), int64(b), link)
    return link


@kernel
def copy_links(
    distances: Distances, kind: int, tails: Indices, heads: Indices, out: Records[Link]
) -> None:
    for at in range(len(out)):
        out[at] = link_of(distances, kind, tails[at], heads[at])
