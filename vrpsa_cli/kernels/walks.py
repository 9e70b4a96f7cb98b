"""The cheapest walks between two nodes that differ in when they hold a controller.

Walks may repeat nodes: a U-turn is how a vehicle that cannot wait passes time.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels.heap import ENTRY, pop, push
from vrpsa_cli.kernels.jit import Record, inline, inner, int64, record
from vrpsa_cli.kernels.paths import Tree
from vrpsa_cli.problem.instance import Array

# `since` is when the walk's latest hold began and `until` when it ended; `earlier` is the step that
# ended the hold before. `next` chains the steps that are kept at one node.
STEP = record("cost time since until", small="node edge parent earlier next")
VISIT = record(ints="stamp", small="latest count")
MAX_STEPS = 12_000


class Walks(NamedTuple):
    steps: Array
    visits: Array  # per node
    heap: Array


def make_walks(nodes: int) -> Walks:
    return Walks(np.zeros(MAX_STEPS, STEP), np.zeros(nodes, VISIT), np.zeros(MAX_STEPS + 1, ENTRY))


@inline
def _holds_within(steps: Array, inside: int, outside: int, slack: float) -> bool:
    """Whether each hold of one walk lies within a hold of the other, give or take `slack`."""
    while inside >= 0 and steps[inside].until > 0:
        hold = steps[inside]
        while outside >= 0 and steps[outside].since > hold.since + slack:
            outside = steps[outside].earlier
        if outside < 0 or steps[outside].until == 0 or steps[outside].until < hold.until - slack:
            return False
        inside = hold.earlier
    return True


@inline
def _dominated(steps: Array, visit: Record, index: int, slack: float) -> bool:
    """Steps are kept in order of cost, so any kept one of equal time and fewer holds wins."""
    rival = int64(visit.latest)
    while rival >= 0:
        same_time = abs(steps[rival].time - steps[index].time) <= slack
        if same_time and _holds_within(steps, rival, index, slack):
            return True
        rival = steps[rival].next
    return False


@inline
def _extend(steps: Array, parent: int, arc: Record, index: int) -> None:
    before, step = steps[parent], steps[index]
    step.cost, step.time = before.cost + arc.cost, before.time + arc.time
    step.node, step.edge, step.parent = arc.node, arc.edge, parent
    step.since, step.until, step.earlier = before.since, before.until, before.earlier
    if arc.hold > 0:
        if before.until < before.time:
            step.since, step.earlier = before.time, parent
        step.until = step.time


@inner
def find_walks(
    start: Array,
    arcs: Array,
    walks: Walks,
    guide: Tree,
    radius: float,
    ends: tuple[int, int],
    most: int,
    longest: float,
    slack: float,
) -> tuple[int, int]:
    """A* over walks, guided by a backward tree of cheapest paths that is final within `radius`.

    Keeps up to `most` walks per node, none above `longest` in time. Times within `slack` count as
    equal. Returns the last step kept at the goal (-1 if none) and the number of steps made.
    """
    steps, visits, heap, stamp = walks.steps, walks.visits, walks.heap, guide.stamp[0]
    origin, goal = ends
    root = steps[0]
    root.cost = root.time = root.since = root.until = 0.0
    root.node, root.parent, root.earlier = origin, -1, -1
    visits[origin].stamp, visits[origin].latest, visits[origin].count = stamp, -1, 0
    size, made = push(heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(heap, size)
        step = steps[index]
        visit = visits[step.node]
        if visit.count >= most or _dominated(steps, visit, index, slack):
            continue
        step.next, visit.latest, visit.count = visit.latest, index, visit.count + 1
        if step.node == goal and visit.count >= most:
            break
        for at in range(start[step.node], start[step.node + 1]):
            arc = arcs[at]
            there, branch = visits[arc.node], guide.branches[arc.node]
            if there.stamp != stamp:
                there.stamp, there.latest, there.count = stamp, -1, 0
            ahead = min(branch.distance, radius) if branch.stamp == stamp else radius
            if made == len(steps) or there.count >= most or step.time + arc.time > longest:
                continue
            _extend(steps, index, arc, made)
            if ahead < np.inf:  # among equals, the walk nearest to the goal goes first
                size = push(heap, size, steps[made].cost + ahead * (1 + 1e-9), made)
                made += 1
    return (visits[goal].latest if visits[goal].stamp == stamp else -1), made
