"""The paper's network pruning (Section 5.2, Heuristic 2)."""

from itertools import permutations

import networkx as nx
import numpy as np

from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Flags
from vrpsa_cli.runtime.clock import Clock, OutOfTime

LEAST_HELD = (1e-9, 0.0, 1.0, 0.0)


def prune(router: Router, stops: list[int], kinds: list[int], clock: Clock) -> Flags:
    """Marks the edges to keep for tours over `stops`.

    These are the cheapest paths between the stops and the depot, the paths with the least
    controller time, and each strongly connected AV-enabled part that those paths touch.
    """
    net = router.instance.network
    searches = [(kind, CHEAPEST) for kind in kinds] + [(AV, LEAST_HELD)]
    kept = np.zeros(len(net.tail), dtype=bool)
    for origin, goal in permutations(set(router.instance.stops[[0, *stops]].tolist()), 2):
        if clock.expired:
            raise OutOfTime
        for kind, blend in searches:
            kept[router.path(kind, blend, origin, goal) or []] = True
    enabled = nx.DiGraph(zip(net.tail[net.av_enabled].tolist(), net.head[net.av_enabled].tolist()))
    part = np.full(len(net.ids), -1)
    for number, nodes in enumerate(nx.strongly_connected_components(enabled)):
        part[list(nodes)] = number
    touched = np.isin(part[net.tail], part[np.concatenate([net.tail[kept], net.head[kept]])])
    return np.asarray(kept | (net.av_enabled & touched & (part[net.tail] == part[net.head])))
