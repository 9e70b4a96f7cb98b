"""Dijkstra's algorithm on a blend of cost, time and controller time."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels.heap import ENTRY, pop, push
from vrpsa_cli.kernels.jit import inner, int64, kernel, record
from vrpsa_cli.problem.instance import AV, KINDS, Array, Instance

FORWARD, BACKWARD = 0, 1
ARC = record("cost time hold", small="node edge")  # at the least time; `node` is the far end
BRANCH = record("distance cost time hold", "stamp", "parent edge")
Blend = tuple[float, float, float]  # weights of cost, time and controller time
CHEAPEST: Blend = (1.0, 0.0, 0.0)
FASTEST: Blend = (0.0, 1.0, 0.0)


class Graph(NamedTuple):
    """Adjacency lists per `[kind, way]`: node v has `arcs[start[v] : start[v + 1]]`."""

    start: Array
    arcs: Array


class Tree(NamedTuple):
    """A shortest-path tree. A branch belongs to it only if it bears the current stamp."""

    branches: Array
    stamp: Array
    heap: Array


def make_graph(instance: Instance) -> Graph:
    net = instance.network
    start = np.zeros((2, 2, len(net.ids) + 1), dtype=np.int64)
    arcs = np.zeros((2, 2, len(net.tail)), dtype=ARC)
    for kind in KINDS:
        usable = np.flatnonzero(instance.usable(kind))
        for way, (near, far) in enumerate([(net.tail, net.head), (net.head, net.tail)]):
            edges = usable[np.argsort(near[usable], kind="stable")]
            start[kind, way, 1:] = np.cumsum(np.bincount(near[edges], minlength=len(net.ids)))
            row = arcs[kind, way, : len(edges)]
            row["node"], row["edge"] = far[edges], edges
            row["cost"] = instance.road_cost[kind, edges]
            row["time"] = instance.road_time[kind, 0, edges]
            row["hold"] = row["time"] * (~net.av_enabled[edges] & (kind == AV))
    return Graph(start, arcs)


def make_tree(graph: Graph) -> Tree:
    nodes, edges = graph.start.shape[2] - 1, graph.arcs.shape[2]
    return Tree(np.zeros(nodes, BRANCH), np.zeros(1, np.int64), np.zeros(edges + 2, ENTRY))


@inner
def grow(
    start: Array, arcs: Array, tree: Tree, blend: Blend, root: int, goal: int, beyond: int
) -> tuple[float, int]:
    """Grows the tree until `beyond` more nodes than `goal` needs are settled.

    Returns the radius, below which every distance is final, and the number of settled nodes.
    Among equal paths it takes the one with the least controller time, then cost and time.
    """
    branches, heap = tree.branches, tree.heap
    tree.stamp[0] += 1
    stamp, here = tree.stamp[0], branches[root]
    here.distance = here.cost = here.time = here.hold = 0.0
    here.stamp, here.parent = stamp, -1
    size, settled, last = push(heap, int64(0), 0.0, root), 0, len(heap)
    while size:
        distance, node, size = pop(heap, size)
        here = branches[node]
        if distance > here.distance:
            continue
        settled += 1
        if node == goal:
            last = settled + beyond
        if settled >= last:
            return distance, settled
        for at in range(start[node], start[node + 1]):
            arc = arcs[at]
            there = branches[arc.node]
            reach = distance + blend[0] * arc.cost + blend[1] * arc.time + blend[2] * arc.hold
            cost, time, hold = here.cost + arc.cost, here.time + arc.time, here.hold + arc.hold
            if there.stamp != stamp or reach < there.distance * (1 - 1e-12):
                there.distance, there.stamp = reach, stamp
                size = push(heap, size, reach, int64(arc.node))
            elif reach > there.distance * (1 + 1e-12) or there.distance <= distance:
                continue
            elif abs(hold - there.hold) > 1e-12 * time:
                if hold > there.hold:
                    continue
            elif cost / there.cost + time / there.time >= 2 - 1e-12:
                continue
            there.cost, there.time, there.hold = cost, time, hold
            there.parent, there.edge = node, arc.edge
    return np.inf, settled


@kernel
def measure(
    start: Array, arcs: Array, tree: Tree, blend: Blend, root: int, goals: Array, out: Array
) -> None:
    """Fills `out[0 to 2, i]` with the cost, time and controller time of the path to `goals[i]`."""
    grow(start, arcs, tree, blend, root, goals[0] if len(goals) == 1 else -1, int64(0))
    for at in range(len(goals)):
        branch = tree.branches[goals[at]]
        if branch.stamp == tree.stamp[0]:
            out[0, at], out[1, at], out[2, at] = branch.cost, branch.time, branch.hold
        else:
            out[0, at] = out[1, at] = out[2, at] = np.inf
