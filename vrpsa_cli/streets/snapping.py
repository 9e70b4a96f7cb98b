"""Puts stops on the nearest road that can reach the depot and be reached from it."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.instance import Point
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.streets.segments import EARTH_RADIUS, SEGMENT, Segments, metres_between

SAME_PLACE = 0.5  # metres along a road within which a stop shares a node


class Stop(NamedTuple):
    id: str
    point: Point  # longitude, latitude
    demand: float


class Snap(NamedTuple):
    ends: tuple[int, int]  # of the segment, the lower node first
    share: float  # of the way from the first end to the second
    metres: float


class _Finder:
    """Finds segments near a point, on a flat map about the middle of the network."""

    def __init__(self, segments: Segments) -> None:
        self.xy, rows = segments.xy, segments.rows
        self.ends = np.sort(np.stack([rows["tail"], rows["head"]], axis=1), axis=1)
        self.scale = np.radians(EARTH_RADIUS) * np.array(
            [np.cos(np.radians(self.xy[:, 1].mean())), 1]
        )
        self.a, self.b = (self.xy[end] * self.scale for end in self.ends.T)
        self.tree = KDTree((self.a + self.b) / 2)
        self.reach = np.linalg.norm(self.b - self.a, axis=1).max() / 2 + 1

    def near(self, point: Point, radius: float = 0.0) -> tuple[Indices, Floats, Floats]:
        """Segments that include the nearest and all within `radius`, with shares and distances."""
        flat = np.array(point) * self.scale
        radius = max(radius, self.tree.query(flat)[0]) + self.reach
        found = np.sort(self.tree.query_ball_point(flat, radius))
        a, span = self.a[found], self.b[found] - self.a[found]
        shares = np.clip(((flat - a) * span).sum(axis=1) / ((span**2).sum(axis=1) + 1e-12), 0, 1)
        return (
            found,
            shares,
            metres_between((a + shares[:, None] * span) / self.scale, np.array(point)),
        )

    def snap(self, stop: Stop, limit: float) -> Snap:
        found, shares, metres = self.near(stop.point)
        if metres[best := int(np.argmin(metres))] > limit:
            swapped = self.near(stop.point[::-1])[2].min() <= max(limit, metres[best] / 100)
            hint = "are latitude and longitude swapped?" if swapped else f"max_snap is {limit:g} m"
            far = (
                f"{metres[best]:,.0f} m" if metres[best] < 1e4 else f"{metres[best] / 1e3:,.0f} km"
            )
            raise InputError(f"stop {stop.id!r} is {far} from the nearest usable road; {hint}")
        low, high = self.ends[found[best]].tolist()
        return Snap((low, high), float(shares[best]), float(metres[best]))


def depot_part(segments: Segments, depot: Stop, limit: float) -> Segments:
    """The largest strongly connected part that passes within `limit` metres of the depot."""
    rows, size = segments.rows, len(segments.nodes)
    graph = coo_array((np.ones(len(rows)), (rows["tail"], rows["head"])), (size, size))
    parts = connected_components(graph, connection="strong")[1]
    segments = segments.only(parts[rows["tail"]] == parts[rows["head"]])
    if len(segments.rows) == 0:
        raise InputError("the network has no drivable road on which a round trip is possible")
    finder, part = _Finder(segments), parts[segments.rows["tail"]]
    finder.snap(depot, limit)
    found, _, metres = finder.near(depot.point, limit)
    nearby = part[found[metres <= limit]]
    return segments.only(part == nearby[np.argmax(np.bincount(part)[nearby])])


def snap_stops(
    segments: Segments, stops: list[Stop], limit: float
) -> tuple[Segments, list[int], list[float]]:
    """Splits segments at the stops. Returns them, with each stop's node and distance moved."""
    finder, nodes, xy = _Finder(segments), list(segments.nodes), list(segments.xy)
    snaps, homes = [finder.snap(stop, limit) for stop in stops], [0] * len(stops)
    cuts: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
    for at in sorted(range(len(stops)), key=lambda at: snaps[at]):
        (a, b), share, _ = snaps[at]
        length = float(metres_between(xy[a], xy[b]))
        last_share, last = cuts[a, b][-1] if cuts[a, b] else (0.0, a)
        if (share - last_share) * length <= SAME_PLACE:
            homes[at] = last
        elif (1 - share) * length <= SAME_PLACE:
            homes[at] = b
        else:
            homes[at] = len(nodes)
            cuts[a, b].append((share, len(nodes)))
            nodes.append(f"stop {stops[at].id}")
            xy.append(xy[a] + share * (xy[b] - xy[a]))
    split = np.isin(finder.ends @ (len(nodes), 1), [a * len(nodes) + b for a, b in cuts])
    pieces = []
    for tail, head, metres, *kind in segments.rows[split].tolist():
        a, b = sorted((tail, head))
        marks = [(0.0, a), *cuts[a, b], (1.0, b)][:: 1 if tail == a else -1]
        pieces += [
            (u, v, abs(t - s) * metres, *kind) for (s, u), (t, v) in itertools.pairwise(marks)
        ]
    rows = np.concatenate([segments.rows[~split], np.array(pieces, dtype=SEGMENT)])
    return Segments(nodes, np.array(xy), rows), homes, [snap.metres for snap in snaps]
