"""Turns the last label of a route into its schedule."""

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.labels import Label, Labels
from vrpsa_cli.routing.legs import WAIT, Stretch
from vrpsa_cli.routing.usage import Moment
from vrpsa_cli.runtime.arrays import Records
from vrpsa_cli.runtime.jit import inline, inner


@inline
def _entry_time(before: Label, stretch: Stretch, exit_time: float, rate: float) -> float:
    """The cheapest time to enter a stretch; among equals, the one that keeps its usual speed."""
    if before.slope == rate:
        wish = min(max(exit_time - stretch.time, before.lo), before.hi)
    else:
        wish = before.lo if before.slope > rate else before.hi
    return min(max(wish, exit_time - stretch.high), exit_time - stretch.low)


@inner
def trace(
    labels: Labels,
    last: int,
    stretches: Records[Stretch],
    time_cost: float,
    idle_cost: float,
    leave_late: bool,
    schedule: Records[Moment],
) -> int:
    """Walks back from the last label. Returns the number of moments, or 0 if they do not fit."""
    moments, label = 1, labels[last]
    while label.parent != NONE:
        label = labels[label.parent]
        moments += 1
    if moments > len(schedule):
        return 0
    label = labels[last]
    time = label.hi if label.slope < 0 or (label.slope == 0 and leave_late) else label.lo
    schedule[moments - 1].time, schedule[moments - 1].held = time, False
    for at in range(moments - 2, -1, -1):
        stretch, before = stretches[label.stretch], labels[label.parent]
        if label.stretch == WAIT:
            time = min(time, before.lo if before.slope > idle_cost else before.hi)
        else:
            time = _entry_time(before, stretch, time, time_cost)
        moment = schedule[at]
        moment.time, moment.stretch, moment.held = time, label.stretch, stretch.held
        label = before
    return moments


@inner
def bridge_gaps(schedule: Records[Moment], handover: float) -> None:
    """Lets a controller stay where the next hand-over would begin before it is free."""
    freed = NONE  # the moment after the latest held stretch
    for at in range(len(schedule)):
        if schedule[at].held:
            if freed != NONE and schedule[at].time - handover <= schedule[freed].time:
                for between in range(freed, at):
                    schedule[between].held = True
            freed = at + 1
