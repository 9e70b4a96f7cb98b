"""The customers' windows, as a route that needs controllers sees them.

An AV cannot work while nobody is on duty. Two windows on one leg would defeat time-warp segments,
so each route is timed by a *clock* on which its day has no gap:

- Clock 0 is the day itself, for routes that need no controller.
- If vehicles may wait, clock 1 stands still while nobody is on duty. Take shifts from 8 to 12 and
  from 13 to 15: the window from 11 to 14 is then open from 11 to 13, and the day ends at 14.
- If they may not, a route must lie within one span of duty, and each span is a clock.
"""

from itertools import pairwise

import numpy as np

from vrpsa_cli.problem.instance import Instance, Interval
from vrpsa_cli.runtime.arrays import Floats, Record, RecordTable

MOST_SPANS = 4  # for routes that may not wait; each slows their edits, so only the longest count


class Window(Record):
    """Of one stop on one clock. The depot's is the working day."""

    service: float
    earliest: float
    latest: float
    wished: float  # the latest on cheapest legs, which a buffer brings forward


def make_windows(instance: Instance, by_duty: bool, margin: float = 0.0) -> RecordTable[Window]:
    """`[clock, stop]`. There is only the day's clock unless `by_duty` is set and duty has gaps."""
    latest = np.minimum(instance.latest, instance.horizon)
    day = np.array([instance.earliest, latest, np.maximum(instance.earliest, latest - margin)])
    clocks, spans = [day], spans_of_duty(instance) if by_duty else []
    if spans and spans != [(0.0, instance.horizon)]:
        if instance.waiting:
            clocks.append(_without_gaps(_within(day, (spans[0][0], spans[-1][1])), spans))
        else:
            longest = sorted(spans, key=lambda span: span[0] - span[1])[:MOST_SPANS]
            clocks += [_within(day, span) for span in longest]
    windows = Window.table(len(clocks), len(instance.stops))
    windows["service"] = np.append(0.0, instance.service[1:])  # reloads are part of links
    windows["earliest"], windows["latest"], windows["wished"] = np.stack(clocks, axis=1)
    return windows


def spans_of_duty(instance: Instance) -> list[Interval]:
    """When an AV may be on ordinary roads. After a gap, a hand-over comes first."""
    spans: list[Interval] = []
    for start, end, controllers in instance.controllers.periods:
        if controllers and spans and spans[-1][1] == start:
            spans[-1] = spans[-1][0], end
        elif controllers:
            spans.append((start and start + instance.handover, end))
    return [(min(start, end), end) for start, end in spans]


def _within(times: Floats, span: Interval) -> Floats:
    """The same windows, in a working day that lies within the span."""
    times = times.copy()
    times[:, 0] = np.clip(times[:, 0], *span)
    return times


def _without_gaps(times: Floats, spans: list[Interval]) -> Floats:
    passed = np.zeros_like(times)
    for (_, start), (end, _) in pairwise(spans):
        passed += np.clip(times - start, 0.0, end - start)
    return times - passed
