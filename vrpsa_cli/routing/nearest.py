"""The customers that are nearest to each stop."""

import numpy as np

from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.routing.dijkstra import CHEAPEST, FORWARD, NONE, Adjacency, Tree, grow, make_tree
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.jit import int64, kernel

STOPS_PER_CALL = 100


def nearest_customers(router: Router, count: int, clock: Clock) -> Indices:
    """`[stop, rank]`: itself first, and then by the cost of driving there in an HDV."""
    instance = router.instance
    homes, tree = instance.stops, make_tree(instance)
    near = np.zeros((len(homes), min(count, len(homes) - 1)), np.int32)
    first, following = np.full(len(instance.network.ids), NONE), np.full(len(homes), NONE)
    for stop, home in enumerate(homes[1:].tolist(), 1):
        following[stop], first[home] = first[home], stop
    for stop in range(1, len(homes), STOPS_PER_CALL):
        if clock.overdue:
            raise OutOfTime
        find_nearest(router.graph[HDV][FORWARD], tree, homes, first, following, stop, near)
    return near


@kernel
def find_nearest(
    graph: Adjacency,
    tree: Tree,
    homes: Indices,
    first: Indices,
    following: Indices,
    begin: int,
    near: Indices,
) -> None:
    """Fills some rows of `near`. The customers at a node are chained by `first` and `following`."""
    count = near.shape[1]
    for stop in range(begin, min(begin + STOPS_PER_CALL, len(homes))):
        home, nodes = int64(homes[stop]), int64(1.3 * count * len(first) / len(homes))
        for rank in range(count):
            near[stop, rank] = stop
        found, radius = 0, 0.0
        while found < count and radius < np.inf:
            radius, settled = grow(graph, tree, CHEAPEST, home, home, nodes)
            found, nodes = 1, 2 * nodes + 1
            for at in range(settled):
                other = first[tree.settled[at]]
                while other != NONE and found < count:
                    if other != stop:
                        near[stop, found] = other
                        found += 1
                    other = following[other]
