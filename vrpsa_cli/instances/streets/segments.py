"""Streets as directed straight segments, before they are merged into roads."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.formats.geojson import Polygon
from vrpsa_cli.instances.streets import tags as rules
from vrpsa_cli.instances.streets.street_map import Street, StreetMap
from vrpsa_cli.instances.streets.turns import Forbidden
from vrpsa_cli.problem.instance import Point
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

EARTH_RADIUS = 6_371_008.8
SEGMENT = np.dtype(
    [
        ("tail", np.int64),  # positions in `Segments.nodes`
        ("head", np.int64),
        ("metres", np.float64),
        ("speed", np.float64),  # km/h
        ("enabled", np.bool_),  # for AVs
        ("doorless", np.bool_),  # a motorway, a tunnel or a bridge
        ("map_tail", np.int64),  # its ends before any stop divided it
        ("map_head", np.int64),
    ]
)


class Enabled(NamedTuple):
    """A road is AV-enabled if any of these says so."""

    classes: set[str]
    ways: set[int]
    area: list[Polygon]


@dataclass(frozen=True)
class Segments:
    nodes: list[Hashable]
    xy: Floats  # [node, longitude or latitude]
    rows: NDArray[np.void]  # of SEGMENT
    forbidden: Forbidden

    def only(self, kept: Flags | Indices) -> "Segments":
        return replace(self, rows=self.rows[kept])


def metres_between(a: Floats, b: Floats) -> Floats:
    """The great-circle distance between rows of longitude and latitude."""
    (x0, y0), (x1, y1) = np.radians(a).T, np.radians(b).T
    half = np.sin((y1 - y0) / 2) ** 2 + np.cos(y0) * np.cos(y1) * np.sin((x1 - x0) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1))))


def make_segments(streets: StreetMap, speeds: Mapping[str, float], enabled: Enabled) -> Segments:
    index: dict[Hashable, int] = {}
    points, rows = list[Point](), []
    for street in streets.streets:
        for node, point in zip(street.nodes, street.points):
            if node not in index:
                index[node] = len(points)
                points.append(point)
        nodes, scale = [index[node] for node in street.nodes], _length_factor(street)
        by_id = bool(street.ways) and street.ways <= enabled.ways
        av = by_id or rules.classes(street.tags) <= enabled.classes
        doorless = rules.has_no_doors(street.tags)
        for allowed, name, run in zip(street.directions, rules.DIRECTIONS, (nodes, nodes[::-1])):
            if allowed:
                speed = street.speed or rules.speed(street.tags, name, speeds)
                pairs = [(a, b) for a, b in itertools.pairwise(run) if a != b]
                rows += [(a, b, scale, speed, av, doorless, a, b) for a, b in pairs]
    xy, table = np.array(points).reshape(-1, 2), np.array(list(dict.fromkeys(rows)), dtype=SEGMENT)
    tails, heads = xy[table["tail"]], xy[table["head"]]
    table["metres"] = np.maximum(0.01, table["metres"] * metres_between(tails, heads))
    table["enabled"] |= _inside(enabled.area, (tails + heads) / 2)
    return Segments(list(index), xy, table, _forbidden(streets, index, table))


def _length_factor(street: Street) -> float:
    """The length that the file states, over that of the street's points."""
    if not street.metres:
        return 1.0
    line = np.array(street.points)
    return float(street.metres / (metres_between(line[:-1], line[1:]).sum() or street.metres))


def _forbidden(streets: StreetMap, index: dict[Hashable, int], rows: NDArray[np.void]) -> Forbidden:
    """The map's forbidden turns. At a barrier, all but turning back are."""
    forbidden: Forbidden = defaultdict(set)
    for origin, via, goal in streets.forbidden:
        if origin in index and via in index and goal in index:
            forbidden[index[origin], index[via]].add(index[goal])
    barriers = [index[node] for node in streets.barriers if node in index]
    exits = defaultdict(set)
    for via, goal in rows[np.isin(rows["tail"], barriers)][["tail", "head"]].tolist():
        exits[via].add(goal)
    for origin, via in rows[np.isin(rows["head"], barriers)][["tail", "head"]].tolist():
        forbidden[origin, via] |= exits[via] - {origin}
    return dict(forbidden)


def _inside(area: list[Polygon], points: Floats) -> Flags:
    inside, unused = np.zeros(len(points), dtype=bool), 0
    for polygon in area:
        from matplotlib.path import Path

        outline, *holes = (Path(ring).contains_points(points) for ring in polygon)
        within = outline & ~np.any(holes, axis=0)
        inside |= within
        unused += not within.any()
    if unused:
        question = "are their coordinates swapped? GeoJSON has the longitude first"
        logging.getLogger("vrpsa").warning(
            "Warning: %d of %d polygons in the AV area hold no road; %s.",
            unused,
            len(area),
            question,
        )
    return inside
