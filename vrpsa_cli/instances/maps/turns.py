"""Forbidden turns, modelled in the network itself so that no solver has to know of them.

A junction gets a copy for each way of reaching it after which some exit is forbidden, or leads on
into a forbidden walk. The copy has only the exits that are allowed. Other junctions stay as they
are. So a copy remembers the last nodes passed, like a state of the Aho-Corasick automaton.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vrpsa_cli.runtime.arrays import Indices

Walk: TypeAlias = tuple[int, ...]  # nodes of the map in a row
Forbidden: TypeAlias = set[Walk]  # a turn has three nodes; one through a way has more


class Edges(NamedTuple):
    """An edge may be several steps of the map, or the part of one that a stop has cut off."""

    tail: Indices
    head: Indices
    after: Indices  # the map's next node, as the edge is entered
    before: Indices  # the map's last node before the edge ends


class Split(NamedTuple):
    """Edges over the nodes, and after them the copies."""

    tail: Indices
    head: Indices
    original: Indices  # the edge that each one is, or copies
    part: Indices  # the strongly connected part that it lies in; -1 if no round trip can use it
    node: Indices  # for each node and copy, the node
    histories: list[Walk]  # of the copies: the map's nodes that lead there

    def homes(self, stops: list[int]) -> Indices:
        """The place of each stop within the largest part at the first, which is the depot.

        It is a copy only if the stop lies on a via way that can be entered in no other way.
        """
        parts = self.part[(self.node[self.tail] == stops[0]) & (self.part >= 0)]
        largest = parts[np.argmax(np.bincount(self.part + 1)[parts + 1])]
        places = np.unique(self.tail[self.part == largest])
        nodes, first = np.unique(self.node[places], return_index=True)
        return np.asarray(places[first[nodes.searchsorted(stops)]])


def via_nodes(forbidden: Forbidden) -> set[int]:
    return {node for walk in forbidden for node in walk[1:-1]}


def split_junctions(nodes: int, edges: Edges, forbidden: Forbidden) -> Split:
    """No edge may run through a via node."""
    starts = {walk[:length] for walk in forbidden for length in range(2, len(walk))}
    by_tail = np.argsort(edges.tail, kind="stable")
    first = np.searchsorted(edges.tail[by_tail], np.arange(nodes + 1))

    def exits(node: int) -> list[int]:
        return list(by_tail[first[node] : first[node + 1]].tolist())

    def onward(history: Walk, edge: int) -> Walk | None:
        """What must be remembered after one more edge; None if that edge is forbidden."""
        after = int(edges.after[edge])
        if history[-1] == edges.tail[edge]:
            history += (after,)
        elif history[-1] != after:  # it turns round at a stop
            return ()
        tails = [history[at:] for at in range(len(history) - 2)]
        return (
            None if forbidden.intersection(tails) else next(filter(starts.__contains__, tails), ())
        )

    copies: dict[tuple[Walk, int], int] = {}
    head = edges.head.copy()
    for edge in np.flatnonzero(np.isin(edges.head, list(via_nodes(forbidden)))).tolist():
        entry = int(edges.before[edge]), int(edges.head[edge])
        if entry in starts and any(onward(entry, out) != () for out in exits(entry[1])):
            head[edge] = copies.setdefault((entry, entry[1]), nodes + len(copies))
    added, waiting = [], list(copies)
    for history, node in waiting:  # which grows
        for edge in exits(node):
            if (remembered := onward(history, edge)) is None:
                continue
            if remembered and (state := (remembered, int(edges.head[edge]))) not in copies:
                copies[state] = nodes + len(copies)
                waiting.append(state)
            added.append((copies[history, node], copies[state] if remembered else head[edge], edge))
    plain = np.stack([edges.tail, head, np.arange(len(head))], axis=1)
    tail, head, original = np.vstack([plain, np.array(added, np.int64).reshape(-1, 3)]).T
    size = nodes + len(copies)
    graph = coo_array((np.ones(len(tail)), (tail, head)), (size, size))
    parts = connected_components(graph, connection="strong")[1]
    part = np.where(parts[tail] == parts[head], parts[tail], -1)
    node_of = np.append(np.arange(nodes), [node for _, node in copies]).astype(np.int64)
    return Split(tail, head, original, part, node_of, [history for history, _ in copies])
