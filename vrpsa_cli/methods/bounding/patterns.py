"""The patterns of an AV's timed walks: in which of some watched ticks they hold a controller."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.bounding.timed_walks import Move, TimedWalks, TooMany
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices, Records
from vrpsa_cli.runtime.jit import inline, int64, kernel

MOST_LABELS = 10_000_000


class PatternLabels(NamedTuple):
    """Walks up to some state. State `s` has those from `first[s]` to before `first[s + 1]`."""

    costs: Floats
    masks: Indices  # [label, word]: a bit for each watched tick
    parents: Indices
    moves: Indices  # its last one
    first: Indices


class Patterns(NamedTuple):
    """Cheapest first. None is left out unless another is no dearer and holds in no other tick."""

    costs: Floats
    masks: Indices
    walks: TimedWalks
    labels: PatternLabels

    def moves(self, pick: int) -> Records[Move]:
        """Those of a walk with this pattern."""
        label, backwards = self.labels.first[-2] + pick, []
        while label:
            backwards.append(self.labels.moves[label])
            label = self.labels.parents[label]
        return self.walks.moves[np.array(backwards[::-1])]


def list_patterns(
    avs: list[TimedWalks], most_costs: Floats, ordinary: Flags, watched: Flags
) -> list[Patterns]:
    """`ordinary` has an entry for each edge, and `watched` for each tick. Put the largest AV last.

    For the last AV, ticks that no pattern of the others tells apart count as one, and ticks in
    which they hold nothing are left out. That loses no choice, and merges most of its patterns.
    """
    marks = np.eye(len(watched), dtype=bool)[:, watched]  # [tick, bit]
    others = [_patterns(av, most, ordinary, marks) for av, most in zip(avs[:-1], most_costs)]
    if others:
        words = np.vstack([patterns.masks for patterns in others])
        held = np.unpackbits(words.view(np.uint8), axis=1, count=marks.shape[1]).T
        firsts: dict[bytes, int] = {}
        classes = np.array([firsts.setdefault(row.tobytes(), len(firsts)) for row in held])
        marks[watched] = (classes[:, None] == classes) & held.any(axis=1)
    return [*others, _patterns(avs[-1], most_costs[-1], ordinary, marks)]


def _patterns(walks: TimedWalks, most_cost: float, ordinary: Flags, marks: Flags) -> Patterns:
    padded = np.zeros((len(marks), 64 * (marks.shape[1] // 64 + 1)), bool)
    padded[:, : marks.shape[1]] = marks
    words = np.packbits(padded, axis=1).view(np.int64)
    parents, moves = np.zeros((2, MOST_LABELS), np.int32)
    masks = np.zeros((MOST_LABELS, words.shape[1]), np.int64)
    first, cursors = np.zeros(len(walks.to_go) + 1, np.int64), np.zeros(len(walks.moves), np.int64)
    labels = PatternLabels(np.zeros(MOST_LABELS), masks, parents, moves, first)
    if not label_walks(walks, ordinary, words, most_cost, labels, cursors):
        raise TooMany
    ends = slice(*first[-2:])
    return Patterns(labels.costs[ends], masks[ends], walks, labels)


@inline
def _is_covered(masks: Indices, first: int, new: int) -> bool:
    """Whether a label from `first` on has no bit that the new one lacks."""
    free = ~masks[new, 0]
    for old in range(new - 1, first - 1, -1):
        if masks[old, 0] & free == 0:
            more = 0
            for word in range(1, masks.shape[1]):
                more |= masks[old, word] & ~masks[new, word]
            if more == 0:
                return True
    return False


@kernel
def label_walks(
    walks: TimedWalks,
    ordinary: Flags,
    marks: Indices,
    most_cost: float,
    labels: PatternLabels,
    cursors: Indices,
) -> bool:
    """Merges at each state, cheapest first, the labels of the states before it.

    `marks[tick, word]` has the bits that holding a controller in a tick sets, and `cursors[move]`
    is the next label to take along that move. Returns whether there was room.
    """
    moves, first, masks = walks.moves, labels.first, labels.masks
    made, end = int64(1), 0
    for state in range(1, len(walks.to_go)):
        first[state], begin = made, end
        while end < len(moves) and moves[end].head == state:
            cursors[end] = first[moves[end].tail]
            end += 1
        while made < len(masks):
            best, least = NONE, most_cost - walks.to_go[state]
            for at in range(begin, end):
                if cursors[at] < first[moves[at].tail + 1]:
                    cost = labels.costs[cursors[at]] + moves[at].cost
                    if cost <= least:
                        best, least = at, cost
            if best == NONE:
                break
            move, parent = moves[best], cursors[best]
            cursors[best] += 1
            for word in range(masks.shape[1]):
                masks[made, word] = masks[parent, word]
                if move.edge != NONE and ordinary[move.edge]:
                    for tick in range(move.start, move.end):
                        masks[made, word] |= marks[tick, word]
            if not _is_covered(masks, first[state], made):
                labels.costs[made], labels.parents[made], labels.moves[made] = least, parent, best
                made += 1
    first[-1] = made
    return made < len(masks)
