"""Prices and enumerates the routes of one vehicle kind."""

from copy import deepcopy
from functools import cache
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.bounding.enumeration import enumerate_routes
from vrpsa_cli.methods.bounding.pricing import Arcs, Labelling, Path, Rival, label_routes
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.routing.heap import Entry
from vrpsa_cli.routing.warm_up import prepare_paths, tiny_instance
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices, Records
from vrpsa_cli.runtime.jit import compile_once

NEIGHBOURS = 8
QUICK_SUCCESSORS = 12
BUCKETS = 1_000
FRONT_LENGTH = 500
MAX_LABELS = 4_000_000
QUICK_COLUMNS, EXACT_COLUMNS = 20, 100  # per call


class Priced(NamedTuple):
    routes: list[list[int]]  # of negative reduced cost
    least: float  # no route has a lower reduced cost; at most 0, and -inf if nothing is proven


class Listed(NamedTuple):
    """The cheapest route over each set of customers, among those within a gap."""

    members: Flags  # [stop, route]
    costs: Floats
    ends: Indices  # positions in `paths`
    paths: Records[Path]

    def route(self, index: int) -> list[int]:
        return _trace(self.paths, self.ends[index])


class Pricer:
    def __init__(self, instance: Instance, distance: Floats) -> None:
        """Paths remember their nearest customers, and weightless ones, which could cycle."""
        self.instance, size = instance, len(distance)
        weightless = instance.demands[1:] <= 1e-3 * instance.capacity / size
        between = np.where(weightless, -1.0, (distance + distance.T)[:, 1:])
        between[np.arange(1, size), np.arange(size - 1)] = -2.0
        count = min(size - 1, NEIGHBOURS + int(weightless.sum()), 62)
        neighbours = np.argsort(between, axis=1, kind="stable")[:, :count] + 1
        bit = np.full((size, size), -1, np.int8)
        np.put_along_axis(bit, neighbours, np.arange(count, dtype=np.int8), axis=1)
        self.work = Labelling(
            Path.array(MAX_LABELS),
            Entry.array(MAX_LABELS + 1),
            Rival.table(size, FRONT_LENGTH),
            np.zeros(size, np.int64),
            neighbours.astype(np.int32),
            bit,
        )
        self._everyone = np.tile(np.arange(1, size, dtype=np.int32), (size, 1))
        self._unbounded = np.full((size, 1), -1e300)

    def quick(self, reduced: Floats, time: Floats, tiny: float) -> Priced:
        """A heuristic on the best few arcs."""
        arcs = self._arcs(reduced, time)
        in_time = arcs.earliest[:, None] + arcs.time <= arcs.latest
        ranked = np.argsort(np.where(in_time, reduced, np.inf)[:, 1:], axis=1)
        arcs = arcs._replace(successors=ranked[:, :QUICK_SUCCESSORS].astype(np.int32) + 1)
        made = label_routes(arcs, self.work, 0.0, False)
        return Priced(self._columns(arcs, made, tiny, QUICK_COLUMNS).routes, -np.inf)

    def exact(self, reduced: Floats, time: Floats, tiny: float) -> Priced:
        """Backwards, and then forwards, pruned by the first pass."""
        if (arcs := self._completed(self._arcs(reduced, time))) is None:
            return Priced([], -np.inf)
        made = label_routes(arcs, self.work, 0.0, True)
        routes, least = self._columns(arcs, made, tiny, EXACT_COLUMNS)
        if made == MAX_LABELS:
            least = min(0.0, (reduced[0, 1:] + arcs.by_load[1:, -1]).min())
        return Priced(routes, least)

    def within(
        self, reduced: Floats, time: Floats, cost: Floats, gap: float, most: int
    ) -> Listed | None:
        """All routes of reduced cost up to `gap`, or None if they are more than `most`."""
        if (arcs := self._completed(self._arcs(reduced, time))) is None:
            return None
        labels, size = self.work.labels, len(cost)
        sets, table = np.zeros((len(labels), size // 64 + 1), np.int64), np.zeros(2**22, np.int32)
        made = enumerate_routes(arcs, cost, labels, sets, table, gap)
        paths = labels[:made]
        fitting = (paths["reduced"] + reduced[paths["stop"], 0] <= gap) & ~paths["dead"]
        ends = np.flatnonzero(fitting[1:]) + 1
        if made == len(labels) or len(ends) > 4 * most:
            return None
        costs = paths["cost"][ends] + cost[paths["stop"][ends], 0]
        order = np.lexsort((costs, *sets[ends].T))
        first = np.ones(len(order), dtype=bool)
        first[1:] = np.diff(sets[ends[order]], axis=0).any(axis=1)
        ends, costs = ends[order[first]], costs[order[first]]
        if len(ends) > most:
            return None
        members = np.unpackbits(sets[ends].view(np.uint8), axis=1, count=size, bitorder="little")
        return Listed(members.T.astype(bool, order="C"), costs, ends, deepcopy(paths))

    def _arcs(self, reduced: Floats, time: Floats) -> Arcs:
        """The limits are rounded outwards, beyond the checker's tolerances."""
        instance = self.instance
        return Arcs(
            reduced=reduced,
            time=time + instance.service[:, None],
            successors=self._everyone,
            by_load=self._unbounded,
            by_time=self._unbounded,
            demand=instance.demands,
            earliest=instance.earliest,
            latest=np.minimum(instance.latest, instance.horizon) + instance.grace,
            windows=instance.has_windows,
            max_load=instance.capacity * (1 + 1e-12),
            horizon=instance.longest_route,
        )

    def _completed(self, arcs: Arcs) -> Arcs | None:
        """Adds the least reduced cost from each stop to the depot, by labelling backwards.

        Time then counts back from the horizon. Without windows it is left out, which is faster.
        """
        backward = arcs._replace(reduced=arcs.reduced.T.copy(), time=np.zeros_like(arcs.time))
        if arcs.windows:
            earliest, latest = arcs.horizon - arcs.latest, arcs.horizon - arcs.earliest
            backward = backward._replace(time=arcs.time.T.copy(), earliest=earliest, latest=latest)
        if (made := label_routes(backward, self.work, 0.0, True)) == MAX_LABELS:
            return None
        paths, tables = self.work.labels[1:made], np.full((2, len(arcs.time), BUCKETS + 1), np.inf)
        for table, used in zip(
            tables, (paths["load"] / arcs.max_load, paths["time"] / arcs.horizon)
        ):
            np.minimum.at(
                table, (paths["stop"], (used * BUCKETS).astype(np.int64)), paths["reduced"]
            )
        by_load, by_time = np.minimum.accumulate(tables, axis=2)
        return arcs._replace(by_load=by_load, by_time=by_time)

    def _columns(self, arcs: Arcs, made: int, tiny: float, most: int) -> Priced:
        """The best route of each last stop first, for variety."""
        paths = self.work.labels[:made]
        totals = paths["reduced"][1:] + arcs.reduced[paths["stop"][1:], 0]
        negative = np.flatnonzero(totals < -tiny)
        negative = negative[np.argsort(totals[negative])] + 1
        varied = negative[np.sort(np.unique(paths["stop"][negative], return_index=True)[1])]
        ends = dict.fromkeys([*varied[:most].tolist(), *negative[: most // 4].tolist()])
        return Priced([_trace(paths, end) for end in ends], float(totals.min(initial=0.0)))


@cache
def prepare_pricing() -> None:
    def exercise() -> None:
        cost = np.ones((3, 3))
        Pricer(tiny_instance(), cost).within(cost, cost, cost, 0.0, 10)

    prepare_paths()
    compile_once("pricing", [label_routes, enumerate_routes], exercise)


def _trace(paths: Records[Path], end: int) -> list[int]:
    stops, parents, route = paths["stop"], paths["parent"], []
    while end:
        route.append(int(stops[end]))
        end = parents[end]
    return route[::-1]
