"""The controllers as people: when each is on duty, and which holds each takes."""

import heapq
import math

import numpy as np

from vrpsa_cli.problem.instance import Instance, Interval
from vrpsa_cli.problem.plan import Plan, held_runs
from vrpsa_cli.problem.result import Assignment, tidy
from vrpsa_cli.problem.roster import peak_of

ALWAYS = -math.inf, math.inf


def staff(instance: Instance, most: int) -> list[Interval]:
    """The shift of each controller, with at most `most` to a shift.

    A shift at the start of the day has no start, and one at its end no end.
    """
    shifts = instance.on_duty
    if instance.roster and peak_of(instance.roster) <= instance.budget:
        shifts = sorted(instance.roster)
    return [
        (start or -math.inf, end if end < instance.horizon else math.inf)
        for start, end, count in shifts
        for _ in range(min(count, most))
    ]


def assign_controllers(instance: Instance, plan: Plan) -> list[Assignment]:
    """Gives each hold the first controller who is free. Where a shift ends, another takes over."""
    waiting = sorted(
        (
            tidy(route.leaves[first] - instance.handover),
            tidy(route.times[last]),
            number,
            first,
            last,
        )
        for number, route in enumerate(plan, 1)
        for first, last in np.transpose(held_runs(instance, route)).tolist()
    )
    shifts, blur = staff(instance, len(plan)), instance.tolerance
    free, assignments = [start - blur for start, _ in shifts], []
    while waiting:
        start, end, number, first, last = heapq.heappop(waiting)
        able = (at for at, time in enumerate(free) if time <= start < shifts[at][1])
        if (at := next(able, len(free))) == len(free):  # the plan is not valid
            shifts.append(ALWAYS)
            free.append(start)
        if (relief := shifts[at][1]) < end - blur:
            node = max(first, int(plan[number - 1].times.searchsorted(relief, "right")) - 1)
            heapq.heappush(waiting, (relief, end, number, node, last))
            end, last = relief, node + 1
        free[at] = end - blur
        assignments.append(Assignment(at + 1, number, start, end, first, last))
    return assignments
