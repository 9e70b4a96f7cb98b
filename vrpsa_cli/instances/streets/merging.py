"""Merges chains of like segments into roads, with at most one road per ordered pair of nodes."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vrpsa_cli.errors import MAX_EDGES, require_within
from vrpsa_cli.instances.streets.segments import Segments
from vrpsa_cli.instances.streets.turns import split_junctions
from vrpsa_cli.problem.instance import Id, Network


class _Road(NamedTuple):
    nodes: list[int]
    metres: list[float]
    speed: float
    enabled: bool
    after_first: int  # the map's node after its first, which names it in a forbidden turn
    before_last: int


def merge(segments: Segments, stops: list[int], cost_per_km: float) -> tuple[Network, list[int]]:
    """The network, and the position in it of each node of `stops`. Times are in seconds.

    Junctions are split after merging, which leaves no new place to turn around just behind them.
    """
    xy = np.round(segments.xy, 7).tolist()
    roads = _separate(_chains(segments, {*stops, *(via for _, via in segments.forbidden)}), xy)
    tail, head, after, before = np.array(
        [(road.nodes[0], road.nodes[-1], road.after_first, road.before_last) for road in roads]
    ).T
    split = split_junctions(len(xy), (tail, head), (after, before), segments.forbidden)
    kept = split.part == split.part[split.tail == stops[0]].max()
    roads = [roads[at] for at in split.original[kept]]
    require_within(len(roads), MAX_EDGES, "edges")
    ids = [_node_id(segments, node) for node in range(len(xy))]
    for origin, via in split.copies:
        ids.append(f"{ids[via]} from {ids[origin]}")
        xy.append(xy[via])
    used, compact = np.unique([split.tail[kept], split.head[kept]], return_inverse=True)
    metres = np.array([sum(road.metres) for road in roads])
    network = Network(
        ids=[ids[node] for node in used.tolist()],
        xy=np.array(xy)[used],
        tail=compact[0].copy(),
        head=compact[1].copy(),
        cost=metres / 1000 * cost_per_km,
        time=metres * 3.6 / [road.speed for road in roads],
        av_enabled=np.array([road.enabled for road in roads]),
        geometry={
            at: [tuple(xy[node]) for node in road.nodes[1:-1]]
            for at, road in enumerate(roads)
            if len(road.nodes) > 2
        },
        geographic=True,
    )
    return network, np.searchsorted(used, stops).tolist()


def _node_id(segments: Segments, node: int) -> Id:
    name = segments.nodes[node] if node < len(segments.nodes) else None
    return name if isinstance(name, int | str) else f"bend {node}"


def _chains(segments: Segments, kept: set[int]) -> list[_Road]:
    """A node is merged away if traffic can only pass through it, with no change in the road."""
    pieces = [
        _Road([tail, head], [metres], speed, enabled, map_head, map_tail)
        for tail, head, metres, speed, enabled, _, map_tail, map_head in segments.rows.tolist()
    ]
    into, out_of = defaultdict(list), defaultdict(list)
    for piece in pieces:
        out_of[piece.nodes[0]].append(piece)
        into[piece.nodes[1]].append(piece)
    passing = {node: _passing(into[node], out_of[node]) for node in out_of.keys() - kept}
    roads = []
    for first in pieces:
        if not passing.get(first.nodes[0]):
            nodes, metres, last = list(first.nodes), list(first.metres), first
            while onward := passing.get(nodes[-1]):
                last = onward[nodes[-2]]
                nodes.append(last.nodes[1])
                metres += last.metres
            roads.append(first._replace(nodes=nodes, metres=metres, before_last=last.before_last))
    return roads


def _passing(ins: list[_Road], outs: list[_Road]) -> dict[int, _Road]:
    """For a node that traffic only passes through: the way on, by the node that it came from."""
    origins, goals = {road.nodes[0] for road in ins}, {road.nodes[1] for road in outs}
    if not len(ins) == len(outs) == len(origins) == len(goals) or len(origins | goals) != 2:
        return {}
    pairs = [(a, b) for a in ins for b in outs if a.nodes[0] != b.nodes[1]]
    if all((a.speed, a.enabled) == (b.speed, b.enabled) for a, b in pairs):
        return {a.nodes[0]: b for a, b in pairs}
    return {}


def _separate(roads: list[_Road], xy: list[list[float]]) -> list[_Road]:
    """Keeps loops and parallel streets, by giving each extra one a node part of the way along."""
    placed: dict[tuple[int, int], _Road] = {}
    waiting = sorted(roads, key=lambda road: (len(road.nodes), sorted(road.nodes)), reverse=True)
    while waiting:
        road = waiting.pop()
        nodes, metres, ends = road.nodes, road.metres, (road.nodes[0], road.nodes[-1])
        if ends[0] != ends[1] and placed.setdefault(ends, road) is road:
            continue
        if len(nodes) == 2:
            xy.append([(a + b) / 2 for a, b in zip(xy[ends[0]], xy[ends[1]])])
            nodes, metres = [ends[0], len(xy) - 1, ends[1]], [metres[0] / 2] * 2
        cut = nodes.index(min(nodes[1:-1]))  # the same node in both directions
        waiting.append(road._replace(nodes=nodes[: cut + 1], metres=metres[:cut]))
        waiting.append(road._replace(nodes=nodes[cut:], metres=metres[cut:]))
    return [placed[ends] for ends in sorted(placed)]
