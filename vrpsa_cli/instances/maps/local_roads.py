"""Roads that are closed to through traffic, such as those with `motor_vehicle=destination`.

Such roads that touch form a zone. A zone stays in the network only if a stop lies in it or behind
it. The network cannot tell vehicles apart, so a zone that stays is open to all.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from vrpsa_cli.instances.maps.segments import Segments

_PENALTY = 1e6  # a metre of a local road counts as more than any way round


def close_unneeded(segments: Segments, stops: list[int]) -> Segments:
    """Keeps the zones on each stop's way from the depot and back that is least on local roads."""
    rows, local = segments.rows, segments.rows["local"]
    if not local.any():
        return segments
    ends = rows["tail"][local], rows["head"][local]
    zone = connected_components(
        coo_array((rows["metres"][local], ends), (len(segments.nodes),) * 2)
    )[1]
    split = segments.split()
    size, homes = len(split.node), split.homes(stops)
    weight = (rows["metres"] * np.where(local, _PENALTY, 1))[split.original]
    lightest = np.argsort(weight, kind="stable")  # of parallel segments, only that one counts
    edges = lightest[np.unique((split.tail * size + split.head)[lightest], return_index=True)[1]]
    tail, head, needed = split.tail[edges], split.head[edges], []
    for near, far in ((tail, head), (head, tail)):
        graph = coo_array((weight[edges], (near, far)), (size, size)).tocsr()
        parent = dijkstra(graph, indices=homes[0], return_predecessors=True)[1]
        passed, front = np.zeros(size, dtype=bool), homes
        while len(front := np.unique(front[(front >= 0) & ~passed[front.clip(0)]])):
            passed[front] = True
            front = parent[front]
        driven = split.original[edges[passed[far] & (parent[far] == near)]]
        needed.append(zone[rows["tail"][driven[local[driven]]]])
    return segments.only(~local | np.isin(zone[rows["tail"]], np.concatenate(needed)))
