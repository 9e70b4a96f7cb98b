"""Lists every route whose reduced cost is within a gap."""

from vrpsa_cli.methods.bounding.pricing import (
    Arcs,
    Path,
    close,
    extend,
    service_start,
    start_at_depot,
)
from vrpsa_cli.runtime.arrays import Floats, Indices, Records
from vrpsa_cli.runtime.jit import inline, int64, kernel


@inline
def _visits(sets: Indices, index: int, stop: int) -> bool:
    return bool(sets[index, stop >> 6] >> (stop & 63) & 1)


@inline
def _no_worse(one: Path, other: Path) -> bool:
    return (
        one.cost <= other.cost and one.time <= other.time and one.reduced <= other.reduced + 1e-12
    )


@inline
def _file(labels: Records[Path], sets: Indices, table: Indices, index: int) -> bool:
    """Among paths over the same customers to the same stop, drops any that is nowhere better."""
    new, key = labels[index], int64(labels[index].stop)
    for word in sets[index]:
        key = (key ^ word ^ (word >> 31)) * 6364136223846793005 + 1
    slot = (key >> 33) & (len(table) - 1)
    rival = int64(table[slot])
    while rival:
        old = labels[rival]
        same = old.stop == new.stop
        for word in range(sets.shape[1]):
            same = same and sets[rival, word] == sets[index, word]
        if same and _no_worse(old, new):
            return False
        if same and _no_worse(new, old):
            old.dead = True
        rival = old.next
    new.next, table[slot] = table[slot], index
    return True


@kernel
def enumerate_routes(
    arcs: Arcs, cost: Floats, labels: Records[Path], sets: Indices, table: Indices, gap: float
) -> int:
    """Labels elementary paths, shortest first. `sets[label, word]` gets their customers as bits.

    `table` is a zeroed hash table whose length is a power of two. Returns the number of labels; if
    that fills the array, the list is incomplete.
    """
    start_at_depot(labels[0])
    made = int64(1)
    for index in range(len(labels)):
        if index == made:
            break
        label = labels[index]
        if label.dead:
            continue
        for stop in arcs.successors[label.stop]:
            if stop == 0:
                break
            if _visits(sets, index, int64(stop)):
                continue
            if label.load + arcs.places[stop].demand > arcs.max_load:
                continue
            room = int((1 + 1e-12 - label.load / arcs.max_load) * (arcs.by_load.shape[1] - 1))
            for option in range(arcs.time.shape[2]):
                new = labels[made]
                new.reduced = label.reduced + arcs.reduced[label.stop, stop, option]
                if not new.reduced + arcs.by_load[stop, room] <= gap:
                    break
                time = service_start(arcs, label, int64(stop), option, gap - new.reduced)
                if time < 0:
                    continue
                extend(arcs, label, int64(stop), time, new)
                new.option = option
                new.cost, new.parent = label.cost + cost[label.stop, stop, option], index
                for word in range(sets.shape[1]):
                    sets[made, word] = sets[index, word]
                sets[made, stop >> 6] |= 1 << (stop & 63)
                if _file(labels, sets, table, made):
                    close(arcs, new)
                    made += 1
                if made == len(labels):
                    return made
    return made
