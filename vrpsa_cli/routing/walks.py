"""The cheapest walks between two nodes that differ in when they hold a controller.

Walks may repeat nodes: a U-turn is how a vehicle that cannot wait passes time.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE, Adjacency, Arc, Tree
from vrpsa_cli.routing.heap import Heap, HeapEntry, pop, push
from vrpsa_cli.runtime.arrays import Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64

MAX_STEPS = 12_000


class WalkStep(Record):
    """A walk, stored as its last edge and the walk before that."""

    cost: float
    time: float
    since: float  # when its latest hold began
    until: float  # when that hold ended; 0 if it has none
    node: Int32  # where it ends
    edge: Int32  # its last
    parent: Int32  # the step before; NONE at the origin
    earlier: Int32  # the last step before the latest hold, which knows the hold before that
    next: Int32  # the step that was kept at this node before this one, or NONE


class Visit(Record):
    """The steps that are kept at one node."""

    stamp: int  # the other fields count only if this is the guiding tree's stamp
    latest: Int32  # the last step kept, or NONE
    count: Int32


class Limits(Record):
    most: int  # walks to keep at each node
    longest: float  # no walk takes more time
    slack: float  # times this close count as equal


class Walks(NamedTuple):
    limits: Limits
    steps: Records[WalkStep]
    visits: Records[Visit]  # [node]
    heap: Heap


def make_walks(nodes: int, most: int, slack: float) -> Walks:
    limits = Limits.one()
    limits.most, limits.slack = most, slack
    return Walks(
        limits, WalkStep.array(MAX_STEPS), Visit.array(nodes), HeapEntry.array(MAX_STEPS + 1)
    )


@inline
def _holds_within(steps: Records[WalkStep], inside: int, outside: int, slack: float) -> bool:
    """Whether each hold of one walk lies within a hold of the other, give or take `slack`."""
    while inside != NONE and steps[inside].until > 0:
        hold = steps[inside]
        while outside != NONE and steps[outside].since > hold.since + slack:
            outside = steps[outside].earlier
        if outside == NONE or steps[outside].until == 0:
            return False
        if steps[outside].until < hold.until - slack:
            return False
        inside = hold.earlier
    return True


@inline
def _dominated(steps: Records[WalkStep], visit: Visit, index: int, slack: float) -> bool:
    """Steps are kept in order of cost, so any kept one of equal time and fewer holds wins."""
    rival = int64(visit.latest)
    while rival != NONE:
        same_time = abs(steps[rival].time - steps[index].time) <= slack
        if same_time and _holds_within(steps, rival, index, slack):
            return True
        rival = steps[rival].next
    return False


@inline
def _extend(steps: Records[WalkStep], parent: int, arc: Arc, index: int) -> None:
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
    graph: Adjacency, walks: Walks, guide: Tree, radius: float, origin: int, goal: int
) -> tuple[int, int]:
    """A* over walks, guided by a backward tree of cheapest paths that is final within `radius`.

    Returns the last step kept at the goal (NONE if there is none) and the number of steps made.
    """
    limits, steps, visits, heap = walks
    stamp, root = guide.stamp.value, steps[0]
    root.cost = root.time = root.since = root.until = 0.0
    root.node, root.parent, root.earlier = origin, NONE, NONE
    visits[origin].stamp, visits[origin].latest, visits[origin].count = stamp, NONE, 0
    size, made = push(heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(heap, size)
        step = steps[index]
        visit = visits[step.node]
        if visit.count >= limits.most or _dominated(steps, visit, index, limits.slack):
            continue
        step.next, visit.latest = visit.latest, index
        visit.count += 1
        if step.node == goal and visit.count >= limits.most:
            break
        for at in range(graph.start[step.node], graph.start[step.node + 1]):
            arc = graph.arcs[at]
            there, branch = visits[arc.node], guide.branches[arc.node]
            if there.stamp != stamp:
                there.stamp, there.latest, there.count = stamp, NONE, 0
            ahead = min(branch.distance, radius) if branch.stamp == stamp else radius
            if made == len(steps) or there.count >= limits.most or ahead == np.inf:
                continue
            if step.time + arc.time <= limits.longest:
                _extend(steps, index, arc, made)
                # Among equals, the walk nearest to the goal goes first.
                size = push(heap, size, steps[made].cost + ahead * (1 + 1e-9), made)
                made += 1
    return (visits[goal].latest if visits[goal].stamp == stamp else NONE), made
