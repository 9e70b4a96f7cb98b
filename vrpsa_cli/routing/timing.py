"""Route timing: for one stop order, the best departure, leg options, speeds and waits.

Holding a controller while none is free has a penalty, and so may standing idle. Labels are expanded
cheapest first (A*), one leg option at a time, and the cheapest label back at the depot is traced
into a schedule.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.routing.battery import Battery, make_batteries
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.heap import Heap, HeapEntry, pop, push
from vrpsa_cli.routing.hours import Call, Hours, make_hours
from vrpsa_cli.routing.labels import (
    RELEASED,
    Label,
    LabelRange,
    Labels,
    charge,
    crop,
    drive,
    emit,
    least,
    trim,
    wait,
)
from vrpsa_cli.routing.legs import COMPLETE, WAIT, Legs, Option, Stretch
from vrpsa_cli.routing.positions import Position, find_legs, frame, set_deadlines, set_reserves
from vrpsa_cli.routing.tracing import bridge_gaps, trace
from vrpsa_cli.routing.usage import Moment, Piece
from vrpsa_cli.runtime.arrays import Indices, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

MAX_LABELS = 400_000
BEFORE, SERVICE, AFTER = range(3)  # the steps at a stop; the first and the last are waits


class Query(Record):
    overload_penalty: float  # per unit of time for which a controller is held while none is free
    time_cost: float  # per unit of time of standing idle, or of driving below top speed
    idle_penalty: float  # on top of that, for standing idle where waiting breaks a rule
    limit: float  # the most that a timing may cost, with those penalties
    beam: int  # the most labels to expand at one stop
    leave_late: bool  # among equal timings, take the latest rather than the earliest
    share: float  # where a route's hours lie in the day, if they are limited; see `plan_day`


class DayRules(Record):
    """The rules on time that the instance has."""

    standing: bool  # there are service times, windows or waiting
    waiting: bool
    handover: float
    blur: float  # times this close differ only by rounding


class Timer(NamedTuple):
    query: Query
    day: DayRules
    labels: Labels
    positions: Records[Position]
    heap: Heap
    hours: Records[Hours]  # [kind]
    batteries: Records[Battery]  # [kind]
    calls: Records[Call]


class Timing(NamedTuple):
    cost: float  # routing and time cost, but for services; infinite if none is within the limit
    value: float  # the cost plus the penalised overload and idle time
    late: float  # by how much even the best legs miss windows, the horizon, hours and the range
    idle: float  # the time that the vehicle stands without serving
    moments: int  # entries written to the schedule


def make_timer(instance: Instance) -> Timer:
    day = DayRules.one()
    day.standing, day.waiting = instance.has_standing, instance.waiting
    day.handover, day.blur = instance.handover, 1e-11 * instance.horizon
    labels, heap = Label.array(MAX_LABELS), HeapEntry.array(MAX_LABELS + 1)
    most, limits = 2 * len(instance.stops) + 3, (make_hours(instance), make_batteries(instance))
    return Timer(Query.one(), day, labels, Position.array(most), heap, *limits, Call.array(most))


@inline
def _contested(pieces: Records[Piece]) -> bool:
    """Whether any period is blocked. Without one, there are just the first piece and the end."""
    return len(pieces) > 2


@inline
def _pass(
    timer: Timer, stretch: Stretch, at: int, until: float, span: LabelRange, write: int, keep: bool
) -> int:
    """Drives or serves stretch number `at`, or waits. With `keep`, a controller stays all along."""
    query = timer.query
    if at == WAIT:
        return wait(timer.labels, span, write, until, query.time_cost + query.idle_penalty, keep)
    return drive(timer.labels, span, write, stretch, at, query.time_cost, keep)


@inline
def _advance(
    timer: Timer,
    pieces: Records[Piece],
    stretch: Stretch,
    at: int,
    until: float,
    span: LabelRange,
    write: int,
) -> LabelRange:
    """Takes labels over one stretch, or lets them wait up to `until`. Returns the new labels.

    Let `B(t)` be the blocked time before `t`. To have a controller from `s` to `e` then costs
    `penalty * (B(e) - B(s))`. So labels with a controller are credited `B` where they stand, moved
    over the stretch, and charged `B` where they arrive.

    A stretch that needs no controller may be shorter than a hand-over. Whether the controller can
    leave then depends on what follows, so labels go on in both ways, with it and without. The way
    that the rules demand in the end is also the cheaper one.
    """
    labels, penalty, handover = timer.labels, timer.query.overload_penalty, timer.day.handover
    contested, first = _contested(pieces), write
    if contested and (stretch.held or stretch.low < handover):  # with a controller
        widest_gap = RELEASED if stretch.held else handover - stretch.low
        credited = charge(labels, span, write, pieces, -penalty, handover, widest_gap)
        first = _pass(timer, stretch, at, until, (write, credited), credited, True)
        write = charge(labels, (credited, first), first, pieces, penalty, handover, RELEASED)
    if not (contested and stretch.held):  # without one, or with one that costs nothing
        write = _pass(timer, stretch, at, until, span, write, False)
    return first, write


@inline
def _follow(
    timer: Timer,
    stretches: Records[Stretch],
    pieces: Records[Piece],
    source: int,
    option: Option,
    write: int,
) -> LabelRange:
    """Drives one leg option from a label and serves the stop, writing from `write` on."""
    day, goal = timer.day, timer.positions[timer.labels[source].position + 1]
    steps_at_stop = 0
    if day.standing and goal.service:  # only the controllers give a reason to wait afterwards
        steps_at_stop = 3 if day.waiting and _contested(pieces) else 2
    span, time_left, cost_left = (source, source + 1), option.low, option.cost
    for step in range(-option.count, steps_at_stop):
        at, earliest, latest = int64(WAIT), 0.0, goal.leave
        if step < 0:
            at = option.first + option.count + step
            time_left, cost_left = time_left - stretches[at].low, cost_left - stretches[at].cost
            latest = goal.latest - time_left
        elif step == BEFORE:
            earliest, latest = goal.earliest, goal.latest
        elif step == SERVICE:
            at = int64(goal.service)
        if step == BEFORE and earliest == 0:
            continue
        until = earliest if step == BEFORE else latest
        span = _advance(timer, pieces, stretches[at], at, until, span, write)
        limit = timer.query.limit - goal.ahead - cost_left
        write = crop(timer.labels, span, earliest, latest, day.blur, limit)
        span = span[0], write
        if span[0] == write:
            break
    return span


@inner
def _best_label(
    timer: Timer,
    options: Records[Option],
    stretches: Records[Stretch],
    pieces: Records[Piece],
    goal: int,
) -> tuple[int, int]:
    """Returns the cheapest label at position `goal` or NONE, and the labels made."""
    query, day, labels, positions, heap = (
        timer.query,
        timer.day,
        timer.labels,
        timer.positions,
        timer.heap,
    )
    tiny = 1e-10 * positions[0].ahead
    departures = (positions[0].earliest, max(positions[0].earliest, positions[0].leave), 0.0, 0.0)
    made = emit(labels, int64(0), departures, NONE, NONE, RELEASED)
    labels[0].position, labels[0].option, labels[0].used = 0, 0, 0.0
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
        there = positions[label.position + 1]
        ahead = there.ahead
        bonus = tiny * (label.position + 1)  # among equal keys the deeper label goes first
        option = options[here.first + label.option]
        first, end, used = made, made, max(0.0, label.used - here.recharge) + option.length
        if used <= there.most_used * (1 + 1e-9):
            first, end = _follow(timer, stretches, pieces, index, option, made)
        for at in range(first, end):
            labels[at].position, labels[at].option, labels[at].used = label.position + 1, 0, used
            if day.handover == 0:
                labels[at].gap = RELEASED  # a controller that it has is then of no use
            size = push(heap, size, least(labels[at]) + ahead - bonus, at)
        if first < end:
            made = end
        label.option += 1
        if label.option < here.count:  # the label comes back for its next option
            key = least(label) + options[here.first + label.option].cost + ahead
            if key <= query.limit:
                size = push(heap, size, key - bonus + tiny, index)
    return NONE, made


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
    positions, labels = timer.positions, timer.labels
    hours, count = timer.hours[kind], (len(stops) + 2) * find_legs(legs, positions, kind, stops)
    if count and hours.apply:
        count = frame(legs, positions, timer.calls[:count], hours, kind, timer.query.share)
    if not count:
        return Timing(np.inf, np.inf, 0.0, 0.0, 0)
    late = set_deadlines(legs, positions[:count])
    late += set_reserves(legs, positions[:count], timer.batteries[kind])
    blocked = pieces[: len(pieces) if kind == AV else 0]
    last, made = _best_label(timer, legs.options, legs.stretches, blocked, count - 1)
    legs.store.work += made
    if last == NONE or least(labels[last]) > positions[0].ahead * (1 + 1e-9):
        for at in range(count - 1):
            leg = legs.legs[positions[at].leg]
            if leg.detail != COMPLETE:
                leg.shortfalls += 1
    moments, query = 0, timer.query
    if last != NONE:
        idle_cost = query.time_cost + query.idle_penalty
        moments = trace(
            labels, last, legs.stretches, query.time_cost, idle_cost, query.leave_late, schedule
        )
    if moments == 0:
        return Timing(np.inf, np.inf, 0.0, 0.0, 0)
    if timer.day.handover > 0:
        bridge_gaps(schedule[:moments], timer.day.handover)
    cost = idle = 0.0
    for at in range(moments - 1):
        stretch = legs.stretches[schedule[at].stretch]
        extra = schedule[at + 1].time - schedule[at].time - stretch.low
        cost += stretch.cost
        if extra > timer.day.blur:
            cost += query.time_cost * extra
            idle += extra if schedule[at].stretch == WAIT else 0.0
    return Timing(cost, least(labels[last]), late, idle, moments)
