"""Forbidden turns, modelled in the network itself so that no solver has to know of them.

A junction gets a copy for each road into it from which some turn is forbidden. That road ends at
the copy, and the copy has only the exits that are allowed. Other junctions stay as they are.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vrpsa_cli.runtime.arrays import Indices

Forbidden = dict[tuple[int, int], set[int]]  # for (from node, via node): the nodes barred next


class Split(NamedTuple):
    """Edges over the nodes, and after them the copies."""

    tail: Indices
    head: Indices
    original: Indices  # the edge that each one is, or copies
    part: Indices  # the strongly connected part that it lies in; -1 if no round trip can use it
    copies: list[tuple[int, int]]  # (from node, via node)


def split_junctions(
    nodes: int, ends: tuple[Indices, Indices], beside: tuple[Indices, Indices], forbidden: Forbidden
) -> Split:
    """`beside` has, for each edge, the map's node after its tail and the one before its head."""
    tail, head = ends[0], ends[1].copy()
    after, before = beside
    vias = [via for _, via in forbidden]
    exits = defaultdict(list)
    for edge in np.flatnonzero(np.isin(tail, vias)).tolist():
        exits[int(tail[edge])].append(edge)
    copies: dict[tuple[int, int], int] = {}
    added_tail, added = [], []
    for edge in np.flatnonzero(np.isin(head, vias)).tolist():
        origin, via = entry = int(before[edge]), int(head[edge])
        allowed = [out for out in exits[via] if after[out] not in forbidden.get((origin, via), ())]
        if len(allowed) == len(exits[via]):
            continue
        if entry not in copies:
            copies[entry] = nodes + len(copies)
            added_tail += [copies[entry]] * len(allowed)
            added += allowed
        head[edge] = copies[entry]
    original = np.append(np.arange(len(tail)), added).astype(np.int64)
    tail, head = np.append(tail, added_tail).astype(np.int64), head[original]
    size = nodes + len(copies)
    graph = coo_array((np.ones(len(tail)), (tail, head)), (size, size))
    parts = connected_components(graph, connection="strong")[1]
    part = np.where(parts[tail] == parts[head], parts[tail], -1)
    return Split(tail, head, original, part, list(copies))
