"""Leg options: the ways to drive from one stop to the next. They are made on first use.

A leg owns a run of options, sorted by cost. An option owns a run of stretches, which take turns to
hold a controller. A stretch owns a run of edges.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV, KINDS, Instance
from vrpsa_cli.routing.dijkstra import (
    BACKWARD,
    CHEAPEST,
    FORWARD,
    NONE,
    Graph,
    Tree,
    grow,
    make_tree,
)
from vrpsa_cli.routing.walks import Walks, find_walks, make_walks
from vrpsa_cli.runtime.arrays import Floats, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, inner, int64

NO_LEG = 0  # the first slot stays empty, so that a table of zeros knows no leg
TINY = 10  # stops, up to which an instance gets many more walks
WALKS = 12  # per leg
SLACK_SHARE = 1 / 1000  # of the horizon: walks this close in time count as the same option
SHORTFALLS = 19  # after which a leg gets its full set of options
GUIDE_MARGIN = 60  # nodes by which the tree that guides the walks grows past the leg's origin
# Beside the cheapest path, a leg gets the best under these weights of cost, time and hold.
QUICKEST = (1e-6, 1.0, 0.0)
BLENDS = (QUICKEST, (1.0, 0.0, 1e3), (1.0, 0.0, 1.0), (1.0, 1.0, 0.0), (1.0, 3.0, 3.0))


class Road(Record):
    """An edge as one kind of vehicle drives it."""

    cost: float
    low: float  # the least time
    high: float  # the most time
    time: float  # the time within that range that is nearest to the road's own
    held: bool  # it needs a controller


class Stretch(Record):
    """Consecutive roads that all need a controller, or none. Cost and times are their sums."""

    cost: float
    low: float
    high: float
    time: float
    first: Int32  # in `Legs.edges`
    count: Int32
    held: bool


class Option(Record):
    cost: float
    low: float  # the least time
    first: Int32  # in `Legs.stretches`
    count: Int32


class Leg(Record):
    fastest: float  # the least time of any option
    first: Int32  # in `Legs.options`
    count: Int32
    shortfalls: Int32  # timings in which the cheapest paths of a route with this leg did not do
    complete: bool  # it has its full set of options, not just the cheapest and the fastest path


class Store(Record):
    horizon: float
    rate: float  # a typical cost per unit of time
    lazy: bool  # new legs start incomplete
    legs: int  # how much of each pool is used
    options: int
    stretches: int
    edges: int
    work: int  # elementary steps so far; kernels measure their turn by it, having no clock


class Legs(NamedTuple):
    store: Store
    lookup: Indices  # [kind, from stop, to stop]: the position in `legs`, or NO_LEG
    legs: Records[Leg]
    options: Records[Option]
    stretches: Records[Stretch]
    edges: Indices
    stops: Indices  # [stop]: its node
    fastest: Floats  # [kind, from stop, to stop]
    roads: RecordTable[Road]  # [kind, edge]
    graph: Graph
    tree: Tree
    walks: Walks


def make_legs(instance: Instance, graph: Graph, fastest: Floats) -> Legs:
    """The pools are large, but memory is only taken as they fill."""
    net, size = instance.network, len(instance.stops)
    roads = Road.table(len(KINDS), len(net.tail))
    roads["cost"] = instance.road_cost
    roads["low"], roads["high"] = instance.road_time[:, 0], instance.road_time[:, 1]
    roads["time"] = np.clip(net.time, roads["low"], roads["high"])
    roads["held"][AV] = ~net.av_enabled
    store = Store.one()
    store.horizon, store.legs = instance.horizon, NO_LEG + 1
    store.rate = float(net.cost.sum() / net.time.sum()) if len(net.tail) else 1.0
    options = min(256 * size**2, 4_000_000)
    walks = WALKS if size > TINY else 8 * WALKS
    return Legs(
        store=store,
        lookup=np.zeros((len(KINDS), size, size), np.int32),
        legs=Leg.array(options),
        options=Option.array(options),
        stretches=Stretch.array(3 * options + 4 * len(net.ids) + 100_000),
        edges=np.zeros(20 * options + 40 * len(net.ids) + 100_000, np.int32),
        stops=instance.stops,
        fastest=fastest,
        roads=roads,
        graph=graph,
        tree=make_tree(instance),
        walks=make_walks(len(net.ids), walks, SLACK_SHARE * instance.horizon),
    )


@inline
def _begin_stretch(stretch: Stretch, first: int, held: bool) -> None:
    stretch.cost = stretch.low = stretch.high = stretch.time = 0.0
    stretch.first, stretch.count, stretch.held = first, 0, held


@inline
def _split(legs: Legs, kind: int, length: int) -> tuple[float, float, int]:
    """Splits the `length` edges past the used end of their pool into stretches past that of theirs.

    Returns the cost, the least time and the number of stretches, which is 1 if there is no edge.
    """
    store = legs.store
    cost, low, count = 0.0, 0.0, 1
    stretch = legs.stretches[store.stretches]
    _begin_stretch(stretch, store.edges, False)
    for at in range(store.edges, store.edges + length):
        road = legs.roads[kind, int64(legs.edges[at])]
        if stretch.count == 0:
            stretch.held = road.held
        elif road.held != stretch.held:
            stretch = legs.stretches[store.stretches + count]
            _begin_stretch(stretch, at, road.held)
            count += 1
        stretch.cost += road.cost
        stretch.low += road.low
        stretch.high += road.high
        stretch.time += road.time
        stretch.count += 1
        cost += road.cost
        low += road.low
    return cost, low, count


@inline
def _same_timing(stretches: Records[Stretch], one: int, other: int, count: int, low: float) -> bool:
    """Whether two runs of stretches hold a controller at the same times."""
    difference = 0.0
    for at in range(count):
        a, b = stretches[one + at], stretches[other + at]
        if a.held != b.held:
            return False
        difference += abs(a.low - b.low) + abs(a.high - b.high)
    return difference <= 1e-12 * low


@inner
def _add_option(legs: Legs, kind: int, leg: Leg, length: int) -> None:
    """Files the `length` edges past the used end of the pool as an option, unless it is known."""
    store, options = legs.store, legs.options
    cost, low, count = _split(legs, kind, length)
    for at in range(leg.first, leg.first + leg.count):
        known = options[at]
        rival = known.count == count and known.cost <= cost * (1 + 1e-12)
        if rival and _same_timing(legs.stretches, int64(known.first), store.stretches, count, low):
            return
    at = leg.first + leg.count
    while at > leg.first and options[at - 1].cost > cost * (1 + 1e-12):
        options[at] = options[at - 1]
        at -= 1
    option = options[at]
    option.cost, option.low, option.first, option.count = cost, low, store.stretches, count
    leg.count += 1
    leg.fastest = min(leg.fastest, low)
    store.options += 1
    store.stretches += count
    store.edges += length


@inline
def _filled(legs: Legs) -> float:
    """The used share of the fullest pool, with room set aside for one more option."""
    store, longest = legs.store, max(len(legs.tree.branches), len(legs.walks.steps))
    stretches = (store.stretches + longest) / len(legs.stretches)
    edges = (store.edges + longest) / len(legs.edges)
    return max((store.options + 2) / len(legs.options), stretches, edges)


@inner
def _add_path(legs: Legs, kind: int, leg: Leg, origin: int) -> None:
    """Adds the path that the backward tree holds."""
    branch, length = legs.tree.branches[origin], int64(0)
    if _filled(legs) < 1:
        while branch.parent != NONE:
            legs.edges[legs.store.edges + length] = branch.edge
            branch = legs.tree.branches[branch.parent]
            length += 1
        _add_option(legs, kind, leg, length)


@inner
def _add_walks(legs: Legs, kind: int, leg: Leg, last: int) -> None:
    """Adds the chain of walks that ends in step `last`."""
    steps = legs.walks.steps
    while last != NONE and _filled(legs) < 1:
        length, step = int64(0), steps[last]
        while step.parent != NONE:
            step = steps[step.parent]
            length += 1
        step = steps[last]
        for at in range(length - 1, -1, -1):
            legs.edges[legs.store.edges + at] = step.edge
            step = steps[step.parent]
        _add_option(legs, kind, leg, length)
        last = steps[last].next


@inner
def _make_leg(legs: Legs, kind: int, a: int, b: int, complete: bool) -> None:
    """Makes the options from stop `a` to stop `b`, in place of any that there were."""
    store, tree, backward = legs.store, legs.tree, legs.graph[kind][BACKWARD]
    origin, goal = int64(legs.stops[a]), int64(legs.stops[b])
    leg = legs.legs[store.legs]
    leg.first, leg.count, leg.fastest, leg.complete = store.options, 0, np.inf, complete
    legs.lookup[kind, a, b] = store.legs
    store.legs += 1

    with_walks = complete and kind == AV
    margin = int64(GUIDE_MARGIN if with_walks else 0)
    radius, work = grow(backward, tree, CHEAPEST, goal, origin, margin)
    _add_path(legs, kind, leg, origin)
    may_be_faster = tree.branches[origin].time > legs.fastest[kind, a, b] * (1 + 1e-12)
    may_hold_less = tree.branches[origin].hold > 0
    if with_walks:
        limits = legs.walks.limits
        limits.longest = store.horizon * (1 + 1e-9) - legs.fastest[kind, 0, a]
        limits.longest -= legs.fastest[kind, b, 0]
        last, steps = find_walks(legs.graph[kind][FORWARD], legs.walks, tree, radius, origin, goal)
        _add_walks(legs, kind, leg, last)
        work += steps
    for number in range(len(BLENDS) if complete else 1):
        cost, time, hold = BLENDS[number]
        promising = may_be_faster if time else may_hold_less
        if promising and (kind == AV or not hold):
            before = leg.count
            blend = (cost, time * store.rate, hold * store.rate)
            work += grow(backward, tree, blend, goal, origin, int64(0))[1]
            _add_path(legs, kind, leg, origin)
            if not time and leg.count == before:
                may_hold_less = False  # a lower weight on holds would find nothing new either
    store.work += work


@inline
def find_leg(legs: Legs, kind: int, a: int, b: int) -> int:
    """The leg from stop `a` to stop `b`, or NO_LEG if there is no way or no room for it.

    Most legs are tried only a few times. So a lazy store gives a new leg just its cheapest and its
    fastest path, and completes it once those have often fallen short.
    """
    index = int64(legs.lookup[kind, a, b])
    leg, new = legs.legs[index], index == NO_LEG
    if new:
        wanted = legs.fastest[kind, a, b] < np.inf and _filled(legs) < 1
    else:  # the last part of the pools is kept for new legs
        wanted = not leg.complete and leg.shortfalls >= SHORTFALLS and _filled(legs) < 0.7
    if wanted:
        _make_leg(legs, kind, a, b, not (new and legs.store.lazy))
    return int64(legs.lookup[kind, a, b])
