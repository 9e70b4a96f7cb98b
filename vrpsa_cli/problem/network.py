"""The road network. Nodes and edges are referred to by position; ids are for files."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from vrpsa_cli.problem.globe import metres_between
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

Id: TypeAlias = int | str
Point: TypeAlias = tuple[float, float]
NO_EDGE = -1


@dataclass(frozen=True, eq=False)
class Network:
    """A directed road network, with one array entry per edge."""

    ids: list[Id]
    xy: Floats  # a row per node; NaN where no position is known
    tail: Indices
    head: Indices
    cost: Floats
    time: Floats
    av_enabled: Flags
    time_factor: dict[int, tuple[float, float]] = field(default_factory=dict)
    geometry: dict[int, list[Point]] = field(default_factory=dict)  # bends between an edge's ends
    geographic: bool = False  # x is longitude, y is latitude, and times are seconds
    av_closed: frozenset[int] = frozenset()  # edges that no AV may drive
    length: Floats | None = None  # which a range limits; without it, the cost

    @property
    def lengths(self) -> Floats:
        return self.cost if self.length is None else self.length

    @property
    def is_map(self) -> bool:
        return self.geographic and not np.isnan(self.xy).any()

    @cached_property
    def kilometres(self) -> Floats:
        """Of each edge of a map: as stated, or else along its shape."""
        if self.length is not None:
            return self.length
        shapes = list(map(self.shape, range(len(self.tail))))
        ends = np.reshape([pair for shape in shapes for pair in pairwise(shape)], (-1, 2, 2))
        edges = np.repeat(np.arange(len(shapes)), [len(shape) - 1 for shape in shapes])
        return np.bincount(edges, metres_between(ends[:, 0], ends[:, 1]), len(shapes)) / 1000

    @cached_property
    def node_index(self) -> dict[Id, int]:
        return {node: index for index, node in enumerate(self.ids)}

    @cached_property
    def _by_ends(self) -> tuple[Indices, Indices]:
        """The edges sorted by a key of their ends, with a last key that is above any other."""
        keys = np.append(self.tail * len(self.ids) + self.head, len(self.ids) ** 2)
        order = np.argsort(keys)
        return keys[order], order

    def edges_along(self, nodes: list[Id]) -> Indices:
        """The edge between each two node ids of a walk, or NO_EDGE."""
        keys, order = self._by_ends
        walk = np.array([self.node_index.get(node, -1) for node in nodes], dtype=np.int64)
        wanted = np.where(
            (walk[:-1] < 0) | (walk[1:] < 0), -1, walk[:-1] * len(self.ids) + walk[1:]
        )
        at = keys.searchsorted(wanted)
        return np.where(keys[at] == wanted, order[at], NO_EDGE)

    def shape(self, edge: int) -> list[Point]:
        """The points that an edge runs through, both ends included."""
        (x0, y0), (x1, y1) = self.xy[[self.tail[edge], self.head[edge]]].tolist()
        return [(x0, y0), *self.geometry.get(edge, []), (x1, y1)]
