"""ng-route labelling (Baldacci, Mingozzi and Roberti, 2011): the routes of least reduced cost."""

from typing import NamedTuple

from vrpsa_cli.kernels.heap import pop, push
from vrpsa_cli.kernels.jit import Record, inline, int64, kernel, record
from vrpsa_cli.problem.instance import Array

# `memory` has a bit for each neighbour of `stop` that the path may not visit next.
PATH = record("reduced load time cost", "memory", "stop parent dead next")
FRONT = record("reduced time", "memory label")


class Arcs(NamedTuple):
    """One vehicle kind's view of the stops, in one direction."""

    reduced: Array
    time: Array
    successors: Array  # per stop, the customers that may follow
    completion: Array  # [stop, load bucket]: at most the reduced cost from that stop to the depot
    demand: Array
    max_load: float
    horizon: float


class Labelling(NamedTuple):
    labels: Array
    heap: Array
    fronts: Array  # per stop, the labels that can still dominate, by reduced cost
    sizes: Array
    neighbours: Array  # per stop, whom a path remembers there; the stop itself is first
    bit: Array  # [stop, other]: the position of `other` among the neighbours, or -1


@inline
def extend(arcs: Arcs, label: Record, stop: int, limit: float, new: Record) -> bool:
    """Writes the longer path to `new`, if it can still end as a route of reduced cost `limit`."""
    new.load = label.load + arcs.demand[stop]
    if new.load > arcs.max_load or stop == label.stop:
        return False
    room = (1 + 1e-12 - label.load / arcs.max_load) * (arcs.completion.shape[1] - 1)
    new.reduced = label.reduced + arcs.reduced[label.stop, stop]
    if not new.reduced + arcs.completion[stop, int(room)] <= limit:
        return False
    new.time, new.stop, new.dead = label.time + arcs.time[label.stop, stop], stop, 0
    return bool(new.time + arcs.time[stop, 0] <= arcs.horizon)


@inline
def _remember(work: Labelling, label: Record, stop: int) -> int:
    memory, left, at = int64(1), label.memory, int64(0)
    while left:
        bit = int64(work.bit[stop, work.neighbours[label.stop, at]])
        if left & 1 and bit >= 0:
            memory |= 1 << bit
        left, at = left >> 1, at + 1
    return memory


@inline
def _enter_front(work: Labelling, index: int, exact: bool) -> bool:
    """Files a label, unless it is dominated.

    Labels are extended in order of load, so those at one stop are made in order of load too, and
    only the other resources need comparing.
    """
    new = work.labels[index]
    front, size, at = work.fronts[new.stop], work.sizes[new.stop], 0
    time, memory = (new.time, new.memory) if exact else (0.0, 0)
    while at < size and front[at].reduced <= new.reduced:
        if front[at].time <= time and front[at].memory & ~memory == 0:
            return False
        at += 1
    end = at
    for old in range(at, size):
        if time <= front[old].time and memory & ~front[old].memory == 0:
            beaten = work.labels[front[old].label]
            beaten.dead = beaten.load >= new.load
        else:
            front[end] = front[old]
            end += 1
    if end < len(front):
        for old in range(end, at, -1):
            front[old] = front[old - 1]
        entry, end = front[at], end + 1
        entry.reduced, entry.time, entry.memory, entry.label = new.reduced, time, memory, index
    work.sizes[new.stop] = end
    return True


@kernel
def label_routes(arcs: Arcs, work: Labelling, limit: float, exact: bool) -> int:
    """Labels every ng-path from the depot that matters. Without `exact` it drops many more.

    Returns the number of labels. If that fills the array, the labelling is unfinished.
    """
    labels = work.labels
    for stop in range(len(work.sizes)):
        work.sizes[stop] = 0
    root = labels[0]
    root.reduced = root.load = root.time = 0.0
    root.memory = root.stop = root.dead = 0
    size, made = push(work.heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(work.heap, size)
        label = labels[index]
        if label.dead:
            continue
        for at in range(arcs.successors.shape[1] if index else len(work.sizes) - 1):
            stop = int64(arcs.successors[label.stop, at] if index else at + 1)
            bit, new = work.bit[label.stop, stop], labels[made]
            if (bit >= 0 and label.memory >> bit & 1) or not extend(arcs, label, stop, limit, new):
                continue
            new.memory, new.parent = _remember(work, label, stop), index
            if _enter_front(work, made, exact):
                size, made = push(work.heap, size, new.load, made), made + 1
                if made == len(labels):
                    return made
    return made
