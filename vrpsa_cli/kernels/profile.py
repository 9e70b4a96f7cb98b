"""Controller usage over time, as a sorted list of events."""

import numpy as np

from vrpsa_cli.kernels.jit import inline, inner, record
from vrpsa_cli.problem.instance import Array

EVENT = record("time", small="change route")
# From `time` on, all controllers are taken (`rate` 1) or not (0). `total` is the integral of that.
PIECE = record("time total rate")
# A schedule lists when each stretch of a route starts. Its last entry is the return to the depot.
MOMENT = record("time", small="stretch held")


@inner
def add_holds(events: Array, count: int, schedule: Array, moments: int, route: int) -> int:
    """Merges a route's holds into the events, from the back. Returns their new number."""
    added = 0
    for at in range(moments):
        added += schedule[at].held != (schedule[at - 1].held if at else 0)
    old, write = count - 1, count + added - 1
    for at in range(moments - 1, -1, -1):
        change = schedule[at].held - (schedule[at - 1].held if at else 0)
        if change:
            while old >= 0 and events[old].time > schedule[at].time:
                events[write] = events[old]
                old, write = old - 1, write - 1
            event = events[write]
            event.time, event.change, event.route = schedule[at].time, change, route
            write -= 1
    return count + added


@inner
def find_blocked(events: Array, count: int, budget: int, pieces: Array) -> tuple[int, float]:
    """Describes when no controller is free. Returns the number of pieces, and the overload.

    The overload is the integral over time of the controllers held above the budget.
    """
    pieces[0].time, pieces[0].total, pieces[0].rate = -1.0, 0.0, 0.0
    made, held, overload = 1, 0, 0.0
    for at in range(count):
        held += events[at].change
        time = events[at].time
        span = events[at + 1].time - time if at + 1 < count else 0.0
        if span > 0 or at + 1 == count:
            overload += max(0, held - budget) * span
            last, rate = pieces[made - 1], 1.0 if held >= budget else 0.0
            if rate != last.rate:
                pieces[made].total = last.total + last.rate * (time - last.time)
                pieces[made].time, pieces[made].rate = time, rate
                made += 1
    pieces[made].time = np.inf
    return made, overload


@inline
def piece_at(pieces: Array, count: int, time: float) -> int:
    at = 0
    while count > 1:
        half = count >> 1
        at += half if pieces[at + half].time <= time else 0
        count -= half
    return at


def blocked_pieces(periods: list[tuple[float, float]]) -> Array:
    """The pieces for sorted, disjoint blocked periods. The last one only marks the end."""
    pieces = np.zeros(2 * len(periods) + 2, PIECE)
    pieces["time"] = [-1.0, *(time for period in periods for time in period), np.inf]
    pieces["rate"][1:-1:2] = 1.0
    pieces["total"][1:-1] = np.cumsum(np.diff(pieces["time"][:-1]) * pieces["rate"][:-2])
    return pieces
