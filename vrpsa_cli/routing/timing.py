"""Route timing: for one stop order, the best departure, leg options and speeds.

Holding a controller while none is free has a price. Labels are expanded cheapest first (A*), one
leg option at a time, and the cheapest label back at the depot is traced into a schedule.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.heap import Entry, Heap, pop, push
from vrpsa_cli.routing.labels import Label, Labels, charge, crop, drive, emit, least, trim
from vrpsa_cli.routing.legs import NO_LEG, Legs, Option, Stretch, find_leg
from vrpsa_cli.routing.usage import Moment, Piece
from vrpsa_cli.runtime.arrays import Indices, Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

MAX_LABELS = 400_000


class Query(Record):
    price: float  # per unit of time for which a controller is held while none is free
    limit: float  # the most that a timing may cost, with that price
    pieces: int  # how many describe the blocked periods; 1 if there are none
    beam: int  # the most labels to expand at one stop
    leave_late: bool  # among equal timings, take the latest rather than the earliest


class Position(Record):
    """The depot at either end of the route, or a stop between."""

    ahead: float  # the least cost of the rest of the route
    latest: float  # the latest time to be here
    leg: Int32  # the next one, in `Legs.legs`
    first: Int32  # that leg's options, in `Legs.options`
    count: Int32
    kept: Int32  # labels that were expanded here
    last_kept: Int32  # the latest of them, or NONE


class Timer(NamedTuple):
    query: Query
    labels: Labels
    positions: Records[Position]
    heap: Heap


class Timing(NamedTuple):
    cost: float  # routing cost; infinite if there is no timing within the limit
    value: float  # the cost plus the priced overload
    late: float  # by how much even the fastest legs miss the horizon
    moments: int  # entries written to the schedule


def make_timer(stops: int) -> Timer:
    labels, heap = Label.array(MAX_LABELS), Entry.array(MAX_LABELS + 1)
    return Timer(Query.one(), labels, Position.array(stops + 2), heap)


@inner
def _lay_out(legs: Legs, positions: Records[Position], kind: int, stops: Indices) -> float:
    """Fills in the positions. Returns the least duration, which is infinite if a leg is missing."""
    size, ahead, duration = len(stops), 0.0, 0.0
    home = positions[size + 1]
    home.ahead, home.latest, home.kept, home.last_kept = 0.0, 0.0, 0, NONE
    for at in range(size, -1, -1):
        a, b = int64(stops[at - 1] if at else 0), int64(stops[at] if at < size else 0)
        index = find_leg(legs, kind, a, b)
        if index == NO_LEG:
            return np.inf
        leg, position = legs.legs[index], positions[at]
        ahead += legs.options[leg.first].cost
        duration += leg.fastest
        position.ahead, position.latest = ahead, -duration
        position.leg, position.first, position.count = index, leg.first, leg.count
        position.kept, position.last_kept = 0, NONE
    end = max(duration, legs.store.horizon)
    for at in range(size + 2):  # the margin widens along the route, to absorb rounding
        positions[at].latest += end * (1 + 1e-13 * at)
    return duration


@inline
def _follow(
    timer: Timer,
    stretches: Records[Stretch],
    pieces: Records[Piece],
    source: int,
    option: Option,
    write: int,
) -> tuple[int, int]:
    """Drives one leg option from a label, writing from `write` on. Returns the run at the end."""
    query, labels = timer.query, timer.labels
    goal = timer.positions[labels[source].position + 1]
    first, end, unpaid, left = source, source + 1, option.cost, option.low
    for at in range(option.first, option.first + option.count):
        stretch = stretches[at]
        charged = stretch.held and query.pieces > 1
        if charged:  # a hold costs the blocked time up to its end, less that up to its start
            if end != write:
                labels[write] = labels[source]
                first, end = write, write + 1
            first, end = end, charge(labels, first, end, pieces, query.pieces, -query.price)
            write = end
        first, end = write, drive(labels, first, end, write, stretch, at, unpaid)
        if charged:
            first, end = end, charge(labels, first, end, pieces, query.pieces, query.price)
        unpaid, left = 0.0, left - stretch.low
        write = end = crop(labels, first, end, goal.latest - left, query.limit - goal.ahead)
        if first == end:
            break
    return first, end


@inner
def _best_label(
    timer: Timer,
    options: Records[Option],
    stretches: Records[Stretch],
    pieces: Records[Piece],
    goal: int,
) -> tuple[int, int]:
    """Returns the cheapest label at position `goal` or NONE, and the labels made."""
    query, labels, positions, heap = timer
    tiny = 1e-10 * positions[0].ahead
    made = emit(labels, int64(0), (0.0, max(0.0, positions[0].latest), 0.0, 0.0), NONE, NONE)
    labels[0].position = labels[0].option = 0
    size = push(heap, int64(0), 0.0, int64(0))
    closed = 0  # no label before this position can get past its full beam
    while size and made < len(labels):
        _, index, size = pop(heap, size)
        label = labels[index]
        if label.position == goal:
            return index, made
        if label.position < closed:
            continue
        here = positions[label.position]
        if label.option == 0:
            if here.kept == query.beam or not trim(labels, label, here.last_kept, tiny):
                continue
            label.next, here.last_kept = here.last_kept, index
            here.kept += 1
            if here.kept == query.beam:
                closed = label.position
        ahead = positions[label.position + 1].ahead
        bonus = tiny * (label.position + 1)  # among equal keys the deeper label goes first
        option = options[here.first + label.option]
        first, end = _follow(timer, stretches, pieces, index, option, made)
        for at in range(first, end):
            labels[at].position, labels[at].option = label.position + 1, 0
            size = push(heap, size, least(labels[at]) + ahead - bonus, at)
        if first < end:
            made = end
        label.option += 1
        if label.option < here.count:  # the label comes back for its next option
            key = least(label) + options[here.first + label.option].cost + ahead
            if key <= query.limit:
                size = push(heap, size, key - bonus + tiny, index)
    return NONE, made


@inline
def _entry_time(before: Label, stretch: Stretch, exit_time: float) -> float:
    """The cheapest time to enter a stretch; among equals, the one that keeps its usual speed."""
    if before.slope == 0:
        wish = min(max(exit_time - stretch.time, before.lo), before.hi)
    else:
        wish = before.lo if before.slope > 0 else before.hi
    return min(max(wish, exit_time - stretch.high), exit_time - stretch.low)


@inner
def _write_schedule(
    timer: Timer, stretches: Records[Stretch], last: int, schedule: Records[Moment]
) -> int:
    """Walks back from the last label. Returns the number of moments, or 0 if they do not fit."""
    labels, moments, label = timer.labels, 1, timer.labels[last]
    while label.parent != NONE:
        label = labels[label.parent]
        moments += 1
    if moments > len(schedule):
        return 0
    label = labels[last]
    late = label.slope < 0 or (label.slope == 0 and timer.query.leave_late)
    time = label.hi if late else label.lo
    schedule[moments - 1].time, schedule[moments - 1].held = time, False
    for at in range(moments - 2, -1, -1):
        stretch, before = stretches[label.stretch], labels[label.parent]
        time = _entry_time(before, stretch, time)
        moment = schedule[at]
        moment.time, moment.stretch, moment.held = time, label.stretch, stretch.held
        label = before
    return moments


@kernel
def time_route(
    legs: Legs,
    timer: Timer,
    pieces: Records[Piece],
    kind: int,
    stops: Indices,
    schedule: Records[Moment],
) -> Timing:
    """Times the stops as `timer.query` asks, and writes the schedule."""
    store, positions = legs.store, timer.positions
    duration = _lay_out(legs, positions, kind, stops)
    if duration == np.inf:
        return Timing(np.inf, np.inf, 0.0, 0)
    last, made = _best_label(timer, legs.options, legs.stretches, pieces, len(stops) + 1)
    store.work += made
    if last == NONE or least(timer.labels[last]) > positions[0].ahead * (1 + 1e-9):
        for at in range(len(stops) + 1):
            leg = legs.legs[positions[at].leg]
            if not leg.complete:
                leg.shortfalls += 1
    moments = 0 if last == NONE else _write_schedule(timer, legs.stretches, last, schedule)
    if moments == 0:
        return Timing(np.inf, np.inf, 0.0, 0)
    cost = 0.0
    for at in range(moments - 1):
        cost += legs.stretches[schedule[at].stretch].cost
    late = duration - store.horizon
    if late <= 1e-10 * store.horizon:
        late = 0.0
    return Timing(cost, least(timer.labels[last]), late, moments)
