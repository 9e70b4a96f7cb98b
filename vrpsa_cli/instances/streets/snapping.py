"""Puts stops on the nearest road that can reach the depot and be reached from it."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.maps.segments import SEGMENT, Segments
from vrpsa_cli.instances.maps.turns import via_nodes
from vrpsa_cli.instances.stop_lists.stops import Stop
from vrpsa_cli.problem.globe import EARTH_RADIUS, metres_between
from vrpsa_cli.problem.network import Point
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices

SAME_PLACE = 0.5  # metres along a road within which a stop shares a node


class Snap(NamedTuple):
    ends: tuple[int, int]  # of the segment, the lower node first
    share: float  # of the way from the first end to the second
    metres: float  # from the stop
    doorless: bool  # there was no other road within the limit


class _Finder:
    """Finds segments near a point, on a flat map about the middle of the network."""

    def __init__(self, segments: Segments) -> None:
        xy, self.rows = segments.xy, segments.rows
        self.ends = np.sort(np.stack([self.rows["tail"], self.rows["head"]], axis=1), axis=1)
        self.scale = np.radians(EARTH_RADIUS) * np.array([np.cos(np.radians(xy[:, 1].mean())), 1])
        self.a, self.b = (xy[end] * self.scale for end in self.ends.T)
        self.tree = KDTree((self.a + self.b) / 2, balanced_tree=False, compact_nodes=False)
        self.reach = np.linalg.norm(self.b - self.a, axis=1).max() / 2 + 1

    def near(self, point: Point, radius: float = 0.0) -> tuple[Indices, Floats, Floats]:
        """Segments that include the nearest and all within `radius`, with shares and distances."""
        flat = np.array(point) * self.scale
        radius = max(radius, self.tree.query(flat)[0]) + self.reach
        found = np.sort(self.tree.query_ball_point(flat, radius * (1 + 1e-9)))
        a, span = self.a[found], self.b[found] - self.a[found]
        shares = np.clip(((flat - a) * span).sum(axis=1) / ((span**2).sum(axis=1) + 1e-12), 0, 1)
        nearest = (a + shares[:, None] * span) / self.scale
        return found, shares, metres_between(nearest, np.array(point))

    def snap(self, stop: Stop, limit: float, cut_off: float = np.inf) -> Snap:
        """The nearest point on a road; on a doorless one only if no other is within the limit."""
        found, shares, metres = self.near(stop.point)
        if metres[best := int(np.argmin(metres))] > limit:
            raise self._too_far(stop, float(metres[best]), limit, cut_off)
        if self.rows["doorless"][found[best]]:
            found, shares, metres = self.near(stop.point, limit)
            suitable = ~self.rows["doorless"][found] & (metres <= limit)
            best = int(np.argmin(np.where(suitable, metres, np.inf) if suitable.any() else metres))
        low, high = self.ends[found[best]].tolist()
        doorless = bool(self.rows["doorless"][found[best]])
        return Snap((low, high), float(shares[best]), float(metres[best]), doorless)

    def _too_far(self, stop: Stop, metres: float, limit: float, cut_off: float) -> InputError:
        swapped = self.near(stop.point[::-1])[2].min() <= max(limit, metres / 100)
        hint = "are latitude and longitude swapped?" if swapped else f"max_snap is {limit:g} m"
        if cut_off <= limit:
            hint = f"its own road is cut off from the depot, and max_snap is {limit:g} m"
        far = f"{metres:,.0f} m" if metres < 1e4 else f"{metres / 1e3:,.0f} km"
        return InputError(f"stop {stop.id!r} is {far} from the nearest usable road; {hint}")


def depot_part(segments: Segments, depot: Stop, limit: float) -> Flags:
    """The segments of the largest strongly connected part within `limit` metres of the depot."""
    split = segments.split()
    original, part = split.original[split.part >= 0], split.part[split.part >= 0]
    if len(part) == 0:
        raise InputError("the network has no drivable road on which a round trip is possible")
    finder = _Finder(segments.only(original))
    finder.snap(depot, limit)
    found, _, metres = finder.near(depot.point, limit)
    nearby = part[found[metres <= limit]]
    largest = nearby[np.argmax(np.bincount(part)[nearby])]
    return np.isin(np.arange(len(segments.rows)), original[part == largest])


def distances(segments: Segments, stops: list[Stop]) -> list[float]:
    """From each stop to the nearest of the segments."""
    if len(segments.rows) == 0:
        return [np.inf] * len(stops)
    finder = _Finder(segments)
    return [float(finder.near(stop.point)[2].min()) for stop in stops]


def snap_stops(
    segments: Segments, stops: list[Stop], limit: float, cut_off: list[float]
) -> tuple[Segments, list[int], list[Snap]]:
    """Divides segments at the stops. Returns them, with each stop's node and how it got there.

    No stop shares a node with a barrier or a forbidden turn, since such a node gets copies.
    `cut_off` has each stop's distance to the nearest road that cannot be used.
    """
    finder, nodes, xy, added = _Finder(segments), list(segments.nodes), segments.xy, []
    snaps = [finder.snap(stop, limit, metres) for stop, metres in zip(stops, cut_off)]
    homes, copied = [0] * len(stops), via_nodes(segments.forbidden)
    cuts: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
    for at in sorted(range(len(stops)), key=lambda at: snaps[at]):
        (a, b), share = snaps[at].ends, snaps[at].share
        close = SAME_PLACE / max(0.01, float(metres_between(xy[a], xy[b])))
        last_share, last = cuts[a, b][-1] if cuts[a, b] else (0.0, a)
        if share - last_share <= close and last not in copied:
            homes[at] = last
        elif 1 - share <= close and b not in copied:
            homes[at] = b
        else:
            margin = min(close, 0.5)
            share = min(max(share, margin), 1 - margin)
            homes[at] = len(nodes)
            cuts[a, b].append((share, len(nodes)))
            nodes.append(f"stop {stops[at].id}")
            added.append(xy[a] + share * (xy[b] - xy[a]))
    divided = np.isin(finder.ends @ (len(nodes), 1), [a * len(nodes) + b for a, b in cuts])
    pieces = []
    for tail, head, metres, *rest in segments.rows[divided].tolist():
        a, b = sorted((tail, head))
        marks = [(0.0, a), *cuts[a, b], (1.0, b)]
        for (start, u), (end, v) in itertools.pairwise(marks if tail == a else marks[::-1]):
            pieces.append((u, v, max(1e-3, abs(end - start) * metres), *rest))
    rows = np.concatenate([segments.rows[~divided], np.array(pieces, dtype=SEGMENT)])
    return Segments(nodes, np.vstack([xy, *added]), rows, segments.forbidden), homes, snaps
