"""Shortest paths between stops."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV, HDV, KINDS, Instance
from vrpsa_cli.routing.dijkstra import (
    BACKWARD,
    CHEAPEST,
    FASTEST,
    FORWARD,
    Blend,
    Branch,
    make_graph,
    make_tree,
    measure,
)
from vrpsa_cli.runtime.arrays import Floats, Indices, RecordTable
from vrpsa_cli.runtime.clock import Clock, OutOfTime


class Paths(NamedTuple):
    """What some paths add up to; infinite where there is no path."""

    cost: Floats
    time: Floats
    hold: Floats  # controller time
    length: Floats  # as in `Instance.road_length`


class Tables(NamedTuple):
    """Matrices over `[kind, from stop, to stop]`; infinite where there is no path."""

    cost: Floats  # of the cheapest leg
    time: Floats  # of the cheapest leg
    fastest: Floats  # the least time
    hold: Floats  # controller time of the AV's cheapest leg; it has no `kind` axis
    length: Floats  # of the cheapest leg, if its kind has a range; else 0


class Router:
    """Answers shortest-path queries on driving costs, to which prices on time may add."""

    def __init__(
        self, instance: Instance, hold_price: float = 0.0, time_prices: Sequence[float] = (0, 0)
    ) -> None:
        self.instance = instance
        self.road_cost = (
            instance.driving_cost + np.array(time_prices)[:, None] * instance.road_time[:, 0]
        )
        self.road_cost[AV] += hold_price * instance.road_hold
        self.graph = make_graph(instance, self.road_cost)
        self._tree = make_tree(instance)

    def measure(
        self, kind: int, blend: Blend, root: int, goals: Indices, way: int = FORWARD
    ) -> Paths:
        """The best paths from the root to each goal node, or with `BACKWARD` the other way."""
        out = np.empty((4, len(goals)))
        measure(self.graph[kind][way], self._tree, blend, int(root), goals, out)
        return Paths(*out)

    def path(self, kind: int, blend: Blend, origin: int, goal: int) -> list[int] | None:
        """The edges of the best path between two nodes."""
        if np.isinf(self.measure(kind, blend, goal, np.array([origin]), BACKWARD).cost[0]):
            return None
        edges = []
        while origin != goal:
            branch = self._tree.branches[origin]
            edges.append(int(branch.edge))
            origin = branch.parent
        return edges

    def depot_paths(self, kind: int, blend: Blend, nodes: Indices) -> tuple[Paths, Paths]:
        """The best paths from the depot to each node, and from each node back."""
        depot = self.instance.depot
        there = self.measure(kind, blend, depot, nodes, FORWARD)
        return there, self.measure(kind, blend, depot, nodes, BACKWARD)

    def depot_trees(self) -> RecordTable[Branch]:
        """`[2 * kind + way, node]`: the cheapest paths from the depot, and back to it."""
        trees = Branch.table(2 * len(KINDS), len(self._tree.branches))
        for row, (kind, way) in enumerate(product(KINDS, (FORWARD, BACKWARD))):
            self.measure(kind, CHEAPEST, self.instance.depot, np.zeros(0, np.int64), way)
            trees[row][:] = self._tree.branches
            trees["stamp"][row] = self._tree.branches["stamp"] == self._tree.stamp.value
        return trees

    def matrices(self, kind: int, blend: Blend, clock: Clock) -> Paths:
        """The best paths as `[from stop, to stop]`."""
        size = len(self.instance.stops)
        paths = Paths(*np.zeros((4, size, size)))
        self._fill(kind, blend, clock, **paths._asdict())
        return paths

    def tables(self, clock: Clock) -> Tables:
        instance, size = self.instance, len(self.instance.stops)
        cost, time, fastest = np.empty((3, len(KINDS), size, size))
        hold, length = np.empty((size, size)), np.zeros(cost.shape)
        self._fill(AV, CHEAPEST, clock, cost=cost[AV], time=time[AV], hold=hold, length=length[AV])
        self._fill(HDV, CHEAPEST, clock, cost=cost[HDV], time=time[HDV], length=length[HDV])
        if ratio(instance.road_time[HDV, 0], instance.network.cost):
            fastest[HDV] = time[HDV]
        else:
            self._fill(HDV, FASTEST, clock, time=fastest[HDV])
        if factor := av_time_ratio(instance):
            np.multiply(fastest[HDV], factor, out=fastest[AV])
        else:
            self._fill(AV, FASTEST, clock, time=fastest[AV])
        return Tables(cost, time, fastest, hold, length)

    def _fill(self, kind: int, blend: Blend, clock: Clock, **matrices: Floats) -> None:
        """Writes the paths between all stops to the matrices, which are named as in `Paths`."""
        stops = self.instance.stops
        if not self.instance.has_range:  # zeros that are never written take no memory
            matrices.pop("length", None)
        for origin, node in enumerate(stops.tolist()):
            if clock.expired:
                raise OutOfTime
            paths = self.measure(kind, blend, node, stops)
            for name, matrix in matrices.items():
                matrix[origin] = getattr(paths, name)


def ratio(top: Floats, bottom: Floats) -> float | None:
    """The factor between two proportional arrays, whose shortest paths are then the same."""
    ratios = top / bottom
    return float(ratios[0]) if len(ratios) and np.ptp(ratios) <= 1e-13 * ratios[0] else None


def av_time_ratio(instance: Instance) -> float | None:
    """The factor on an HDV's least time that gives an AV's, if one holds for all paths."""
    return ratio(*instance.road_time[:, 0]) if instance.can_drive[AV].all() else None


def along(matrix: Floats, stops: list[int]) -> float:
    """The sum of a matrix over the legs of a tour."""
    return float(matrix[[0, *stops], [*stops, 0]].sum())
