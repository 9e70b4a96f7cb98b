"""The use of controllers over time, and the periods in which none is free."""

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Floats, Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner

DAWN = -1e300  # the start of the first piece, since a hand-over may begin before time 0


class Moment(Record):
    """A schedule has one for the start of each stretch of a route, and a last for its end."""

    time: float
    stretch: Int32  # in `Legs.stretches`
    held: bool  # a controller is with the vehicle on the stretch


class Event(Record):
    time: float
    change: Int32  # 1 where a hold begins, and -1 where it ends
    route: Int32  # NONE for the absence of a controller


class Piece(Record):
    """A period in which controllers are all taken, or not. It lasts until the next piece.

    A last piece at infinity only marks the end.
    """

    time: float  # its start
    total: float  # the weighted blocked time before it
    rate: float  # its weight if all are taken, else 0


@inline
def _change(schedule: Records[Moment], at: int) -> int:
    before = at > 0 and schedule[at - 1].held
    return int(schedule[at].held) - int(before)


@inner
def add_holds(
    events: Records[Event], count: int, schedule: Records[Moment], route: int, handover: float
) -> int:
    """Merges a route's holds into the sorted events, from the back. Returns their new number."""
    added, moments = 0, len(schedule)
    for at in range(moments):
        added += abs(_change(schedule, at))
    old, write = count - 1, count + added - 1
    for at in range(moments - 1, -1, -1):
        change = _change(schedule, at)
        if change:
            time = schedule[at].time - (handover if change > 0 else 0.0)
            while old >= 0 and events[old].time > time:
                events[write] = events[old]
                old, write = old - 1, write - 1
            event = events[write]
            event.time, event.change, event.route = time, change, route
            write -= 1
    return count + added


@inner
def find_blocked(
    events: Records[Event], budget: int, weights: Floats, horizon: float, pieces: Records[Piece]
) -> tuple[int, float]:
    """Describes when no controller is free. Returns the pieces written, and the overload.

    The overload is the integral over time of the controllers held above the budget. Each equal
    part of the horizon counts with its weight.
    """
    pieces[0].time, pieces[0].total, pieces[0].rate = DAWN, 0.0, 0.0
    made, held, overload, part, width = 1, 0, 0.0, 0, horizon / len(weights)
    for at in range(len(events)):
        held += events[at].change
        time, end = events[at].time, events[at + 1].time if at + 1 < len(events) else np.inf
        while time < end:
            until, rate = end, 0.0
            if held >= budget:
                while part + 1 < len(weights) and (part + 1) * width <= time:
                    part += 1
                if part + 1 < len(weights):
                    until = min(end, (part + 1) * width)
                rate = weights[part]
            if held > budget:
                overload += (held - budget) * rate * (until - time)
            last = pieces[made - 1]
            if rate != last.rate:
                pieces[made].total = last.total + last.rate * (time - last.time)
                pieces[made].time, pieces[made].rate = time, rate
                made += 1
            time = until
    pieces[made].time = np.inf
    return made + 1, overload


@inline
def piece_at(pieces: Records[Piece], time: float) -> int:
    """The piece that holds a time, by bisection."""
    at, count = 0, len(pieces) - 1
    while count > 1:
        half = count >> 1
        at += half if pieces[at + half].time <= time else 0
        count -= half
    return at


def absence_events(absences: Floats) -> Records[Event]:
    events, order = Event.array(absences.size), np.argsort(absences.ravel(), kind="stable")
    events["time"], events["change"] = absences.ravel()[order], np.where(order % 2, -1, 1)
    events["route"] = NONE
    return events


def blocked_pieces(periods: list[tuple[float, float]]) -> Records[Piece]:
    """The pieces for sorted, disjoint blocked periods."""
    pieces = Piece.array(2 * len(periods) + 2)
    pieces["time"] = [DAWN, *(time for period in periods for time in period), np.inf]
    pieces["rate"][1:-1:2] = 1.0
    pieces["total"][1:-1] = np.cumsum(np.diff(pieces["time"][:-1]) * pieces["rate"][:-2])
    return pieces
