"""The customers that are nearest to each stop."""

import numpy as np

from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.routing.dijkstra import CHEAPEST, FORWARD, Adjacency, Tree, grow, make_tree
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.jit import int64, kernel

STOPS_PER_CALL = 100


def nearest_customers(router: Router, count: int, clock: Clock) -> Indices:
    """`[stop, rank]`: itself first, and then by the cost of driving there in an HDV."""
    instance = router.instance
    homes = instance.stops
    near = np.zeros((len(homes), min(count, len(homes) - 1)), np.int32)
    residents = 1 + np.argsort(homes[1:], kind="stable")
    first = homes[residents].searchsorted(np.arange(len(instance.network.ids) + 1))
    tree = make_tree(instance, weights=np.diff(first))
    for stop in range(1, len(homes), STOPS_PER_CALL):
        if clock.overdue:
            raise OutOfTime
        find_nearest(router.graph[HDV][FORWARD], tree, homes, first, residents, stop, near)
    return near


@kernel
def find_nearest(
    graph: Adjacency,
    tree: Tree,
    homes: Indices,
    first: Indices,
    residents: Indices,
    begin: int,
    near: Indices,
) -> None:
    """Fills some rows of `near`. Node `v` has the customers `residents[first[v] : first[v + 1]]`.

    Each stop goes round a node's customers from a place of its own, so that those who share a door
    do not all have the same neighbours.
    """
    count = near.shape[1]
    for stop in range(begin, min(begin + STOPS_PER_CALL, len(homes))):
        home, place, found = int64(homes[stop]), 0, 1
        for rank in range(count):
            near[stop, rank] = stop
        while residents[first[home] + place] != stop:
            place += 1
        elsewhere = int64(count - (first[home + 1] - first[home]))
        for at in range(grow(graph, tree, CHEAPEST, home, home, elsewhere)[1]):
            node = tree.settled[at]
            size = first[node + 1] - first[node]
            for turn in range(min(size, count)):
                other = residents[first[node] + (place + turn) % size]
                if other != stop and found < count:
                    near[stop, found] = other
                    found += 1
