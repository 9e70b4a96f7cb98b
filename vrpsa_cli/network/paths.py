"""Shortest paths between stops."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels import paths
from vrpsa_cli.kernels.paths import BACKWARD, CHEAPEST, FASTEST, FORWARD, Blend
from vrpsa_cli.problem.instance import AV, HDV, KINDS, Array, Instance
from vrpsa_cli.runtime.clock import Clock, OutOfTime


class Tables(NamedTuple):
    """Matrices over `[kind, from stop, to stop]`; infinite where there is no path."""

    cost: Array  # of the cheapest leg
    time: Array  # of the cheapest leg
    fastest: Array
    hold: Array  # controller time of the AV's cheapest leg; it has no `kind` axis


class Router:
    """Answers shortest-path queries on one instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.graph = paths.make_graph(instance)
        self._tree = paths.make_tree(self.graph)

    def measure(
        self, kind: int, blend: Blend, root: int, goals: Array, way: int = FORWARD
    ) -> Array:
        """Three rows: the cost, time and controller time of the best path to each goal node."""
        out = np.empty((3, len(goals)))
        start, arcs = self.graph.start[kind, way], self.graph.arcs[kind, way]
        paths.measure(start, arcs, self._tree, blend, int(root), goals, out)
        return out

    def path(self, kind: int, blend: Blend, origin: int, goal: int) -> list[int] | None:
        """The edges of the best path between two nodes."""
        if np.isinf(self.measure(kind, blend, goal, np.array([origin]), BACKWARD)[0, 0]):
            return None
        edges, branches = [], self._tree.branches
        while origin != goal:
            edges.append(int(branches["edge"][origin]))
            origin = branches["parent"][origin]
        return edges

    def depot_trips(self, kind: int, blend: Blend, nodes: Array) -> tuple[Array, Array]:
        """`measure` from the depot to each node, and from each node back."""
        depot = self.instance.depot
        there, back = (self.measure(kind, blend, depot, nodes, way) for way in (FORWARD, BACKWARD))
        return there, back

    def fill(self, kind: int, blend: Blend, matrices: list[Array | None], clock: Clock) -> None:
        """Writes the cost, time and controller time between all stops to the given matrices."""
        stops = self.instance.stops
        for origin, node in enumerate(stops):
            if clock.expired:
                raise OutOfTime
            for matrix, row in zip(matrices, self.measure(kind, blend, node, stops)):
                if matrix is not None:
                    matrix[origin] = row

    def matrices(self, kind: int, blend: Blend, clock: Clock) -> Array:
        out = np.empty((3, len(self.instance.stops), len(self.instance.stops)))
        self.fill(kind, blend, list(out), clock)
        return out

    def tables(self, clock: Clock) -> Tables:
        instance, size = self.instance, len(self.instance.stops)
        cost, time, fastest = (np.empty((2, size, size)) for _ in range(3))
        hold = np.empty((size, size))
        for kind in KINDS:
            self.fill(kind, CHEAPEST, [cost[kind], time[kind], hold if kind == AV else None], clock)
        least = instance.road_time[:, 0]
        if _ratio(least[HDV], instance.network.cost):
            fastest[HDV] = time[HDV]
        else:
            self.fill(HDV, FASTEST, [None, fastest[HDV]], clock)
        if instance.budget and (ratio := _ratio(least[AV], least[HDV])):
            np.multiply(fastest[HDV], ratio, out=fastest[AV])
        else:
            self.fill(AV, FASTEST, [None, fastest[AV]], clock)
        return Tables(cost, time, fastest, hold)


def _ratio(top: Array, bottom: Array) -> float | None:
    """The factor between two proportional arrays, whose shortest paths are then the same."""
    ratios = top / bottom
    return float(ratios[0]) if len(ratios) and np.ptp(ratios) <= 1e-13 * ratios[0] else None


def along(matrix: Array, stops: list[int]) -> float:
    """The sum of a matrix over the legs of a tour."""
    return float(matrix[[0, *stops], [*stops, 0]].sum())
