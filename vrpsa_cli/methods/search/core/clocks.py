"""The customers' windows, as the search plans with them.

An AV cannot work while nobody is on duty, and works slowly while it must queue for a controller.
Two windows on one leg would defeat time-warp segments, so each route is timed by a *clock*:

- The `TRUE` clock has the windows as they are, and tells which routes are late for certain.
- The `DAY` clock is for routes that need no controller. It has the margin of any buffer.
- If vehicles may wait, one more clock runs at the *pace* at which AVs get on at each time. Take
  shifts from 8 to 12 and from 13 to 15, with no queue. The clock stands still from 12 to 13, so
  the window from 11 to 14 is open from 11 to 13, and the day ends at 14.
- If they may not, a route must lie within one span of duty, and each span is a clock.
"""

from collections.abc import Sequence

import numpy as np

from vrpsa_cli.problem.instance import Instance, Interval
from vrpsa_cli.runtime.arrays import Floats, Record, RecordTable

TRUE, DAY, DUTY = range(3)  # all clocks from `DUTY` on are for routes that need controllers


class Window(Record):
    """Of one stop on one clock. The depot's is the working day, and its service a reload."""

    service: float
    earliest: float
    latest: float


def make_windows(
    instance: Instance, paces: Sequence[float] = (), margin: float = 0.0
) -> RecordTable[Window]:
    """`[clock, stop]`. There are clocks of duty only with a pace for each part of the day."""
    latest = np.minimum(instance.latest, instance.horizon)
    day = np.array([instance.earliest, np.maximum(instance.earliest, latest - margin)])
    clocks = [np.array([instance.earliest, latest]), day]
    if len(paces) and instance.waiting:
        ends = part_ends(instance, len(paces))
        clocks.append(np.interp(day, ends, np.cumsum([0.0, *(paces * np.diff(ends))])))
    elif len(paces):
        for span in spans_of_duty(instance):
            clocks.append(day.copy())
            clocks[-1][:, 0] = np.clip(day[:, 0], *span)  # only the depot's window changes
    windows = Window.table(len(clocks), len(instance.stops))
    windows["service"] = instance.service
    windows["earliest"], windows["latest"] = np.stack(clocks, axis=1)
    return windows


def part_ends(instance: Instance, parts: int) -> Floats:
    """Time 0, and the end of each part of the day. All periods of the roster have equally many."""
    ends = [0.0, *(period.end for period in instance.controllers.periods)]
    return np.interp(np.linspace(0, len(ends) - 1, parts + 1), range(len(ends)), ends)


def spans_of_duty(instance: Instance) -> list[Interval]:
    """When an AV may be on ordinary roads. After a gap, a hand-over comes first."""
    spans: list[Interval] = []
    for start, end, controllers in instance.controllers.periods:
        if controllers and spans and spans[-1][1] == start:
            spans[-1] = spans[-1][0], end
        elif controllers:
            spans.append((start and start + instance.handover, end))
    return [(min(start, end), end) for start, end in spans]
