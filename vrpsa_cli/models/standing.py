"""Service, windows and waiting in the time-expanded model.

A vehicle stands by an arc from `(time, node)` to `(time + 1, node)`. The binary
`starts[stop, time]` says when it begins a service. All times are in ticks.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE, Vertex
from vrpsa_cli.models.walk import Block, Walk, add_rows, chosen, follow, total
from vrpsa_cli.problem.plan import TimedRoute


class StopTicks(NamedTuple):
    node: int
    service: int
    earliest: int
    latest: int


def add_standing(block: Block, walk: Walk, stops: dict[int, StopTicks]) -> None:
    keys = [
        (stop, time)
        for stop, (node, service, earliest, latest) in stops.items()
        for time in range(earliest, latest + 1)
        if walk.into.get((time, node)) and walk.into.get((time + service, node))
    ]
    block.starts = pyo.Var(keys, domain=pyo.Binary)
    stands = {
        arc.tail: block.x[at]
        for at, arc in enumerate(walk.arcs)
        if arc.edge == NO_ROAD and arc.tail != SOURCE and arc.head != SINK
    }
    start_once(block)
    be_there(block, walk, stops)
    stand_to_serve(block, stops, stands, walk.instance.waiting)
    if walk.instance.waiting:
        wait_where_serving(block, stops, stands)


def start_once(block: Block) -> None:
    """A vehicle starts each service that it takes on, within the window."""
    times = defaultdict(list)
    for (stop, _), variable in block.starts.items():
        times[stop].append(variable)
    add_rows(block, "start_once", (sum(times[s]) == block.serves[s] for s in block.serves))


def be_there(block: Block, walk: Walk, stops: dict[int, StopTicks]) -> None:
    """For a service that takes no time, the vehicle is at the node and not amid another."""
    amid = defaultdict(list)
    for (stop, time), variable in block.starts.items():
        for tick in range(time + 1, time + stops[stop].service):
            amid[tick, stops[stop].node].append(variable)
    rows = []
    for (stop, time), variable in block.starts.items():
        if not stops[stop].service:
            vertex = time, stops[stop].node
            rows.append(variable + sum(amid[vertex]) <= total(block.x, walk.into[vertex]))
    add_rows(block, "be_there", rows)


def stand_to_serve(
    block: Block, stops: dict[int, StopTicks], stands: dict[Vertex, Any], waiting: bool
) -> None:
    """Each tick of standing has room for one service, and without waiting it needs one."""
    serving = defaultdict[Vertex, list[Any]](list, {vertex: [] for vertex in stands})
    for (stop, time), variable in block.starts.items():
        for tick in range(time, time + stops[stop].service):
            serving[tick, stops[stop].node].append(variable)
    rows = (
        sum(each) <= stands.get(vertex, 0) if waiting else sum(each) == stands.get(vertex, 0)
        for vertex, each in serving.items()
    )
    add_rows(block, "stand_to_serve", rows)


def wait_where_serving(
    block: Block, stops: dict[int, StopTicks], stands: dict[Vertex, Any]
) -> None:
    """A run of standing may end only once a service has started in it.

    `has_served` on a tick of standing can be 1 only if one has, by the start of that tick.
    """
    starting = defaultdict(list)
    for (stop, time), variable in block.starts.items():
        starting[time, stops[stop].node].append(variable)
    block.has_served = pyo.Var(list(stands), bounds=(0, 1))
    rows = []
    for (time, node), standing in stands.items():
        served, after = block.has_served[time, node], (time + 1, node)
        before = block.has_served[time - 1, node] if (time - 1, node) in stands else 0
        rows += [served <= standing, served <= before + sum(starting[time, node])]
        rows.append(standing - stands.get(after, 0) <= served + sum(starting[after]))
    add_rows(block, "wait_where_serving", rows)


def decode_standing(block: Block, walk: Walk, tick: float) -> TimedRoute:
    source, *arcs, _ = follow(block, walk)
    edges, times, leaves = [], [source.head[0]], [source.head[0]]
    for arc in arcs:
        if arc.edge == NO_ROAD:
            leaves[-1] = arc.head[0]
        else:
            edges.append(arc.edge)
            times.append(arc.head[0])
            leaves.append(arc.head[0])
    served = sorted(
        (time, walk.instance.service[stop], stop)
        for (stop, time), variable in block.starts.items()
        if chosen(variable)
    )
    starts, stops = [time for time, _, _ in served], [stop for _, _, stop in served]
    timed = (tick * np.array(ticks) for ticks in (times, leaves, starts))
    return TimedRoute(walk.kind, stops, np.array(edges, dtype=np.int64), *timed)
