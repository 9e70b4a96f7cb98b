"""ng-route labelling (Baldacci, Mingozzi and Roberti, 2011): the routes of least reduced cost."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.heap import Heap, pop, push
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, int64, kernel, lowest_bit

WORD = 63  # subset-row cuts whose states share a word; a path has two words
PARTS = 64  # of the horizon, for `Labelling.ceilings`


class Path(Record):
    """A path from the depot, stored as its last stop and the path before that."""

    reduced: float  # its reduced cost
    closed: float  # the same with the way home
    load: float
    time: float  # the start of its last service
    cost: float  # only enumeration keeps this
    memory: int  # a bit for each neighbour of `stop` that the path may not visit next
    odd: int  # a bit for each subset-row cut that is paid at the next visit to its set
    more_odd: int
    stop: Int32
    option: Int32  # of its last leg
    home: Int32  # the option of the way home
    parent: Int32
    next: Int32  # in enumeration: the path filed before it in the same hash slot, or 0
    dead: bool  # a later path dominates it


class Rival(Record):
    """A path that can still dominate others at its stop, with copies of what is compared."""

    reduced: float
    time: float
    memory: int
    odd: int
    more_odd: int
    label: int  # its position in `Labelling.labels`


class Place(Record):
    """A stop. Its last fields have a bit for each subset-row cut."""

    demand: float
    earliest: float
    latest: float
    home: float  # the least time to the depot
    sets: int
    more_sets: int
    memories: int
    more_memories: int


class Arcs(NamedTuple):
    """One vehicle kind's view of the stops, in one direction."""

    reduced: Floats  # [from stop, to stop, option]
    time: Floats  # the same: from the start of one service to the next
    successors: Indices  # [stop, rank]: the customers that may follow, and then zeros
    places: Records[Place]
    penalties: Floats  # [subset-row cut]
    # At most the reduced cost from a stop to the depot, by the room that is left:
    by_load: Floats  # [stop, bucket]
    by_time: Floats  # [stop, bucket]
    max_load: float
    horizon: float
    cut_load: float  # above which paths forget their subset-row cuts


class Labelling(NamedTuple):
    labels: Records[Path]
    heap: Heap
    fronts: RecordTable[Rival]  # [stop, rank by reduced cost]
    sizes: Indices  # [stop]: the length of its front
    neighbours: Indices  # [stop, rank]: whom a path remembers there; the stop itself is first
    bit: Indices  # [stop, other]: the rank of `other` among the neighbours, or -1
    ceilings: Floats  # [stop, part]: from which reduced cost on any path is dominated there
    taken: Flags  # [from stop, to stop]: some path has gone this way


@inline
def start_at_depot(root: Path) -> None:
    root.reduced = root.load = root.time = root.cost = 0.0
    root.memory = root.odd = root.more_odd = 0
    root.stop, root.dead, root.closed = 0, False, np.inf


@inline
def _penalty(arcs: Arcs, cuts: int, more_cuts: int, enough: float) -> float:
    """What these cuts cost together, or a part of that which is above `enough`."""
    total = 0.0
    while cuts and total <= enough:
        total, cuts = total + arcs.penalties[lowest_bit(cuts)], cuts & (cuts - 1)
    while more_cuts and total <= enough:
        total += arcs.penalties[WORD + lowest_bit(more_cuts)]
        more_cuts &= more_cuts - 1
    return total


@inline
def service_start(arcs: Arcs, label: Path, stop: int, option: int, most: float) -> float:
    """When the path can serve `stop`; -1 if too late, or to get home for a reduced cost `most`."""
    place = arcs.places[stop]
    time = max(label.time + arcs.time[label.stop, stop, option], place.earliest)
    if not (time <= place.latest and time + place.home <= arcs.horizon):
        return -1.0
    room = (1 + 1e-12 - time / arcs.horizon) * (arcs.by_time.shape[1] - 1)
    return float(time) if arcs.by_time[stop, int(room)] <= most else -1.0


@inline
def extend(arcs: Arcs, label: Path, stop: int, time: float, new: Path) -> None:
    """Completes the longer path, whose `reduced` has its last leg but no penalties yet."""
    place = arcs.places[stop]
    new.reduced += _penalty(arcs, label.odd & place.sets, label.more_odd & place.more_sets, np.inf)
    new.odd = label.odd & place.memories ^ place.sets
    new.more_odd = label.more_odd & place.more_memories ^ place.more_sets
    new.load, new.time, new.stop, new.dead = label.load + place.demand, time, stop, False
    if new.load > arcs.cut_load:
        new.odd = new.more_odd = 0


