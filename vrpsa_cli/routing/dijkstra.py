"""Dijkstra's algorithm on a blend of cost, time, controller time and length."""

from typing import NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.problem.instance import AV, KINDS, Instance
from vrpsa_cli.routing.heap import Heap, HeapEntry, pop, push
from vrpsa_cli.runtime.arrays import Floats, Indices, Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

FORWARD, BACKWARD = 0, 1
NONE = -1  # in place of an index
Blend: TypeAlias = tuple[float, float, float, float]  # weights of those four
CHEAPEST: Blend = (1.0, 0.0, 0.0, 0.0)
FASTEST: Blend = (0.0, 1.0, 0.0, 0.0)
SHORTEST: Blend = (0.0, 0.0, 0.0, 1.0)  # only for a kind that has a range


class Arc(Record):
    """An edge as one kind of vehicle drives it at top speed."""

    cost: float
    time: float
    hold: float  # the time, if it needs a controller; else 0
    length: float  # as in `Instance.road_length`
    node: Int32  # the far end
    edge: Int32  # its position in the network


class Adjacency(NamedTuple):
    """Node `v` has the arcs `arcs[start[v] : start[v + 1]]`."""

    start: Indices
    arcs: Records[Arc]


Graph: TypeAlias = tuple[tuple[Adjacency, ...], ...]  # [kind][FORWARD or BACKWARD]


class Branch(Record):
    """The best path found between the root and one node."""

    distance: float  # under the blend
    cost: float
    time: float
    hold: float  # controller time
    length: float
    stamp: Int32  # the branch belongs to the tree only if this is the tree's stamp
    weight: Int32  # what the node counts for, in how far a tree grows
    parent: Int32  # the next node towards the root; NONE at the root
    edge: Int32  # between this node and its parent


class Stamp(Record):
    value: Int32  # raising it empties a tree at no cost


class Tree(NamedTuple):
    branches: Records[Branch]  # [node]
    stamp: Stamp
    heap: Heap
    settled: Indices  # the nodes, nearest first


def make_graph(instance: Instance, road_cost: Floats) -> Graph:
    return tuple(
        tuple(_adjacency(instance, road_cost, kind, way) for way in (FORWARD, BACKWARD))
        for kind in KINDS
    )


def _adjacency(instance: Instance, road_cost: Floats, kind: int, way: int) -> Adjacency:
    net = instance.network
    near, far = (net.tail, net.head) if way == FORWARD else (net.head, net.tail)
    usable = np.flatnonzero(instance.can_drive[kind])
    edges = usable[np.argsort(near[usable], kind="stable")]
    arcs = Arc.array(len(edges))
    arcs["node"], arcs["edge"] = far[edges], edges
    arcs["cost"] = road_cost[kind, edges]
    arcs["time"] = instance.road_time[kind, 0, edges]
    arcs["length"] = instance.road_length[kind, edges]
    if kind == AV:
        arcs["hold"] = instance.road_hold[edges]
    degrees = np.bincount(near[edges], minlength=len(net.ids))
    return Adjacency(np.append(0, np.cumsum(degrees)), arcs)


def make_tree(instance: Instance, weights: Indices | int = 1) -> Tree:
    net = instance.network
    nodes, heap = len(net.ids), HeapEntry.array(len(net.tail) + 2)
    branches = Branch.array(nodes)
    branches["weight"] = weights
    return Tree(branches, Stamp.one(), heap, np.zeros(nodes, np.int32))


@inline
def _wins_tie(cost: float, time: float, hold: float, known: Branch) -> bool:
    """Among equally distant paths, the least controller time wins; then cost and time together."""
    if abs(hold - known.hold) > 1e-12 * time:
        return hold < known.hold
    return cost / known.cost + time / known.time < 2 - 1e-12


@inner
def grow(
    graph: Adjacency, tree: Tree, blend: Blend, root: int, goal: int, beyond: int
) -> tuple[float, int]:
    """Grows the tree until `goal` is settled, and then nodes that weigh `beyond`.

    Returns the radius, below which every distance is final, and the number of settled nodes.
    """
    branches, heap = tree.branches, tree.heap
    tree.stamp.value += 1
    stamp, here = tree.stamp.value, branches[root]
    here.distance = here.cost = here.time = here.hold = here.length = 0.0
    here.stamp, here.parent = stamp, NONE
    size = push(heap, int64(0), 0.0, root)
    settled, weight, enough = 0, 0, 2**62
    while size:
        distance, node, size = pop(heap, size)
        here = branches[node]
        if distance > here.distance:
            continue
        tree.settled[settled] = node
        settled, weight = settled + 1, weight + here.weight
        if node == goal:
            enough = weight + beyond
        if weight >= enough:
            return distance, settled
        for at in range(graph.start[node], graph.start[node + 1]):
            arc = graph.arcs[at]
            there = branches[arc.node]
            reach = distance + blend[0] * arc.cost + blend[1] * arc.time + blend[2] * arc.hold
            reach += blend[3] * arc.length
            cost, time, hold = here.cost + arc.cost, here.time + arc.time, here.hold + arc.hold
            if there.stamp != stamp or reach < there.distance * (1 - 1e-12):
                there.distance, there.stamp = reach, stamp
                size = push(heap, size, reach, int64(arc.node))
            else:
                tied = reach <= there.distance * (1 + 1e-12) and there.distance > distance
                if not (tied and _wins_tie(cost, time, hold, there)):
                    continue
            there.cost, there.time, there.hold = cost, time, hold
            there.length, there.parent, there.edge = here.length + arc.length, node, arc.edge
    return np.inf, settled


@kernel
def measure(
    graph: Adjacency, tree: Tree, blend: Blend, root: int, goals: Indices, out: Floats
) -> None:
    """Fills `out[0 to 3, i]` with the four sums of the path to `goals[i]`."""
    grow(graph, tree, blend, root, goals[0] if len(goals) == 1 else NONE, int64(0))
    for at in range(len(goals)):
        branch = tree.branches[int64(goals[at])]
        if branch.stamp == tree.stamp.value:
            out[0, at], out[1, at], out[2, at] = branch.cost, branch.time, branch.hold
            out[3, at] = branch.length
        else:
            out[0, at] = out[1, at] = out[2, at] = out[3, at] = np.inf
