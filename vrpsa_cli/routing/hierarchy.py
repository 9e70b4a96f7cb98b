"""Hub labels: shortest paths between any two stops, with no table of all pairs.

This is a customisable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016). Nodes are
eliminated one by one, and shortcuts between a node's remaining neighbours keep all distances. A
node's first remaining neighbour is its parent in a tree. Every shortest path passes a common
ancestor of its ends, so a stop needs only its distances to and from its own ancestors, its hubs.
The shortcuts do not depend on the weights, which makes a change of weights cheap.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spilu

from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.routing.dijkstra import BACKWARD, FORWARD, NONE, Blend
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.jit import inline, kernel

# What is summed along a path. The distance is under the blend.
DISTANCE, TIME, HOLD, LENGTH = range(SUMS := 4)
WORK_PER_CALL = 20_000_000  # elementary steps between looks at the clock


class Shortcuts(NamedTuple):
    """Nodes are numbered by elimination. Node `v` has the arcs `start[v]` to `start[v + 1]`."""

    start: Indices
    upper: Indices  # [arc]: its later node, in rising order for each node
    depth: Indices  # [node]: in the tree; 0 at a root


class Hierarchy:
    """Stop `s` has the hubs `hubs[first[s] : first[s + 1]]`, from the root down to its own node."""

    def __init__(self, instance: Instance) -> None:
        self.instance, net = instance, instance.network
        rank = _order(len(net.ids), net.tail, net.head)
        tail, head = rank[net.tail], rank[net.head]
        low, high = np.minimum(tail, head), np.maximum(tail, head)
        self.shortcuts = _eliminate(len(rank), low, high)
        start, upper, depth = self.shortcuts
        self.homes = rank[instance.stops]
        self.first = np.append(0, np.cumsum(depth[self.homes] + 1))
        self.hubs = np.zeros(self.first[-1], np.int32)
        keys = np.repeat(np.arange(len(rank)), np.diff(start)) * len(rank) + upper
        self._arcs = keys.searchsorted(low * len(rank) + high)
        self._ways = np.where(tail < head, FORWARD, BACKWARD)

    def label(self, kind: int, blend: Blend, out: Floats, clock: Clock) -> None:
        """Fills `out[quantity, way, hub]` for paths to the hub (FORWARD) and from it (BACKWARD).

        `out` may have room for only the first quantities.
        """
        instance, net, shortcuts = self.instance, self.instance.network, self.shortcuts
        cost, time = instance.driving_cost[kind], instance.road_time[kind, 0]
        hold = instance.road_hold if kind == AV else np.zeros(len(time))
        distance = blend[0] * cost + blend[1] * time + blend[2] * hold
        sums = np.stack([distance, time, hold, instance.road_length[kind]], axis=1)
        roads = instance.can_drive[kind] & (net.tail != net.head)
        weights = np.full((2, len(shortcuts.upper), SUMS), np.inf)
        weights[self._ways[roads], self._arcs[roads]] = sums[roads]
        node = stop = 0
        scratch = np.zeros((int(shortcuts.depth.max()) + 1, SUMS))
        while stop < len(self.homes):
            if clock.overdue:
                raise OutOfTime
            if node < len(shortcuts.depth):
                node = customise(shortcuts, weights, node)
            else:
                stop = climb(
                    shortcuts, weights, self.homes, self.first, stop, scratch, self.hubs, out
                )


def _order(nodes: int, tail: Indices, head: Indices) -> Indices:
    """Each node's rank. Shortcuts are the fill of a sparse factor, which SuperLU keeps small."""
    ends = np.append(tail, head), np.append(head, tail)
    adjacent = coo_array((np.ones(len(ends[0])), ends), (nodes, nodes)).tocsc()
    matrix = (diags_array(adjacent.sum(axis=0) + 1.0) - adjacent).tocsc()
    options = {"SymmetricMode": True}
    factor = spilu(matrix, 1.0, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    return np.asarray(factor.perm_c, dtype=np.int64)


def _eliminate(nodes: int, lower: Indices, upper: Indices) -> Shortcuts:
    """The first pass counts each node's arcs, and the second files them."""
    order = np.argsort(upper, kind="stable")
    start, depth, arcs = (
        np.zeros(nodes + 1, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(0, np.int32),
    )
    for _ in range(2):
        ends, (parent, latest) = start[:-1].copy(), np.full((2, nodes), NONE)
        add_arcs(lower[order], upper[order], parent, latest, ends, arcs, depth)
        start[1:] = np.cumsum(ends - start[:-1])
        arcs = arcs if len(arcs) else np.zeros(start[-1], np.int32)
    return Shortcuts(start, arcs, depth)


@kernel
def add_arcs(
    lower: Indices,
    upper: Indices,
    parent: Indices,
    latest: Indices,
    ends: Indices,
    arcs: Indices,
    depth: Indices,
) -> None:
    """An eliminated node hands its other neighbours on to its parent (Liu, 1986).

    So the upper end of each road, in rising order, gets an arc from the lower end and from that
    one's ancestors below it. `latest[node]` is the upper end of the node's latest arc.
    """
    for road in range(len(lower)):
        node, high = lower[road], upper[road]
        while node != high and latest[node] != high:
            if len(arcs):
                arcs[ends[node]] = high
            latest[node] = high
            ends[node] += 1
            if parent[node] == NONE:
                parent[node] = high
            node = parent[node]
    for node in range(len(parent) - 1, -1, -1):
        depth[node] = 0 if parent[node] == NONE else depth[parent[node]] + 1


@inline
def _relax(known: Floats, one: Floats, other: Floats) -> None:
    """Replaces a path by the sum of two, if that is shorter."""
    if one[DISTANCE] + other[DISTANCE] < known[DISTANCE]:
        for quantity in range(SUMS):
            known[quantity] = one[quantity] + other[quantity]


@kernel
def customise(shortcuts: Shortcuts, weights: Floats, node: int) -> int:
    """Eliminates nodes from `node` on, for a while. Returns the next one.

    `weights[FORWARD, arc]` is the path up the arc, and `weights[BACKWARD, arc]` the one down.
    """
    start, upper, _ = shortcuts
    up, down, work = weights[FORWARD], weights[BACKWARD], 0
    while node < len(start) - 1 and work < WORK_PER_CALL:
        for low in range(start[node], start[node + 1]):
            across = start[upper[low]]
            for high in range(low + 1, start[node + 1]):
                while upper[across] != upper[high]:
                    across += 1
                _relax(up[across], down[low], up[high])
                _relax(down[across], down[high], up[low])
        work += (start[node + 1] - start[node]) ** 2
        node += 1
    return node


@kernel
def climb(
    shortcuts: Shortcuts,
    weights: Floats,
    homes: Indices,
    first: Indices,
    stop: int,
    paths: Floats,
    hubs: Indices,
    out: Floats,
) -> int:
    """Labels stops from `stop` on, for a while, and returns the next. `paths` is scratch space."""
    start, upper, depth = shortcuts
    work = 0
    while stop < len(homes) and work < WORK_PER_CALL:
        for way in range(2):
            node = homes[stop]
            for level in range(depth[node] + 1):
                paths[level, DISTANCE] = np.inf if level < depth[node] else 0.0
                paths[level, TIME] = paths[level, HOLD] = paths[level, LENGTH] = 0.0
            for level in range(depth[node], -1, -1):
                hubs[first[stop] + level] = node
                for quantity in range(len(out)):
                    out[quantity, way, first[stop] + level] = paths[level, quantity]
                for arc in range(start[node], start[node + 1]):
                    _relax(paths[depth[upper[arc]]], paths[level], weights[way, arc])
                work += start[node + 1] - start[node]
                if level:
                    node = upper[start[node]]
        stop += 1
    return stop