@inline
def close(arcs: Arcs, path: Path) -> None:
    """Chooses the cheapest way home that is in time."""
    path.closed = np.inf
    for option in range(arcs.time.shape[2]):
        total = path.reduced + arcs.reduced[path.stop, 0, option]
        if total < path.closed and path.time + arcs.time[path.stop, 0, option] <= arcs.horizon:
            path.closed, path.home = total, option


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
def _dominates(arcs: Arcs, one: Rival, other: Rival) -> bool:
    if one.memory & ~other.memory or one.time > other.time:
        return False
    lead = other.reduced - one.reduced
    return _penalty(arcs, one.odd & ~other.odd, one.more_odd & ~other.more_odd, lead) <= lead


@inline
def _enter_front(arcs: Arcs, work: Labelling, index: int, exact: bool, timed: bool) -> bool:
    """Files a label, unless it is dominated.

    Labels are extended in order of load, so those at one stop are made in order of load too, and
    only the other resources need comparing.
    """
    label = work.labels[index]
    front, size, at = work.fronts[label.stop], work.sizes[label.stop], 0
    new = front[len(front) - 1]  # the last entry is only for this
    new.reduced, new.time, new.label = label.reduced, label.time if timed else 0.0, index
    new.memory = label.memory if exact else 0
    new.odd, new.more_odd = (label.odd, label.more_odd) if exact else (0, 0)
    while at < size and front[at].reduced <= new.reduced:
        if _dominates(arcs, front[at], new):
            return False
        at += 1
    end = at
    for old in range(at, size):
        if _dominates(arcs, new, front[old]):
            beaten = work.labels[front[old].label]
            beaten.dead = beaten.load >= label.load
        else:
            front[end] = front[old]
            end += 1
    end = min(end, len(front) - 2)  # a full front loses its dearest entry
    if at <= end:
        for old in range(end, at, -1):
            front[old] = front[old - 1]
        front[at] = new
    work.sizes[label.stop] = end + 1
    if new.memory <= 1:  # it remembers only its own stop, as all paths there do
        ceilings = work.ceilings[label.stop]
        ceiling = new.reduced + _penalty(arcs, new.odd, new.more_odd, np.inf)
        for part in range(int(np.ceil(new.time / arcs.horizon * PARTS)), PARTS + 1):
            if ceilings[part] <= ceiling:
                break
            ceilings[part] = ceiling
    return True


@kernel
def label_routes(arcs: Arcs, work: Labelling, limit: float, exact: bool, timed: bool) -> int:
    """Labels the ng-paths from the depot that matter: all of them, if `exact` and `timed`.

    Returns the number of labels. If that fills the array, the labelling is unfinished.
    """
    labels, customers = work.labels, len(work.sizes) - 1
    for stop in range(len(work.sizes)):
        work.sizes[stop] = 0
        for part in range(PARTS + 1):
            work.ceilings[stop, part] = np.inf
    start_at_depot(labels[0])
    size, made = push(work.heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(work.heap, size)
        label = labels[index]
        if label.dead:
            continue
        here, spare = int64(label.stop), arcs.max_load * (1 + 1e-12) - label.load
        room = int(spare / arcs.max_load * (arcs.by_load.shape[1] - 1))
        for at in range(arcs.successors.shape[1] if here else customers):  # any may come first
            stop = int64(arcs.successors[here, at] if here else at + 1)
            if stop == 0:
                break
            place = arcs.places[stop]
            if label.load + place.demand > arcs.max_load:
                continue
            for option in range(arcs.time.shape[2]):
                reduced = label.reduced + arcs.reduced[here, stop, option]
                if not reduced + arcs.by_load[stop, room] <= limit:
                    break
                time = service_start(arcs, label, stop, option, limit - reduced)
                if time < 0:
                    continue
                work.taken[here, stop] = True
                if reduced >= work.ceilings[stop, int(time / arcs.horizon * PARTS)]:
                    continue
                if _remembers(work, label, stop):
                    break
                new = labels[made]
                new.reduced, new.option, new.parent = reduced, option, index
                new.memory = _memory_at(work, label, stop)
                extend(arcs, label, stop, time, new)
                if _enter_front(arcs, work, made, exact, timed):
                    close(arcs, new)
                    size = push(work.heap, size, new.load, made)
                    made += 1
                    if made == len(labels):
                        return made
    return made
