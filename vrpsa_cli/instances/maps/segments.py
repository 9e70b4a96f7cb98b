"""Streets as directed straight segments, before they are merged into roads."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.instances.maps.road_rules import RoadRules
from vrpsa_cli.instances.maps.street_map import StreetMap
from vrpsa_cli.instances.maps.turns import Edges, Forbidden, Split, split_junctions
from vrpsa_cli.problem.globe import metres_between
from vrpsa_cli.problem.network import Id
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

SEGMENT = np.dtype(
    [
        ("tail", np.int64),  # positions in `Segments.nodes`
        ("head", np.int64),
        ("metres", np.float64),
        ("speed", np.float64),  # km/h
        ("enabled", np.bool_),  # for AVs
        ("closed", np.bool_),  # to AVs
        ("doorless", np.bool_),  # a motorway, a tunnel or a bridge
        ("local", np.bool_),  # closed to through traffic
        ("label", np.int64),  # of its street; segments with different labels are never merged
        ("street", np.int64),  # a position in `StreetMap.streets`
        ("map_tail", np.int64),  # its ends before any stop divided it
        ("map_head", np.int64),
    ]
)


@dataclass(frozen=True)
class Segments:
    nodes: list[Id | None]
    xy: Floats  # [node, longitude or latitude]
    rows: NDArray[np.void]  # of SEGMENT
    forbidden: Forbidden

    def only(self, kept: Flags | Indices) -> "Segments":
        return replace(self, rows=self.rows[kept])

    def split(self) -> Split:
        columns = (self.rows[name] for name in ("tail", "head", "map_head", "map_tail"))
        return split_junctions(len(self.nodes), Edges(*columns), self.forbidden)


def make_segments(streets: StreetMap, rules: RoadRules, labels: Indices | None = None) -> Segments:
    """`labels` has a number for each street."""
    roads, steps = [street.road for street in streets.streets], streets.steps
    # A street of several ways or classes is AV-enabled if all are, and closed if any is.
    enabled = [
        (bool(ways) and set(ways) <= rules.enabled.ways) or road.classes <= rules.enabled.classes
        for ways, road, *_ in streets.streets
    ]
    closed = [
        not (rules.closed.ways.isdisjoint(ways) and rules.closed.classes.isdisjoint(road.classes))
        for ways, road, *_ in streets.streets
    ]
    # Each street gives its steps along its nodes, and then those against them.
    allowed = np.array([road.directions for road in roads])[steps.street]
    step, back = np.nonzero(allowed & (steps.ends[:, :1] != steps.ends[:, 1:]))
    order = np.lexsort((np.where(back, -step, step), back, steps.street[step]))
    step, back, street = step[order], back[order], steps.street[step[order]]
    rows = np.zeros(len(step), dtype=SEGMENT)
    rows["tail"] = rows["map_tail"] = steps.ends[step, back]
    rows["head"] = rows["map_head"] = steps.ends[step, 1 - back]
    rows["metres"] = np.array([each.stretch for each in streets.streets])[street]
    rows["speed"] = np.array([road.speeds for road in roads])[street, back]
    rows["local"] = np.array([road.local for road in roads])[street, back]
    rows["enabled"], rows["closed"] = np.array(enabled)[street], np.array(closed)[street]
    rows["doorless"] = np.array([road.doorless for road in roads])[street]
    traffic = [min(rules.speed_factor.get(name, 1.0) for name in road.classes) for road in roads]
    rows["closed"] |= rows["speed"] > rules.closed.above_speed  # as posted
    rows["speed"] *= np.array(traffic)[street]
    rows["label"] = 0 if labels is None else labels[street]
    kept = _unrepeated(rows, len(streets.xy))
    rows = rows[kept]
    rows["street"] = street[kept]
    tails, heads = streets.xy[rows["tail"]], streets.xy[rows["head"]]
    rows["metres"] = np.maximum(0.01, rows["metres"] * metres_between(tails, heads))
    middles = (tails + heads) / 2
    rows["closed"] |= rules.closed.covers(middles)
    rows["enabled"] = (rows["enabled"] | rules.enabled.covers(middles)) & ~rows["closed"]
    forbidden = streets.forbidden | _through(streets.barriers, rows)
    return Segments(streets.ids, streets.xy, rows, forbidden)


def _unrepeated(rows: NDArray[np.void], nodes: int) -> Flags:
    """Ways that overlap can give the same segment twice."""
    _, pair, count = np.unique(
        rows["tail"] * nodes + rows["head"], return_inverse=True, return_counts=True
    )
    kept, parallel = count[pair] == 1, np.flatnonzero(count[pair] > 1)
    kept[parallel[np.unique(rows[parallel], return_index=True)[1]]] = True
    return np.asarray(kept)


def _through(barriers: list[int], rows: NDArray[np.void]) -> Forbidden:
    """At a barrier, all turns are forbidden but turning back."""
    exits = defaultdict(set)
    for via, goal in rows[np.isin(rows["tail"], barriers)][["tail", "head"]].tolist():
        exits[via].add(goal)
    entries = rows[np.isin(rows["head"], barriers)][["tail", "head"]].tolist()
    return {(origin, via, goal) for origin, via in entries for goal in exits[via] - {origin}}
