"""Labels: intervals of time with a cost that is linear over them.

Each operation reads a run of labels, writes those that follow at `write`, and returns their end.
No time is rounded, so results are exact for real values and the work does not depend on the unit.
"""

from typing import TypeAlias

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.legs import WAIT, Stretch
from vrpsa_cli.routing.usage import Piece, piece_at
from vrpsa_cli.runtime.arrays import Int32, Record, Records
from vrpsa_cli.runtime.jit import inline

RELEASED = np.inf  # the gap of a label that has no controller


class Label(Record):
    """A point of the route can be reached at any time from `lo` to `hi`."""

    lo: float
    hi: float
    cost: float  # of the route so far, if the point is reached at `lo`
    slope: float  # what each later unit of time adds
    gap: float  # if it still has a controller: the least time since it needed one; else RELEASED
    used: float  # at a stop: how much of the range
    parent: Int32  # the label at the start of the last stretch; NONE at the depot
    stretch: Int32  # that stretch
    position: Int32  # at a stop: how many legs lie behind
    option: Int32  # at a stop: the option of the next leg to try next
    next: Int32  # at a stop: the label that was kept there before this one, or NONE


Labels: TypeAlias = Records[Label]
LabelRange: TypeAlias = tuple[int, int]  # first and end
Line: TypeAlias = tuple[float, float, float, float]  # lo, hi, cost and slope


@inline
def cost_at(label: Label, time: float) -> float:
    return label.cost + label.slope * (time - label.lo)


@inline
def least(label: Label) -> float:
    return label.cost + min(0.0, label.slope) * (label.hi - label.lo)


@inline
def emit(labels: Labels, write: int, line: Line, parent: int, stretch: int, gap: float) -> int:
    """Writes a label if there is room. Returns where the next one goes."""
    if write == len(labels):
        return write
    label = labels[write]
    label.lo, label.hi, label.cost, label.slope = line
    label.parent, label.stretch, label.gap = parent, stretch, gap
    return write + 1


@inline
def charge(
    labels: Labels,
    span: LabelRange,
    write: int,
    pieces: Records[Piece],
    penalty: float,
    handover: float,
    widest_gap: float,
) -> int:
    """Adds the penalty on all blocked time so far, splitting labels where that bends.

    A label with no controller calls one `handover` earlier, and is charged up to then. A label
    whose gap is above `widest_gap` is left out.
    """
    for index in range(span[0], span[1]):
        label = labels[index]
        if label.gap > widest_gap:
            continue
        time, lead = label.lo, handover if label.gap == RELEASED else 0.0
        at = piece_at(pieces, time - lead)
        while True:
            piece, until = pieces[at], max(time, min(label.hi, pieces[at + 1].time + lead))
            blocked = piece.total + piece.rate * (time - lead - piece.time)
            cost, slope = (
                cost_at(label, time) + penalty * blocked,
                label.slope + penalty * piece.rate,
            )
            line = (time, until, cost, slope)
            write = emit(labels, write, line, label.parent, label.stretch, label.gap)
            if until >= label.hi:
                break
            time, at = until, at + 1
    return write


@inline
def drive(
    labels: Labels, span: LabelRange, write: int, stretch: Stretch, at: int, rate: float, keep: bool
) -> int:
    """Passes stretch number `at`. Each unit of time above its least costs `rate`.

    To be later, a label starts later or drives more slowly, whichever is cheaper first.
    With `keep`, labels have a controller all along.
    """
    low, high = stretch.low, stretch.high
    for index in range(span[0], span[1]):
        label, gap = labels[index], RELEASED
        if keep:
            gap = 0.0 if stretch.held else label.gap + low
        lo, hi, base, slope = label.lo, label.hi, label.cost + stretch.cost, label.slope
        if slope == rate or low == high:
            write = emit(labels, write, (lo + low, hi + high, base, slope), index, at, gap)
        elif slope > rate:
            slowest = base + rate * (high - low)
            write = emit(labels, write, (lo + low, lo + high, base, rate), index, at, gap)
            write = emit(labels, write, (lo + high, hi + high, slowest, slope), index, at, gap)
        else:
            latest = base + slope * (hi - lo)
            write = emit(labels, write, (lo + low, hi + low, base, slope), index, at, gap)
            write = emit(labels, write, (hi + low, hi + high, latest, rate), index, at, gap)
    return write


@inline
def wait(
    labels: Labels, span: LabelRange, write: int, until: float, penalty: float, keep: bool
) -> int:
    """Lets labels stand idle up to a time, at a penalty for each unit of it."""
    for index in range(span[0], span[1]):
        label = labels[index]
        gap = label.gap if keep else RELEASED
        # Whether it pays, or does no harm, to arrive first and then stand:
        soon = label.slope > penalty or (label.slope == penalty and label.hi < until)
        since = label.lo if soon else label.hi
        if since < until:
            line = (since, until, cost_at(label, since), penalty)
            write = emit(labels, write, line, index, WAIT, gap)
        if not (soon and since < until and label.hi <= until):  # it may also not stand at all
            line = (label.lo, label.hi, label.cost, label.slope)
            write = emit(labels, write, line, label.parent, label.stretch, gap)
    return write


@inline
def crop(
    labels: Labels, span: LabelRange, earliest: float, latest: float, blur: float, limit: float
) -> int:
    """Cuts away, in place, what is too early, too late or too dear. `blur` forgives rounding."""
    write = span[0]
    for index in range(span[0], span[1]):
        label = labels[index]
        if label.hi < earliest - blur or label.lo > latest + blur:
            continue
        if label.lo < earliest:
            lo = min(earliest, label.hi)
            label.cost, label.lo = cost_at(label, lo), lo
        label.hi = max(label.lo, min(label.hi, latest))
        if least(label) > limit:
            continue
        if label.slope > 0:
            label.hi = min(label.hi, label.lo + (limit - label.cost) / label.slope)
        elif label.cost > limit:
            label.lo = min(label.hi, label.lo + (limit - label.cost) / label.slope)
            label.cost = limit
        labels[write] = label
        write += 1
    return write


@inline
def trim(labels: Labels, label: Label, rival: int, tiny: float) -> bool:
    """Cuts off the ends at which a chain of rivals is no dearer. Returns whether any is left."""
    while rival != NONE:
        other = labels[rival]
        rival = other.next
        lo, hi = max(label.lo, other.lo), min(label.hi, other.hi)
        if lo > hi or other.gap > label.gap or cost_at(other, lo) > cost_at(label, lo) + tiny:
            continue
        if cost_at(other, hi) > cost_at(label, hi) + tiny or other.used > label.used:
            continue
        if lo == label.lo and hi == label.hi:
            return False
        if lo == label.lo:
            label.cost, label.lo = cost_at(label, hi), hi
        elif hi == label.hi:
            label.hi = lo
    return True
