"""Route timing: for one stop order, the best departure, leg options and speeds.

A label says that a point of the route can be reached at any time in [lo, hi], at a cost that is
linear in that time. Holding a controller while none is free costs `price` per unit of time. No
time is rounded, so the result is exact for real values and the work does not depend on the unit.
Labels are expanded cheapest first (A*), one leg option at a time.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels.heap import ENTRY, pop, push
from vrpsa_cli.kernels.jit import Record, inline, inner, int64, kernel, record
from vrpsa_cli.kernels.legs import Legs, make_leg
from vrpsa_cli.kernels.profile import piece_at
from vrpsa_cli.problem.instance import Array

# `cost` holds at `lo`. `option` is the next one to try. `next` chains the labels kept at a stop.
LABEL = record("lo hi cost slope", small="parent stretch position option next")
# What is left from one position of the route on: the least cost, and the latest time to be there.
POSITION = record("ahead latest", small="leg first count kept last_kept")
# A timing must cost at most `limit`. At most `beam` labels are expanded at each stop.
QUERY = record("price limit", "pieces beam leave_late")
MAX_LABELS = 400_000


class Timer(NamedTuple):
    query: Array
    labels: Array
    positions: Array
    heap: Array


class Timing(NamedTuple):
    cost: float  # routing cost; infinite if there is no timing within the limit
    value: float  # the cost plus the priced overload
    late: float  # by how much even the fastest legs miss the horizon
    moments: int  # entries written to the schedule


def make_timer(stops: int) -> Timer:
    labels, heap = np.zeros(MAX_LABELS, LABEL), np.zeros(MAX_LABELS + 1, ENTRY)
    return Timer(np.zeros(1, QUERY), labels, np.zeros(stops + 2, POSITION), heap)


@inline
def _cost_at(label: Record, time: float) -> float:
    return float(label.cost + label.slope * (time - label.lo))


@inline
def _least(label: Record) -> float:
    return float(label.cost + min(0.0, label.slope) * (label.hi - label.lo))


@inline
def _emit(
    labels: Array, at: int, span: tuple[float, float, float, float], parent: int, stretch: int
) -> int:
    if at == len(labels):
        return at
    label = labels[at]
    label.lo, label.hi, label.cost, label.slope = span
    label.parent, label.stretch = parent, stretch
    return at + 1


@inline
def _charge(labels: Array, first: int, end: int, pieces: Array, count: int, price: float) -> int:
    """Appends `labels[first:end]` plus the priced blocked time so far, split where that bends."""
    write = end
    for index in range(first, end):
        label = labels[index]
        time = label.lo
        at = piece_at(pieces, count, time)
        while True:
            piece, until = pieces[at], min(label.hi, pieces[at + 1].time)
            cost = _cost_at(label, time) + price * (piece.total + piece.rate * (time - piece.time))
            span = (time, until, cost, label.slope + price * piece.rate)
            write = _emit(labels, write, span, label.parent, label.stretch)
            if until >= label.hi:
                break
            time, at = until, at + 1
    return write


@inline
def _drive(
    labels: Array, first: int, end: int, write: int, stretches: Array, at: int, cost: float
) -> int:
    """Appends the labels after one stretch. A free speed widens the cheap end of each."""
    low, high = stretches[at].low, stretches[at].high
    for index in range(first, end):
        label = labels[index]
        lo, hi, base, slope = label.lo, label.hi, label.cost + cost, label.slope
        if slope == 0 or low == high:
            write = _emit(labels, write, (lo + low, hi + high, base, slope), index, at)
        elif slope > 0:
            write = _emit(labels, write, (lo + low, lo + high, base, 0.0), index, at)
            write = _emit(labels, write, (lo + high, hi + high, base, slope), index, at)
        else:
            write = _emit(labels, write, (lo + low, hi + low, base, slope), index, at)
            span = (hi + low, hi + high, base + slope * (hi - lo), 0.0)
            write = _emit(labels, write, span, index, at)
    return write


@inline
def _crop(labels: Array, first: int, end: int, latest: float, limit: float) -> int:
    """Cuts away, in place, what is too late or too dear. Returns the new end."""
    write = first
    for index in range(first, end):
        label = labels[index]
        label.hi = min(label.hi, latest)
        if label.hi < label.lo or _least(label) > limit:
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
def _follow(
    timer: Timer, stretches: Array, pieces: Array, source: int, option: Record, write: int
) -> tuple[int, int]:
    """Drives one leg option from a label. Returns the run of labels at the next stop."""
    query, labels = timer.query[0], timer.labels
    goal = timer.positions[labels[source].position + 1]
    first, end, cost, left = source, source + 1, option.cost, option.low
    for at in range(option.first, option.first + option.count):
        charged = stretches[at].held and query.pieces > 1
        if charged:  # a hold costs the blocked time up to its end, less that up to its start
            if end != write:
                labels[write] = labels[source]
                first, end = write, write + 1
            first, end = end, _charge(labels, first, end, pieces, query.pieces, -query.price)
            write = end
        first, end = write, _drive(labels, first, end, write, stretches, at, cost)
        if charged:
            first, end = end, _charge(labels, first, end, pieces, query.pieces, query.price)
        cost, left = 0.0, left - stretches[at].low
        write = end = _crop(labels, first, end, goal.latest - left, query.limit - goal.ahead)
        if first == end:
            break
    return first, end


@inline
def _trim(labels: Array, label: Record, rival: int, tiny: float) -> bool:
    """Cuts off the ends at which a kept label is no dearer. Returns whether anything is left."""
    while rival >= 0:
        other = labels[rival]
        lo, hi, rival = max(label.lo, other.lo), min(label.hi, other.hi), other.next
        if lo > hi or _cost_at(other, lo) > _cost_at(label, lo) + tiny:
            continue
        if _cost_at(other, hi) > _cost_at(label, hi) + tiny:
            continue
        if lo == label.lo and hi == label.hi:
            return False
        if lo == label.lo:
            label.cost, label.lo = _cost_at(label, hi), hi
        elif hi == label.hi:
            label.hi = lo
    return True


@inner
def _lay_out(legs: Legs, positions: Array, kind: int, stops: Array, size: int) -> float:
    """Fills in the positions. Returns the least duration, which is infinite if a leg is missing."""
    ahead = duration = 0.0
    positions[size + 1].ahead = positions[size + 1].latest = 0.0
    positions[size + 1].kept, positions[size + 1].last_kept = 0, -1
    for at in range(size, -1, -1):
        a, b = int64(stops[at - 1] if at else 0), int64(stops[at] if at < size else 0)
        index = int64(legs.lookup[kind, a, b])
        if index == 0 or legs.legs[index].wait == 1:
            index = make_leg(legs, kind, a, b)
        if index == 0:
            return np.inf
        leg, position = legs.legs[index], positions[at]
        ahead, duration = ahead + legs.options[leg.first].cost, duration + leg.fastest
        position.ahead, position.latest = ahead, -duration
        position.leg, position.first, position.count = index, leg.first, leg.count
        position.kept, position.last_kept = 0, -1
    end = max(duration, legs.store[0].horizon)
    for at in range(size + 2):  # the margin widens along the route, to absorb rounding
        positions[at].latest += end * (1 + 1e-13 * at)
    return duration


@inner
def _best_label(
    timer: Timer, options: Array, stretches: Array, pieces: Array, goal: int
) -> tuple[int, int]:
    """Returns the cheapest label at position `goal` (-1 if none), and the labels made."""
    query, labels, positions, heap = timer.query[0], timer.labels, timer.positions, timer.heap
    tiny, floor = 1e-10 * positions[0].ahead, 0
    made = _emit(labels, int64(0), (0.0, max(0.0, positions[0].latest), 0.0, 0.0), -1, -1)
    labels[0].position = labels[0].option = 0
    size = push(heap, int64(0), 0.0, int64(0))
    while size and made < len(labels):
        _, index, size = pop(heap, size)
        label = labels[index]
        here = positions[label.position]
        if label.position == goal:
            return index, made
        if label.position < floor:
            continue
        if label.option == 0:
            if here.kept == query.beam or not _trim(labels, label, here.last_kept, tiny):
                continue
            label.next, here.last_kept, here.kept = here.last_kept, index, here.kept + 1
            if here.kept == query.beam:
                floor = label.position
        # Among equal keys the deeper label goes first.
        ahead = positions[label.position + 1].ahead
        bonus = tiny * (label.position + 1)
        option = options[here.first + label.option]
        first, end = _follow(timer, stretches, pieces, index, option, made)
        for at in range(first, end):
            labels[at].position, labels[at].option = label.position + 1, 0
            size = push(heap, size, _least(labels[at]) + ahead - bonus, at)
        made = end if first < end else made
        label.option += 1
        if label.option < here.count:
            key = _least(label) + options[here.first + label.option].cost + ahead
            if key <= query.limit:
                size = push(heap, size, key - bonus + tiny, index)
    return -1, made


@inner
def _write_schedule(timer: Timer, stretches: Array, last: int, schedule: Array) -> int:
    """Walks back from the last label. Returns the number of moments, or 0 if they do not fit."""
    labels, moments, label = timer.labels, 1, timer.labels[last]
    while label.parent >= 0:
        moments, label = moments + 1, labels[label.parent]
    if moments > len(schedule):
        return 0
    label = labels[last]
    late = label.slope < 0 or (label.slope == 0 and timer.query[0].leave_late)
    time = label.hi if late else label.lo
    schedule[moments - 1].time, schedule[moments - 1].held = time, 0
    for at in range(moments - 2, -1, -1):
        stretch, before = stretches[label.stretch], labels[label.parent]
        wish = time - stretch.time if before.slope == 0 else -np.inf * before.slope
        wish = min(max(wish, before.lo), before.hi)
        time = min(max(wish, time - stretch.high), time - stretch.low)
        moment = schedule[at]
        moment.time, moment.stretch, moment.held = time, label.stretch, stretch.held
        label = before
    return moments


@kernel
def time_route(
    legs: Legs, timer: Timer, pieces: Array, kind: int, stops: Array, size: int, schedule: Array
) -> Timing:
    """Times `stops[:size]` as `timer.query` asks, and writes the schedule."""
    duration, store = _lay_out(legs, timer.positions, kind, stops, size), legs.store[0]
    if duration == np.inf:
        return Timing(np.inf, np.inf, 0.0, 0)
    last, made = _best_label(timer, legs.options, legs.stretches, pieces, size + 1)
    store.work += made
    if last < 0 or _least(timer.labels[last]) > timer.positions[0].ahead * (1 + 1e-9):
        for at in range(size + 1):  # the cheapest paths did not do, so these legs need more options
            leg = legs.legs[timer.positions[at].leg]
            leg.wait -= leg.wait > 1
    moments = _write_schedule(timer, legs.stretches, last, schedule) if last >= 0 else 0
    if moments == 0:
        return Timing(np.inf, np.inf, 0.0, 0)
    cost = 0.0
    for at in range(moments - 1):
        cost += legs.stretches[schedule[at].stretch].cost
    late = duration - store.horizon
    late = late if late > 1e-10 * store.horizon else 0.0
    return Timing(cost, _least(timer.labels[last]), late, moments)
