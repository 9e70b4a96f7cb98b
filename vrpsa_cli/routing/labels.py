"""Labels: intervals of time with a cost that is linear over them.

Each operation reads a run of labels, `labels[first:end]`, and writes the run that follows from it.
No time is rounded, so results are exact for real values and the work does not depend on the unit.
"""

from typing import TypeAlias

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.legs import Stretch
from vrpsa_cli.routing.usage import Piece, piece_at
from vrpsa_cli.runtime.arrays import Int32, Record, Records
from vrpsa_cli.runtime.jit import inline


class Label(Record):
    """A point of the route can be reached at any time from `lo` to `hi`."""

    lo: float
    hi: float
    cost: float  # of the route so far, if the point is reached at `lo`
    slope: float  # what each later unit of time adds
    parent: Int32  # the label at the start of the last stretch; NONE at the depot
    stretch: Int32  # that stretch
    position: Int32  # at a stop: how many legs lie behind
    option: Int32  # at a stop: the option of the next leg to try next
    next: Int32  # at a stop: the label that was kept there before this one, or NONE


Labels: TypeAlias = Records[Label]
Line: TypeAlias = tuple[float, float, float, float]  # lo, hi, cost and slope


@inline
def cost_at(label: Label, time: float) -> float:
    return label.cost + label.slope * (time - label.lo)


@inline
def least(label: Label) -> float:
    return label.cost + min(0.0, label.slope) * (label.hi - label.lo)


@inline
def emit(labels: Labels, write: int, line: Line, parent: int, stretch: int) -> int:
    """Writes a label if there is room. Returns where the next one goes."""
    if write == len(labels):
        return write
    label = labels[write]
    label.lo, label.hi, label.cost, label.slope = line
    label.parent, label.stretch = parent, stretch
    return write + 1


@inline
def charge(
    labels: Labels, first: int, end: int, pieces: Records[Piece], count: int, price: float
) -> int:
    """Adds the priced blocked time since the start of the day, splitting labels where that bends.

    The new run starts at `end`. Returns its end.
    """
    write = end
    for index in range(first, end):
        label = labels[index]
        time = label.lo
        at = piece_at(pieces, count, time)
        while True:
            piece, until = pieces[at], min(label.hi, pieces[at + 1].time)
            blocked = piece.total + piece.rate * (time - piece.time)
            cost, slope = cost_at(label, time) + price * blocked, label.slope + price * piece.rate
            write = emit(labels, write, (time, until, cost, slope), label.parent, label.stretch)
            if until >= label.hi:
                break
            time, at = until, at + 1
    return write


@inline
def drive(
    labels: Labels, first: int, end: int, write: int, stretch: Stretch, at: int, cost: float
) -> int:
    """Drives stretch number `at` for a cost. A free speed widens the cheap end of each label.

    The new run starts at `write`. Returns its end.
    """
    low, high = stretch.low, stretch.high
    for index in range(first, end):
        label = labels[index]
        lo, hi, base, slope = label.lo, label.hi, label.cost + cost, label.slope
        if slope == 0 or low == high:
            write = emit(labels, write, (lo + low, hi + high, base, slope), index, at)
        elif slope > 0:
            write = emit(labels, write, (lo + low, lo + high, base, 0.0), index, at)
            write = emit(labels, write, (lo + high, hi + high, base, slope), index, at)
        else:
            cheapest = base + slope * (hi - lo)
            write = emit(labels, write, (lo + low, hi + low, base, slope), index, at)
            write = emit(labels, write, (hi + low, hi + high, cheapest, 0.0), index, at)
    return write


@inline
def crop(labels: Labels, first: int, end: int, latest: float, limit: float) -> int:
    """Cuts away, in place, what is too late or too dear. Returns the run's new end."""
    write = first
    for index in range(first, end):
        label = labels[index]
        label.hi = min(label.hi, latest)
        if label.hi < label.lo or least(label) > limit:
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
        if lo > hi or cost_at(other, lo) > cost_at(label, lo) + tiny:
            continue
        if cost_at(other, hi) > cost_at(label, hi) + tiny:
            continue
        if lo == label.lo and hi == label.hi:
            return False
        if lo == label.lo:
            label.cost, label.lo = cost_at(label, hi), hi
        elif hi == label.hi:
            label.hi = lo
    return True
