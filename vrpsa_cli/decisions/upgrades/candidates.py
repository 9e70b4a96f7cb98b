"""The roads that could be upgraded, and the days as they would then be."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.network import Network, Point
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

NO_ROAD = -1


@dataclass
class Candidates:
    """A choice among them is a flag for each road."""

    days: list[Instance]  # before any upgrade
    road_of: list[Indices]  # [day][edge]; NO_ROAD if it cannot be upgraded
    entries: list[list[dict[str, Any]]]  # [road]: its rows in `upgrades.json`

    def __post_init__(self) -> None:
        self.lengths: Floats = np.array([sum(e["length"] for e in own) for own in self.entries])

    def flags(self, roads: list[int]) -> Flags:
        return np.isin(np.arange(len(self.entries)), roads)

    def edges(self, day: int, chosen: Flags) -> Flags:
        return np.asarray(np.append(chosen, False)[self.road_of[day]])

    def upgraded(self, day: int, chosen: Flags) -> Instance:
        """It has the same edges, whatever the choice."""
        net = self.days[day].network
        net = replace(net, av_enabled=net.av_enabled | self.edges(day, chosen))
        return replace(self.days[day], network=net)

    def as_built(self, chosen: Flags) -> list[Instance]:
        """All days, as a user would get them by making the upgrades in the input."""
        return [self.upgraded(day, chosen) for day in range(len(self.days))]

    def lines(self, road: int) -> list[list[Point]]:
        """Its shape, in one direction. It may be in the network of only some days."""
        for day, road_of in zip(self.days, self.road_of):
            net, edges = day.network, np.flatnonzero(road_of == road).tolist()
            if once := {frozenset((net.tail[e], net.head[e])): e for e in edges}:
                return [net.shape(edge) for edge in once.values()]
        return []


def ordinary_edges(net: Network) -> Flags:
    """Those that an AV may drive, but only with a controller."""
    ordinary = ~net.av_enabled
    ordinary[list(net.av_closed)] = False
    return ordinary


def edge_candidates(instance: Instance) -> Candidates:
    """A road is both directions of an edge. Its length is the cost of the dearer one."""
    net, roads = instance.network, defaultdict[frozenset[int], list[int]](list)
    for edge in np.flatnonzero(ordinary_edges(net)).tolist():
        roads[frozenset((net.tail[edge], net.head[edge]))].append(edge)
    road_of, entries = np.full(len(net.tail), NO_ROAD), []
    for road, edges in enumerate(roads.values()):
        road_of[edges] = road
        ends = {"from": net.ids[net.tail[edges[0]]], "to": net.ids[net.head[edges[0]]]}
        entries.append([ends | {"length": float(net.lengths[edges].max())}])
    return Candidates([instance], [road_of], entries)
