"""Streets as directed straight segments, before they are merged into roads."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.problem.instance import Point
from vrpsa_cli.runtime.arrays import Flags, Floats
from vrpsa_cli.streets import tags as osm_tags

EARTH_RADIUS = 6_371_008.8
SEGMENT = np.dtype(
    [
        ("tail", np.int64),  # positions in `Segments.nodes`
        ("head", np.int64),
        ("metres", np.float64),
        ("speed", np.float64),  # km/h
        ("enabled", np.bool_),  # for AVs
    ]
)


class Street(NamedTuple):
    """A run of nodes with the same tags. A GraphML edge can stand for several ways and classes."""

    ways: set[int]
    classes: set[str]
    tags: osm_tags.Tags
    nodes: list[Hashable]
    points: list[Point]
    metres: float | None = None  # if it is not the length of `points`


class Enabled(NamedTuple):
    """A road is AV-enabled if any of these says so."""

    classes: set[str]
    ways: set[int]
    area: list[list[Floats]]


@dataclass(frozen=True)
class Segments:
    nodes: list[Hashable]
    xy: Floats
    rows: NDArray[np.void]  # of SEGMENT

    def only(self, kept: Flags) -> "Segments":
        return replace(self, rows=self.rows[kept])


def metres_between(a: Floats, b: Floats) -> Floats:
    """The great-circle distance between rows of longitude and latitude."""
    (x0, y0), (x1, y1) = np.radians(a).T, np.radians(b).T
    half = np.sin((y1 - y0) / 2) ** 2 + np.cos(y0) * np.cos(y1) * np.sin((x1 - x0) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1))))


def make_segments(
    streets: Iterable[Street], speeds: Mapping[str, float], enabled: Enabled
) -> Segments:
    index: dict[Hashable, int] = {}
    points, rows = list[Point](), []
    for street in streets:
        for node, point in zip(street.nodes, street.points):
            if index.setdefault(node, len(points)) == len(points):
                points.append(point)
        nodes, scale = [index[node] for node in street.nodes], 1.0
        if street.metres:
            line = np.array(street.points)
            scale = street.metres / (metres_between(line[:-1], line[1:]).sum() or street.metres)
        av = street.classes <= enabled.classes or (
            bool(street.ways) and street.ways <= enabled.ways
        )
        for allowed, name, step in zip(
            osm_tags.directions(street.tags), ("forward", "backward"), (1, -1)
        ):
            if allowed:
                speed, run = osm_tags.speed(street.tags, name, speeds), nodes[::step]
                rows += [(a, b, scale, speed, av) for a, b in itertools.pairwise(run) if a != b]
    xy, table = np.array(points).reshape(-1, 2), np.array(list(dict.fromkeys(rows)), dtype=SEGMENT)
    tails, heads = xy[table["tail"]], xy[table["head"]]
    table["metres"] = np.maximum(0.01, table["metres"] * metres_between(tails, heads))
    table["enabled"] |= _inside(enabled.area, (tails + heads) / 2)
    return Segments(list(index), xy, table)


def _inside(area: list[list[Floats]], points: Floats) -> Flags:
    from matplotlib.path import Path

    inside = np.zeros(len(points), dtype=bool)
    for polygon in area:
        outline, *holes = (Path(ring).contains_points(points) for ring in polygon)
        inside |= outline & ~np.any(holes, axis=0)
    return inside
