"""Chooses a pattern for each AV, so that the controllers suffice, by depth-first search."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.bounding.patterns import Patterns
from vrpsa_cli.runtime.arrays import Floats, Indices, Record, RecordTable
from vrpsa_cli.runtime.jit import inline, int64, kernel


class TickSpan(Record):
    """Where one AV's patterns that still fit are listed."""

    first: int
    end: int


class Packing(NamedTuple):
    """At depth `d`, the AVs that are left have the slots from `d` on, and slot `d` is tried."""

    costs: Floats  # [pattern]
    masks: Indices  # [pattern, word]
    options: Indices  # [depth, rank]: patterns, each AV's cheapest first
    spans: RecordTable[TickSpan]  # [depth, slot]
    busy: Indices  # [depth, controller, word]: the ticks in which so many are held
    spent: Floats  # [depth]
    best: Indices  # [depth]: patterns


def cheapest_packing(avs: list[Patterns], budget: int, limit: float) -> list[int] | None:
    """For each AV the position of its pattern, in the cheapest choice below the limit."""
    counts = np.array([len(av.costs) for av in avs])
    if not counts.all():
        return None
    starts, fewest = np.cumsum(counts) - counts, np.argsort(counts)
    costs, masks = np.concatenate([av.costs for av in avs]), np.vstack([av.masks for av in avs])
    options, spans = np.zeros((len(avs), len(costs)), np.int32), TickSpan.table(len(avs), len(avs))
    options[0] = np.arange(len(costs))
    spans[0]["first"], spans[0]["end"] = starts[fewest], (starts + counts)[fewest]
    busy = np.zeros((len(avs), min(len(avs), max(1, budget)), masks.shape[1]), np.int64)
    best = np.zeros(len(avs), np.int64)
    if pack(Packing(costs, masks, options, spans, busy, np.zeros(len(avs)), best), limit) < limit:
        return [int(at) for at in np.sort(best) - starts]
    return None


@inline
def _hold(packing: Packing, depth: int, pattern: int) -> None:
    """Adds a pattern to the controllers in use, for the next depth."""
    busy = packing.busy
    for word in range(busy.shape[2]):
        needed = packing.masks[pattern, word]
        for controller in range(busy.shape[1]):
            busy[depth + 1, controller, word] = busy[depth, controller, word] | needed
            needed &= busy[depth, controller, word]


@inline
def _fits(packing: Packing, depth: int, pattern: int) -> bool:
    last, clash = packing.busy.shape[1] - 1, 0
    for word in range(packing.masks.shape[1]):
        clash |= packing.masks[pattern, word] & packing.busy[depth, last, word]
    return clash == 0


@inline
def _narrow(packing: Packing, depth: int, slack: float) -> bool:
    """Lists for the next depth what still fits. Returns whether each AV has something."""
    costs, options, spans, count = packing.costs, packing.options, packing.spans, 0
    for slot in range(depth + 1, len(spans)):
        old, first = spans[depth, slot], count
        cheapest = costs[options[depth, old.first]]
        for at in range(old.first, old.end):
            pattern = int64(options[depth, at])
            if costs[pattern] - cheapest >= slack:
                break
            options[depth + 1, count] = pattern
            count += _fits(packing, depth + 1, pattern)
        if count == first:
            return False
        slack -= costs[options[depth + 1, first]] - cheapest
        spans[depth + 1, slot].first, spans[depth + 1, slot].end = first, count
        front = spans[depth + 1, depth + 1]  # the shortest list is tried next
        if count - first < front.end - front.first:
            spans[depth + 1, slot] = front
            front.first, front.end = first, count
    return True


@kernel
def pack(packing: Packing, limit: float) -> float:
    """Returns the cost of the cheapest choice, or the limit if there is none below it."""
    costs, options, spans, depth = packing.costs, packing.options, packing.spans, int64(0)
    while depth >= 0:
        span, least = spans[depth, depth], packing.spent[depth]
        if span.first < span.end:
            for slot in range(depth, len(spans)):
                least += costs[options[depth, spans[depth, slot].first]]
        if span.first == span.end or least >= limit:
            depth -= 1
            continue
        pattern = int64(options[depth, span.first])
        span.first += 1
        if depth + 1 == len(spans):
            limit = least
            for at in range(len(spans)):
                packing.best[at] = options[at, spans[at, at].first - 1]
            continue
        _hold(packing, depth, pattern)
        if _narrow(packing, depth, limit - least):
            packing.spent[depth + 1] = packing.spent[depth] + costs[pattern]
            depth += 1
    return limit
