"""The problem's data. Nodes, edges and customers are referred to by position; ids are for files."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

Id: TypeAlias = int | str
Point: TypeAlias = tuple[float, float]
Vehicle: TypeAlias = Literal["av", "hdv"]

AV, HDV = 0, 1
KINDS = (AV, HDV)
VEHICLES: tuple[Vehicle, Vehicle] = ("av", "hdv")
LOAD_TOLERANCE = 1e-13  # relative; it only absorbs the rounding in sums such as 0.1 + 0.2


class Customer(NamedTuple):
    id: Id
    node: int
    demand: float


class Reference(NamedTuple):
    """The paper's yardsticks: f2, f1 and the duration of the longest route behind f2."""

    hdv_cost: float | None = None
    av_cost: float | None = None
    longest_hdv_route: float | None = None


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

    @cached_property
    def node_index(self) -> dict[Id, int]:
        return {node: index for index, node in enumerate(self.ids)}

    @cached_property
    def _by_ends(self) -> tuple[Indices, Indices]:
        keys = self.tail * len(self.ids) + self.head
        order = np.argsort(keys)
        return keys[order], order

    def edge(self, origin: Id, destination: Id) -> int | None:
        """The edge between two node ids, if there is one."""
        if origin not in self.node_index or destination not in self.node_index:
            return None
        keys, order = self._by_ends
        key = self.node_index[origin] * len(self.ids) + self.node_index[destination]
        at = int(keys.searchsorted(key))
        return int(order[at]) if at < len(keys) and keys[at] == key else None

    def edges_along(self, nodes: list[Id]) -> list[int]:
        """The edges of a walk that is known to be valid."""
        edges = [self.edge(a, b) for a, b in itertools.pairwise(nodes)]
        return [edge for edge in edges if edge is not None]

    def shape(self, edge: int) -> list[Point]:
        """The points that an edge runs through, both ends included."""
        (x0, y0), (x1, y1) = self.xy[[self.tail[edge], self.head[edge]]].tolist()
        return [(x0, y0), *self.geometry.get(edge, []), (x1, y1)]


@dataclass(frozen=True, eq=False)
class Instance:
    """A VRP-SA instance. `fleet` and `fixed_cost` are indexed by `AV` and `HDV`."""

    name: str
    network: Network = field(repr=False)
    depot: int
    customers: tuple[Customer, ...] = field(repr=False)
    capacity: float
    fleet: tuple[int, int]
    fixed_cost: tuple[float, float]
    av_cost_factor: tuple[float, float]  # on AV-enabled roads, on ordinary roads
    horizon: float
    budget: int
    time_factor: tuple[float, float] = (1.0, 1.0)
    reference: Reference = field(default_factory=Reference)
    source: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def tolerance(self) -> float:
        """How far two times may differ and still count as equal."""
        return 1e-6 * self.horizon

    @property
    def longest_route(self) -> float:
        """The checker forgives a tolerance at each end of a route, and one on its roads."""
        return self.horizon + 3 * self.tolerance

    @property
    def max_load(self) -> float:
        """The capacity as solvers use it: inside the checker's tolerance."""
        return self.capacity * (1 + LOAD_TOLERANCE / 2)

    @cached_property
    def stops(self) -> Indices:
        """The node of each stop. Stop 0 is the depot, and stop `i` is `customers[i - 1]`."""
        return np.array([self.depot, *(c.node for c in self.customers)], dtype=np.int64)

    @cached_property
    def demands(self) -> Floats:
        """The demand of each stop."""
        return np.array([0.0, *(c.demand for c in self.customers)], dtype=np.float64)

    @property
    def positions(self) -> Floats | None:
        """Where the stops are, if that is known for all."""
        xy = self.network.xy[self.stops]
        return None if np.isnan(xy).any() else xy

    @cached_property
    def road_cost(self) -> Floats:
        """What each kind of vehicle pays for each edge."""
        net = self.network
        return np.stack([net.cost * np.where(net.av_enabled, *self.av_cost_factor), net.cost])

    @cached_property
    def road_time(self) -> Floats:
        """The least and the most time on each edge, as `[kind, 0 or 1, edge]`."""
        net = self.network
        factors = np.ones((2, 2, len(net.time)))
        factors[AV] = np.array(self.time_factor)[:, None]
        for edge, factor in net.time_factor.items():
            factors[AV, :, edge] = factor
        return np.asarray(factors * net.time)

    def usable(self, kind: int) -> Flags:
        """Which edges a kind of vehicle may drive: with no controllers, AVs keep to their own."""
        return np.asarray(self.network.av_enabled | (kind == HDV or self.budget > 0))

    def fewest_vehicles(self) -> int:
        """A lower bound on the number of routes."""
        needed = np.ceil(self.demands.sum() / self.capacity * (1 - 1e-12))
        return max(int(needed), min(1, len(self.customers)))

    def most_stops(self) -> int:
        """The paper's k: the most customers that fit in one vehicle."""
        loads = np.cumsum(np.sort(self.demands[1:]))
        return int((loads <= self.capacity * (1 + 1e-12)).sum())
