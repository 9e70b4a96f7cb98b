"""Set partitioning by depth-first search, over routes with reduced costs from a linear programme.

A partition costs at least the programme's bound plus its routes' reduced costs. That cuts off
nearly all of the search, which is then far faster than a general solver.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Flags, Indices, Record, Records
from vrpsa_cli.runtime.jit import inline, int64, kernel

WORD = 63  # bits
MOST_CUSTOMERS = 2 * WORD
MOST_FOUND = 200_000
GAP_SHARES = 0.25, 0.5, 0.7, 0.85, 1.0  # cheap partitions are looked for first


class PartitionColumn(Record):
    cost: float
    reduced: float
    kind: int
    low: int  # a bit for each of its customers, in two words
    high: int


class Partitions(NamedTuple):
    found: list[Indices]  # positions of columns
    bound: float  # no other partition is cheaper


class Level(Record):
    """The search after some routes are chosen. Its first fields are what they leave."""

    cost: float  # below which the remaining routes must stay
    reduced: float
    avs: int
    hdvs: int
    low: int  # the customers to cover
    high: int
    options: int  # how many columns still fit
    tried: int  # how many of those have been looked at


class PartitionTree(NamedTuple):
    columns: Records[PartitionColumn]  # by reduced cost
    levels: Records[Level]
    options: Indices  # [level, rank]: columns
    found: Indices  # [partition, level]: columns, and then NONE


class Partitioner:
    """Columns have no negative reduced cost, and `bound` is the linear programme's."""

    def __init__(
        self,
        columns: Records[PartitionColumn],
        members: Flags,
        bound: float,
        fleet: tuple[int, int],
    ) -> None:
        """`members[column, customer]` gives the columns their bits."""
        self._order, self._bound = np.argsort(columns["reduced"], kind="stable"), bound
        rarest = np.argsort(members[self._order[: len(columns) // 4]].sum(axis=0), kind="stable")
        bits = 1 << np.arange(len(rarest)) % WORD
        levels = Level.array(min(len(rarest), sum(fleet)) + 2)
        for word, part in (("low", slice(WORD)), ("high", slice(WORD, None))):
            columns[word], levels[word] = members[:, rarest[part]] @ bits[part], bits[part].sum()
        root = levels[0]
        (root.avs, root.hdvs), root.options = fleet, len(columns)
        options = np.zeros((len(levels), len(columns)), np.int32)
        options[0] = np.arange(len(columns))
        found = np.zeros((MOST_FOUND, len(levels)), np.int32)
        self._tree = PartitionTree(columns[self._order], levels, options, found)

    def cheapest(self, cutoff: float, work: int) -> Partitions:
        """The cheapest partition below the cutoff that it finds within so many steps, if any."""
        proven = self._bound
        for share in GAP_SHARES:
            ceiling = cutoff - (1 - share) * (cutoff - self._bound)
            found, saved, work = self._search(ceiling, work, every=False)
            if work > 0:
                proven = ceiling - saved
            if found or work <= 0:
                break
        return Partitions(found[-1:], proven)

    def every(self, cutoff: float, work: int) -> list[Indices] | None:
        """All partitions below the cutoff, unless they are too many or take too many steps."""
        found, _, work = self._search(cutoff, work, every=True)
        return found if work > 0 else None

    def _search(self, ceiling: float, work: int, every: bool) -> tuple[list[Indices], float, int]:
        root = self._tree.levels[0]
        root.cost, root.reduced, root.tried = ceiling, ceiling - self._bound, 0
        count, saved, work = cover(self._tree, work, every)
        return [self._order[row[row != NONE]] for row in self._tree.found[:count]], saved, work


@inline
def _has_first(column: PartitionColumn, level: Level) -> bool:
    """Each level covers the first customer that is left: the lowest bit."""
    if level.low:
        return bool(column.low & level.low & -level.low)
    return bool(column.high & level.high & -level.high)


@inline
def _descend(tree: PartitionTree, depth: int, chosen: PartitionColumn, saved: float) -> int:
    """Fills the next level, with no options if it is hopeless. Returns the steps that it took."""
    here, below = tree.levels[depth], tree.levels[depth + 1]
    below.cost, below.reduced = here.cost - chosen.cost, here.reduced - chosen.reduced
    below.avs, below.hdvs = here.avs - (1 - chosen.kind), here.hdvs - chosen.kind
    below.low, below.high = here.low & ~chosen.low, here.high & ~chosen.high
    count = low = high = at = 0
    for at in range(here.options):
        index = tree.options[depth, at]
        column = tree.columns[index]
        if column.reduced > below.reduced - saved:
            break
        if column.low & chosen.low | column.high & chosen.high:
            continue
        if below.hdvs if column.kind else below.avs:
            tree.options[depth + 1, count] = index
            count, low, high = count + 1, low | column.low, high | column.high
    below.options, below.tried = count if low == below.low and high == below.high else 0, 0
    return at


@kernel
def cover(tree: PartitionTree, work: int, every: bool) -> tuple[int, float, int]:
    """Lists partitions: `every` one, or else ever cheaper ones.

    Returns their number, what the last of those saves on the limit, and the work that is left.
    """
    depth, count, saved = int64(0), 0, 0.0
    while depth >= 0 and work > 0:
        here = tree.levels[depth]
        if here.tried == here.options:
            depth -= 1
            continue
        column = tree.columns[tree.options[depth, here.tried]]
        here.tried, work = here.tried + 1, work - 1
        if not _has_first(column, here):
            continue
        work -= _descend(tree, depth, column, saved)
        below = tree.levels[depth + 1]
        if below.low or below.high:
            depth += 1
        elif below.cost > saved:
            for at in range(len(tree.levels)):
                index = tree.options[at, tree.levels[at].tried - 1] if at <= depth else NONE
                tree.found[count, at] = index
            count, saved = count + 1, 0.0 if every else below.cost
            if count == len(tree.found):
                work = 0
    return count, saved, work
