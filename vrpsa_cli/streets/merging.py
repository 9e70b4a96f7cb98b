"""Merges chains of like segments into roads, with at most one road per ordered pair of nodes."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vrpsa_cli.errors import MAX_EDGES, require_within
from vrpsa_cli.problem.instance import Id, Network
from vrpsa_cli.streets.segments import Segments


class _Road(NamedTuple):
    nodes: list[int]
    metres: list[float]
    speed: float
    enabled: bool


def merge(segments: Segments, stops: list[int], cost_per_km: float) -> tuple[Network, list[int]]:
    """The network, and the position in it of each node of `stops`. Times are in seconds."""
    xy = np.round(segments.xy, 7).tolist()
    roads = _separate(_chains(segments, set(stops)), xy)
    require_within(len(roads), MAX_EDGES, "edges")
    ends = np.array([(road.nodes[0], road.nodes[-1]) for road in roads])
    used, compact = np.unique(ends, return_inverse=True)
    metres = np.array([sum(road.metres) for road in roads])
    network = Network(
        ids=[_node_id(segments, node) for node in used.tolist()],
        xy=np.array(xy)[used],
        tail=compact[:, 0].copy(),
        head=compact[:, 1].copy(),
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
    rows = segments.rows.tolist()
    into, out_of = defaultdict(list), defaultdict(list)
    for row in rows:
        out_of[row[0]].append(row)
        into[row[1]].append(row)
    onward = {}
    for node in out_of.keys() - kept:
        ins, outs = into[node], out_of[node]
        if len(ins) == len(outs) <= 2 and len({r[0] for r in ins} | {r[1] for r in outs}) == 2:
            pairs = [(i, o) for i in ins for o in outs if i[0] != o[1]]
            if len(pairs) == len(ins) == len({o[1] for o in outs}) and all(
                i[3:] == o[3:] for i, o in pairs
            ):
                onward[node] = {i[0]: o for i, o in pairs}
    roads = []
    for tail, head, metres, speed, enabled in rows:
        if tail not in onward:
            roads.append(road := _Road([tail, head], [metres], speed, enabled))
            while head in onward:
                tail, head, metres, *_ = onward[head][tail]
                road.nodes.append(head)
                road.metres.append(metres)
    return roads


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
