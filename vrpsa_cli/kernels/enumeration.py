"""Lists every route whose reduced cost is within a gap."""

from vrpsa_cli.kernels.jit import inline, int64, kernel
from vrpsa_cli.kernels.pricing import Arcs, extend
from vrpsa_cli.problem.instance import Array


@inline
def _file(labels: Array, sets: Array, table: Array, index: int) -> bool:
    """Among paths over the same customers to the same stop, keeps the cheaper or the faster."""
    new, key = labels[index], int64(labels[index].stop)
    for word in sets[index]:
        key = (key ^ word ^ (word >> 31)) * 6364136223846793005 + 1
    slot = (key >> 33) & (len(table) - 1)
    rival = table[slot]
    while rival:
        old, same = labels[rival], labels[rival].stop == new.stop
        for word in range(sets.shape[1]):
            same = same and sets[rival, word] == sets[index, word]
        if same and old.cost <= new.cost and old.time <= new.time:
            return False
        if same and new.cost <= old.cost and new.time <= old.time:
            old.dead = 1
        rival = old.next
    new.next, table[slot] = table[slot], index
    return True


@kernel
def enumerate_routes(
    arcs: Arcs, cost: Array, labels: Array, sets: Array, table: Array, gap: float
) -> int:
    """Labels elementary paths, shortest first. `sets` gets their customers as bits.

    `table` is a zeroed hash table whose length is a power of two. Returns the number of labels; if
    that fills the array, the list is incomplete.
    """
    root = labels[0]
    root.reduced = root.load = root.time = root.cost = 0.0
    root.stop = root.dead = 0
    index, made = 0, int64(1)
    while index < made:
        label = labels[index]
        for stop in range(1, 1 if label.dead else len(cost)):
            new = labels[made]
            if sets[index, stop >> 6] >> (stop & 63) & 1 or not extend(arcs, label, stop, gap, new):
                continue
            new.cost, new.parent = label.cost + cost[label.stop, stop], index
            for word in range(sets.shape[1]):
                sets[made, word] = sets[index, word]
            sets[made, stop >> 6] |= 1 << (stop & 63)
            made += _file(labels, sets, table, made)
            if made == len(labels):
                return made
        index += 1
    return made
