"""The hours of one route: how long it lasts, and where its driver takes a break.

Segments tell when a route should start so as to wait least. A break is one more stop, whose window
keeps it near enough to both ends of the route. Each customer is tried as the one before it.

Route timing has no memory of when a route began. So it gets a *frame*: a span of the day that is so
short that any route within it keeps its hours.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import KINDS, Instance
from vrpsa_cli.routing.segments import Segment, join, read, write
from vrpsa_cli.runtime.arrays import Record, Records
from vrpsa_cli.runtime.jit import inline, inner

NO_BREAK = 0  # in place of the call before it
WEIGHT = 1e6  # of time warp over duration, and of that over a break near the middle


class Hours(Record):
    """The rules for one kind of vehicle."""

    apply: bool  # there are any
    longest: float  # duration, even with a break
    after: float  # the longest time with no break
    pause: float  # the length of a break
    waiting: bool


class Call(Record):
    """The depot at either end of a route, or a stop between."""

    service: float
    opens: float
    closes: float
    drive: float  # the time to the next call
    customer: bool
    # The segment of all later calls:
    duration: float
    time_warp: float
    earliest: float
    latest: float


class Workday(NamedTuple):
    rest: int  # the call after which the break comes
    warp: float  # lateness, and the time by which the hours are too long
    idle: float  # the least waiting
    start: float  # of the frame
    end: float


def make_hours(instance: Instance) -> Records[Hours]:
    """`[kind]`"""
    hours = Hours.array(len(KINDS))
    hours["longest"], hours["waiting"] = instance.longest_day, instance.waiting
    hours["after"], hours["pause"] = np.transpose(instance.breaks)
    hours["apply"] = np.minimum(hours["longest"], hours["after"]) < instance.horizon
    return hours


@inline
def _segment(call: Call) -> Segment:
    return Segment(call.service, 0.0, call.opens, call.closes)


@inline
def _elapsed(segment: Segment) -> float:
    return segment.duration - segment.time_warp


@inline
def _frame(
    whole: Segment, start: float, share: float, spare: float, before: float, behind: float
) -> tuple[float, float]:
    """Widens a route's times by what it has to `spare`, but at most `before` and `behind`."""
    later = min(share * spare, behind)
    earlier = min(spare - later, before, start)
    return start - earlier, start + _elapsed(whole) + min(spare - earlier, behind)


@inline
def _score(hours: Hours, day: Workday, busy: float) -> float:
    return WEIGHT * (day.warp + (0.0 if hours.waiting else day.idle)) + day.idle + busy


@inner
def plan_day(hours: Hours, calls: Records[Call], share: float) -> Workday:
    """The least late, and then the shortest. A `share` of 0 to 1 makes the frame early to late."""
    tail, busy, horizon = _segment(calls[len(calls) - 1]), 0.0, calls[0].closes
    for at in range(len(calls) - 2, -1, -1):
        call = calls[at]
        write(call, tail)
        tail, busy = join(_segment(call), call.drive, tail), busy + call.service + call.drive
    start = tail.earliest + share * (tail.latest - tail.earliest)
    spare = min(hours.longest, hours.after, horizon) - _elapsed(tail)
    first, last = _frame(tail, start, share, spare, np.inf, horizon - start - _elapsed(tail))
    best = Workday(NO_BREAK, tail.time_warp + max(0.0, -spare), tail.duration - busy, first, last)
    least, head = _score(hours, best, 0.0), _segment(calls[0])
    for at in range(1, len(calls) - 1 if least > hours.pause and hours.after < np.inf else 0):
        call = calls[at]
        head, tail = join(head, calls[at - 1].drive, _segment(call)), read(call)
        if not call.customer:
            continue
        closes = head.latest + hours.after
        opens = tail.earliest + _elapsed(tail) - hours.after - hours.pause
        pause = Segment(hours.pause, max(0.0, opens - closes), min(opens, closes), closes)
        whole = join(join(head, 0.0, pause), call.drive, tail)
        parts, spare = (
            (_elapsed(head), call.drive + _elapsed(tail)),
            hours.longest - _elapsed(whole),
        )
        warp = whole.time_warp + max(0.0, -spare)
        warp += max(0.0, parts[0] - hours.after) + max(0.0, parts[1] - hours.after)
        day = Workday(at, warp, whole.duration - busy - hours.pause, 0.0, 0.0)
        score = _score(hours, day, hours.pause + max(parts[0], parts[1]) / WEIGHT)
        if score < least:
            start = whole.earliest + share * (whole.latest - whole.earliest)
            begins = max(max(start, head.earliest) + parts[0], pause.earliest)
            behind = min(begins + hours.pause + hours.after, horizon) - start - _elapsed(whole)
            before = hours.after - (begins - start)
            first, last = _frame(whole, start, share, min(spare, horizon), before, behind)
            least, best = score, Workday(at, warp, day.idle, first, last)
    return best
