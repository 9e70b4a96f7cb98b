"""ng-route labelling (Baldacci, Mingozzi and Roberti, 2011): the routes of least reduced cost."""

from typing import NamedTuple

from vrpsa_cli.routing.heap import Heap, pop, push
from vrpsa_cli.runtime.arrays import Floats, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, int64, kernel


class Path(Record):
    """A path from the depot, stored as its last stop and the path before that."""

    reduced: float  # its reduced cost
    load: float
    time: float  # the start of its last service, on fastest legs
    cost: float  # only enumeration keeps this
    memory: int  # a bit for each neighbour of `stop` that the path may not visit next
    stop: Int32
    parent: Int32
    next: Int32  # in enumeration: the path filed before it in the same hash slot, or 0
    dead: bool  # a later path dominates it


class Rival(Record):
    """A path that can still dominate others at its stop, with copies of what is compared."""

    reduced: float
    time: float
    memory: int
    label: int  # its position in `Labelling.labels`


class Arcs(NamedTuple):
    """One vehicle kind's view of the stops, in one direction."""

    reduced: Floats  # [from stop, to stop]
    time: Floats  # [from stop, to stop]: from the start of one service to the next
    successors: Indices  # [stop, rank]: the customers that may follow
    # At most the reduced cost from a stop to the depot, by the room that is left:
    by_load: Floats  # [stop, bucket]
    by_time: Floats  # [stop, bucket]
    demand: Floats  # [stop]
    earliest: Floats  # [stop]
    latest: Floats  # [stop]
    windows: bool
    max_load: float
    horizon: float


class Labelling(NamedTuple):
    labels: Records[Path]
    heap: Heap
    fronts: RecordTable[Rival]  # [stop, rank by reduced cost]
    sizes: Indices  # [stop]: the length of its front
    neighbours: Indices  # [stop, rank]: whom a path remembers there; the stop itself is first
    bit: Indices  # [stop, other]: the rank of `other` among the neighbours, or -1


@inline
def start_at_depot(root: Path) -> None:
    root.reduced = root.load = root.time = root.cost = 0.0
    root.memory, root.stop, root.dead = 0, 0, False


@inline
def extend(arcs: Arcs, label: Path, stop: int, limit: float, new: Path) -> bool:
    """Writes the longer path to `new`, if it can still end as a route of reduced cost `limit`."""
    new.load = label.load + arcs.demand[stop]
    if new.load > arcs.max_load or stop == label.stop:
        return False
    room = (1 + 1e-12 - label.load / arcs.max_load) * (arcs.by_load.shape[1] - 1)
    new.reduced = label.reduced + arcs.reduced[label.stop, stop]
    if not new.reduced + arcs.by_load[stop, int(room)] <= limit:
        return False
    new.time = max(label.time + arcs.time[label.stop, stop], arcs.earliest[stop])
    if not (new.time <= arcs.latest[stop] and new.time + arcs.time[stop, 0] <= arcs.horizon):
        return False
    new.stop, new.dead = stop, False
    room = (1 + 1e-12 - new.time / arcs.horizon) * (arcs.by_time.shape[1] - 1)
    return bool(new.reduced + arcs.by_time[stop, int(room)] <= limit)


@inline
def _remembers(work: Labelling, label: Path, stop: int) -> bool:
    bit = work.bit[label.stop, stop]
    return bool(bit >= 0 and label.memory >> bit & 1)


@inline
def _memory_at(work: Labelling, label: Path, stop: int) -> int:
    """On going to `stop`, a path remembers that stop, and forgets all who are no neighbours."""
    memory, left, at = int64(1), label.memory, int64(0)
    while left:
        bit = int64(work.bit[stop, work.neighbours[label.stop, at]])
        if left & 1 and bit >= 0:
            memory |= 1 << bit
        left, at = left >> 1, at + 1
    return memory


@inline
def _is_subset(bits: int, others: int) -> bool:
    return bits & ~others == 0


@inline
def _enter_front(work: Labelling, index: int, exact: bool, timed: bool) -> bool:
    """Files a label, unless it is dominated.

    Labels are extended in order of load, so those at one stop are made in order of load too, and
    only the other resources need comparing.
    """
    new = work.labels[index]
    front, size, at = work.fronts[new.stop], work.sizes[new.stop], 0
    time, memory = new.time if timed else 0.0, new.memory if exact else 0
    while at < size and front[at].reduced <= new.reduced:
        if front[at].time <= time and _is_subset(front[at].memory, memory):
            return False
        at += 1
    end = at
    for old in range(at, size):
        if time <= front[old].time and _is_subset(memory, front[old].memory):
            beaten = work.labels[front[old].label]
            beaten.dead = beaten.load >= new.load
        else:
            front[end] = front[old]
            end += 1
    if end < len(front):
        for old in range(end, at, -1):
            front[old] = front[old - 1]
        entry = front[at]
        entry.reduced, entry.time, entry.memory, entry.label = new.reduced, time, memory, index
        end += 1
    work.sizes[new.stop] = end
    return True


@kernel
def label_routes(arcs: Arcs, work: Labelling, limit: float, exact: bool) -> int:
    """Labels every ng-path from the depot that matters. Without `exact` it drops many more.

    Returns the number of labels. If that fills the array, the labelling is unfinished.
    """
    labels, customers = work.labels, len(work.sizes) - 1
    for stop in range(len(work.sizes)):
        work.sizes[stop] = 0
    start_at_depot(labels[0])
    size, made = push(work.heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(work.heap, size)
        label = labels[index]
        if label.dead:
            continue
        at_depot = index == 0  # any customer may come first
        for at in range(customers if at_depot else arcs.successors.shape[1]):
            stop = int64(at + 1 if at_depot else arcs.successors[label.stop, at])
            new = labels[made]
            if _remembers(work, label, stop) or not extend(arcs, label, stop, limit, new):
                continue
            new.memory, new.parent = _memory_at(work, label, stop), index
            if _enter_front(work, made, exact, exact or arcs.windows):
                size = push(work.heap, size, new.load, made)
                made += 1
                if made == len(labels):
                    return made
    return made
