"""Merges chains of like segments into roads, with at most one road per ordered pair of nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.errors import MAX_EDGES, require_within
from vrpsa_cli.instances.maps.road_rules import RoadRules
from vrpsa_cli.instances.maps.segments import Segments
from vrpsa_cli.instances.maps.turns import Edges, Split, split_junctions, via_nodes
from vrpsa_cli.problem.network import Id, Network
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices


class _Roads(NamedTuple):
    """Segments in the order of driving, one road after another."""

    rows: NDArray[np.void]
    starts: Flags  # whether a road starts with this segment

    @property
    def spans(self) -> tuple[Indices, Indices]:
        """The first and the last segment of each road."""
        first = np.flatnonzero(self.starts)
        return first, np.append(first[1:], len(self.rows)) - 1


def merge(
    segments: Segments, stops: list[int], rules: RoadRules
) -> tuple[Network, list[int], Indices, Indices]:
    """The network, with times in seconds; its node for each of `stops`; each edge's label; and
    `[tail or head, edge]`, the street on which the edge begins or ends.

    Junctions are split after merging, which leaves no new place to turn around just behind them.
    """
    junctions = [*stops, *via_nodes(segments.forbidden)]
    roads, xy = _separate(_chains(segments, junctions), np.round(segments.xy, 7))
    rows, (first, last) = roads.rows, roads.spans
    require_within(len(first), MAX_EDGES, "edges")
    # Unlike `sum`, `bincount` adds in the same way in every version of Python.
    metres = np.bincount(np.cumsum(roads.starts) - 1, rows["metres"])
    order = np.lexsort((rows["head"][last], rows["tail"][first]))
    first, last, metres = first[order], last[order], metres[order]
    edges = Edges(
        rows["tail"][first], rows["head"][last], rows["map_head"][first], rows["map_tail"][last]
    )
    split = split_junctions(len(xy), edges, segments.forbidden)
    homes = split.homes(stops)
    kept = split.part == split.part[split.tail == homes[0]].max()
    first, last, metres = (column[split.original[kept]] for column in (first, last, metres))
    used, compact = np.unique([split.tail[kept], split.head[kept]], return_inverse=True)
    points = np.fromiter(zip(*xy.T.tolist()), dtype=object)  # both directions share them
    bends = points[rows["head"]].tolist()
    network = Network(
        ids=_ids(segments, split, used),
        xy=xy[split.node[used]],
        tail=compact.reshape(2, -1)[0].copy(),
        head=compact.reshape(2, -1)[1].copy(),
        cost=metres / 1000 * rules.cost_per_km,
        time=metres * 3.6 / rows["speed"][first],
        av_enabled=rows["enabled"][first],
        av_closed=frozenset(np.flatnonzero(rows["closed"][first]).tolist()),
        time_factor=rules.time_factors(rows["speed"][first], rows["enabled"][first]),
        geometry={
            at: bends[a:b] for at, (a, b) in enumerate(zip(first.tolist(), last.tolist())) if a < b
        },
        geographic=True,
    )
    streets = rows["street"][np.stack([first, last])]
    return network, np.searchsorted(used, homes).tolist(), rows["label"][first], streets


def _ids(segments: Segments, split: Split, used: Indices) -> list[Id]:
    """A copy of a node is named after the way there, as in `25 from 24`."""
    first_copy = len(split.node) - len(split.histories)

    def name(node: int) -> Id:
        if node >= first_copy:
            own, history = int(split.node[node]), split.histories[node - first_copy]
            way_there = history[:-1] if history[-1] == own else history
            return f"{name(own)} from {' '.join(str(name(each)) for each in way_there)}"
        given = segments.nodes[node] if node < len(segments.nodes) else None
        return f"bend {node}" if given is None else given

    return [name(node) for node in used.tolist()]


def _chains(segments: Segments, kept: list[int]) -> _Roads:
    rows, onward = segments.rows, _onward(segments, kept)
    front: Indices = np.flatnonzero(~np.isin(np.arange(len(rows)), onward))
    road: Indices = np.arange(len(front))
    steps = []
    while len(front):  # all roads advance by one segment
        steps.append((road, front))
        going = onward[front] >= 0
        road, front = road[going], onward[front[going]]
    road, segment = np.hstack(steps)
    order = np.argsort(road, kind="stable")
    return _Roads(rows[segment[order]], np.diff(road[order], prepend=-1) > 0)


def _onward(segments: Segments, kept: list[int]) -> Indices:
    """The segment that follows each one within its road, or -1.

    A node is merged away if traffic can only pass through it, with no change in the road.
    """
    rows, nodes = segments.rows, len(segments.nodes)
    tail, head = rows["tail"], rows["head"]
    degree = np.bincount(tail, minlength=nodes)
    simple = (degree == np.bincount(head, minlength=nodes)) & np.isin(degree, (1, 2))
    simple[kept] = False
    # Both lists are by node. At a two-way node, each entry faces the exit to the other neighbour.
    ins, outs = np.lexsort((tail, head)), np.lexsort((-head, tail))
    ins, outs = ins[simple[head[ins]]], outs[simple[tail[outs]]]
    node = head[ins]
    other = outs[np.lexsort((head[outs], node))]
    passes = (tail[ins] != head[outs]) & ((degree[node] == 1) | (tail[ins] == head[other]))
    for trait in ("speed", "enabled", "closed", "label"):
        passes &= rows[trait][ins] == rows[trait][outs]
    simple[node[~passes]] = False
    onward = np.full(len(rows), -1)
    onward[ins[simple[node]]] = outs[simple[node]]
    return onward


def _separate(roads: _Roads, xy: Floats) -> tuple[_Roads, Floats]:
    """Keeps loops and parallel streets, by giving each extra one a node part of the way along."""
    rows, starts, (first, last) = roads.rows, roads.starts, roads.spans
    tail, head = rows["tail"], rows["head"]
    _, pair, count = np.unique(
        tail[first] * len(xy) + head[last], return_inverse=True, return_counts=True
    )
    clash = (count[pair] > 1) | (tail[first] == head[last])

    def shortest_first(span: tuple[int, int]) -> tuple[int, list[int]]:
        a, b = span
        return b - a, sorted([tail[a], *head[a : b + 1].tolist()])

    waiting = sorted(zip(first[clash], last[clash]), key=shortest_first, reverse=True)
    placed, halved = set(), []
    while waiting:
        a, b = waiting.pop()
        if tail[a] != head[b] and (tail[a], head[b]) not in placed:
            placed.add((tail[a], head[b]))
        elif a == b:
            halved.append(a)
        else:
            cut = a + np.argmin(head[a:b])  # the same node in both directions
            starts[cut + 1] = True
            waiting += [(a, cut), (cut + 1, b)]
    middles = (xy[tail[halved]] + xy[head[halved]]) / 2
    rows["metres"][halved] /= 2
    halves = rows[halved]
    halves["tail"] = head[halved] = len(xy) + np.arange(len(halved))
    starts = np.append(starts, np.ones(len(halved), dtype=bool))
    return _Roads(np.append(rows, halves), starts), np.vstack([xy, middles])
