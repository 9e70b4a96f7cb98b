"""Prices and enumerates the routes of one vehicle kind."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.bounding.enumeration import enumerate_routes
from vrpsa_cli.methods.bounding.pricing import (
    PARTS,
    WORD,
    Arcs,
    Labelling,
    Path,
    Place,
    Rival,
    label_routes,
)
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.routing.heap import HeapEntry
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

NEIGHBOURS = 8
QUICK_SUCCESSORS = 12
BUCKETS = 1_000
FRONT_LENGTH = 2_000
MAX_LABELS = 4_000_000
QUICK_COLUMNS, EXACT_COLUMNS = 20, 100  # per call
MOST_SUBSET_ROWS = 2 * WORD


class Prices(NamedTuple):
    """What the routes of one kind pay under some duals."""

    reduced: Floats  # [from stop, to stop, option]
    time: Floats  # the same; all zero if time is left out
    penalties: Floats  # [subset-row cut]
    sets: Flags  # [subset-row cut, stop]
    memories: Flags


class Found(NamedTuple):
    """Routes, as arrays over `[route, position]` that are filled up with the depot."""

    walks: Indices
    options: Indices  # of the leg that leaves each position

    def total(self, legs: Floats) -> Floats:
        """Each route's sum of an array over `[from stop, to stop, option]`."""
        return np.asarray(legs[self.walks[:, :-1], self.walks[:, 1:], self.options].sum(axis=1))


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
            HeapEntry.array(MAX_LABELS + 1),
            Rival.table(size, FRONT_LENGTH),
            np.zeros(size, np.int64),
            neighbours.astype(np.int32),
            bit,
            np.zeros((size, PARTS + 1)),
            np.zeros((size, size), bool),
        )
        self.effort = 0  # labels made by exact pricing so far
        self._unbounded = np.full((size, 1), -1e300)

    def quick(self, prices: Prices, timed: bool) -> Found:
        """A heuristic on the best few legs. Unless `timed`, being faster keeps no path."""
        arcs = self._arcs(prices, QUICK_SUCCESSORS)
        return self._best(label_routes(arcs, self.work, 0.0, False, timed), QUICK_COLUMNS)

    def completed(self, prices: Prices) -> Arcs | None:
        """Adds the least reduced cost from each stop to the depot, by labelling backwards.

        Time then counts back from the horizon. Paths above half the capacity forget their cuts,
        which is faster, and costs little, since the long completions prune the fewest labels.
        """
        arcs = self._arcs(prices)
        plain, places = self._plain(arcs), arcs.places.copy()
        reduced, time = (array.transpose(1, 0, 2).copy() for array in (plain.reduced, plain.time))
        if self.instance.has_windows:
            places["earliest"] = arcs.horizon - arcs.places["latest"]
        places["latest"] = arcs.horizon - arcs.places["earliest"]
        places["home"] = time[:, 0].min(axis=1)
        successors = _successors(reduced[..., 0], len(places))
        backward = arcs._replace(reduced=reduced, time=time, successors=successors, places=places)
        backward = backward._replace(cut_load=arcs.max_load / 2)
        made = label_routes(backward, self.work, 0.0, True, True)
        self.effort += made
        if made == MAX_LABELS:
            return None
        paths, tables = self.work.labels[1:made], np.full((2, len(places), BUCKETS + 1), np.inf)
        for table, used in zip(
            tables, (paths["load"] / arcs.max_load, paths["time"] / arcs.horizon)
        ):
            cells = paths["stop"] * (BUCKETS + 1) + (used * BUCKETS).astype(np.int64)
            np.minimum.at(table.reshape(-1), cells, np.ascontiguousarray(paths["reduced"]))
        by_load, by_time = np.minimum.accumulate(tables, axis=2)
        return arcs._replace(by_load=by_load, by_time=by_time)

    def exact(self, arcs: Arcs) -> tuple[Found, float]:
        """Routes of negative reduced cost, and a value of at most 0 that no route is below."""
        made = label_routes(arcs, self.work, 0.0, True, True)
        self.effort += made
        least = self.work.labels["closed"][:made].min()
        if made == MAX_LABELS:
            least = (arcs.reduced[0, 1:, 0] + arcs.by_load[1:, -1]).min()
        return self._best(made, EXACT_COLUMNS), min(0.0, float(least))

    def legs_within(self, arcs: Arcs, gap: float, most: int) -> Flags | None:
        """The legs that a route of reduced cost up to `gap` can have, unless `most` labels fail."""
        work = self.work._replace(labels=self.work.labels[:most])
        work.taken[:] = False
        if (made := label_routes(self._plain(arcs), work, gap, True, True)) == len(work.labels):
            return None
        paths = work.labels[:made]
        work.taken[paths["stop"][paths["closed"] <= gap], 0] = work.taken[0, 0] = True
        return work.taken.copy()

    def within(
        self, prices: Prices, known: Arcs, cost: Floats, gap: float, most: int
    ) -> tuple[Found, Floats] | None:
        """The cheapest route over each set of customers, among those of reduced cost up to `gap`.

        Each comes with the least reduced cost of any order, in which subset-row cuts count with
        full memory. `known` has the ways home under prices that are nowhere higher. Returns None
        if it takes `most` labels.
        """
        arcs = self._arcs(prices)._replace(by_load=known.by_load, by_time=known.by_time)
        arcs.places["memories"] = arcs.places["more_memories"] = -1
        labels, size = self.work.labels[:most], len(cost)
        sets = np.zeros((most, size // 64 + 1), np.int64)
        table = np.zeros(2 ** most.bit_length(), np.int32)
        made = enumerate_routes(arcs, cost, labels, sets, table, gap)
        if made == most:
            return None
        ends = np.flatnonzero((labels["closed"][:made] <= gap) & ~labels["dead"][:made])
        costs = labels["cost"][ends] + cost[labels["stop"][ends], 0, labels["home"][ends]]
        ends = ends[np.lexsort((costs, *sets[ends].T))]
        firsts = np.flatnonzero(np.diff(sets[ends], axis=0, prepend=0).any(axis=1))
        return self._trace(ends[firsts]), np.minimum.reduceat(labels["closed"][ends], firsts)

    def _arcs(self, prices: Prices, successors: int | None = None) -> Arcs:
        """The limits are rounded outwards, beyond the checker's tolerances."""
        instance, places = self.instance, Place.array(len(prices.time))
        time = prices.time + instance.service[:, None, None]
        places["demand"], places["earliest"] = instance.demands, instance.earliest
        places["latest"] = np.minimum(instance.latest, instance.horizon) + instance.grace
        places["home"] = time[:, 0].min(axis=1)
        for name, masks in (("sets", prices.sets), ("memories", prices.memories)):
            for field, cuts in ((name, masks[:WORD]), (f"more_{name}", masks[WORD:])):
                places[field] = (1 << np.arange(len(cuts))) @ cuts
        cheapest = prices.reduced[..., 0]
        if instance.has_windows:
            in_time = places["earliest"][:, None] + time.min(axis=2) <= places["latest"]
            cheapest = np.where(in_time, cheapest, np.inf)
        return Arcs(
            reduced=prices.reduced,
            time=time,
            successors=_successors(cheapest, successors or len(places)),
            places=places,
            penalties=prices.penalties,
            by_load=self._unbounded,
            by_time=self._unbounded,
            max_load=instance.capacity * (1 + 1e-12),
            horizon=instance.longest_route,
            cut_load=np.inf,
        )

    def _plain(self, arcs: Arcs) -> Arcs:
        """Leaves time out unless there are windows. That only admits more, and is far faster."""
        if self.instance.has_windows:
            return arcs
        reduced = arcs.reduced[..., :1].copy()
        return arcs._replace(reduced=reduced, time=np.zeros(reduced.shape))

    def _best(self, made: int, most: int) -> Found:
        """The best route of each last stop first, for variety."""
        paths = self.work.labels[:made]
        negative = np.flatnonzero(paths["closed"] < 0)
        negative = negative[np.argsort(paths["closed"][negative])]
        varied = negative[np.sort(np.unique(paths["stop"][negative], return_index=True)[1])]
        return self._trace(np.union1d(varied[:most], negative[: most // 4]))

    def _trace(self, ends: Indices) -> Found:
        labels, depot = self.work.labels, np.zeros(len(ends), np.int32)
        stops, options = [depot], [labels["home"][ends]]
        while ends.any():
            stops.append(labels["stop"][ends])
            options.append(labels["option"][ends])
            ends = labels["parent"][ends]
        return Found(np.array([depot, *stops[::-1]]).T, np.array(options[::-1]).T)


def _successors(reduced: Floats, most: int) -> Indices:
    """For each stop, the customers that may follow it, best first."""
    costs = reduced[:, 1:].copy()
    np.fill_diagonal(costs[1:], np.inf)
    ranked = np.argsort(costs, axis=1)[:, :most]
    usable = np.take_along_axis(costs, ranked, axis=1) < np.inf
    return np.where(usable, ranked + 1, 0).astype(np.int32, order="C")
