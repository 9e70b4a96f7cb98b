"""Leg options: the ways to drive from one stop to the next. They are made on first use.

A leg owns a run of options, sorted by cost. An option owns a run of stretches, which take turns to
hold a controller. A stretch owns a run of edges. The first stretches own none: number 0 stands for
waiting, number `i` for the service of stop `i`, and the next two for a reload and a break.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.routing.dijkstra import (
    BACKWARD,
    CHEAPEST,
    FASTEST,
    FORWARD,
    NONE,
    SHORTEST,
    Branch,
    Graph,
    Tree,
    grow,
    make_tree,
)
from vrpsa_cli.routing.router import Router, ratio
from vrpsa_cli.routing.walks import Walks, find_walks, make_walks
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, inner, int64

NO_LEG = 0  # the first slot stays empty, so that a table of zeros knows no leg
WAIT = 0  # the stretch
# A leg's detail: the cheapest path, the fastest and the shortest too, or all options.
ONE_PATH, TWO_PATHS, COMPLETE = range(3)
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
    length: float  # as in `Instance.road_length`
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
    length: float
    first: Int32  # in `Legs.stretches`
    count: Int32


class Leg(Record):
    key: int  # tells its kind of vehicle and its two stops
    fastest: float  # the least time of any option
    shortest: float  # the least length
    first: Int32  # in `Legs.options`
    count: Int32
    shortfalls: Int32  # timings in which the cheapest paths of a route with this leg did not do
    detail: Int32


class Pools(Record):
    horizon: float
    rate: float  # a typical cost per unit of time
    detail: int  # the least that a leg gets
    hdv_walks: bool  # HDVs need walks too, since they cannot wait for a window, or not for free
    hdv_speeds: bool  # an HDV's fastest path may differ from its cheapest
    legs: int  # how much of each pool is used
    options: int
    stretches: int
    edges: int
    work: int  # elementary steps so far; kernels measure their turn by it, having no clock


class Legs(NamedTuple):
    store: Pools
    lookup: Indices  # a hash table of positions in `legs`; NO_LEG where it is empty
    legs: Records[Leg]
    options: Records[Option]
    stretches: Records[Stretch]
    edges: Indices
    stops: Indices  # [stop]: its node
    windows: Floats  # [stop, earliest or latest]; the depot's is the whole day
    can_serve: Flags  # [kind, stop]
    reach: Floats  # [kind, FORWARD or BACKWARD, stop]: the least time from the depot, or back to it
    roads: RecordTable[Road]  # [kind, edge]
    graph: Graph
    tree: Tree
    depot_trees: RecordTable[Branch]  # [2 * kind + way, node]; the stamp is 1 if it is reached
    walks: Walks


def make_legs(router: Router) -> Legs:
    """The pools are large, but memory is only taken as they fill."""
    instance = router.instance
    net, size = instance.network, len(instance.stops)
    roads = Road.table(len(KINDS), len(net.tail))
    roads["cost"] = router.road_cost
    roads["low"], roads["high"] = instance.road_time[:, 0], instance.road_time[:, 1]
    roads["time"] = np.clip(net.time, roads["low"], roads["high"])
    roads["held"], roads["length"] = instance.needs_controller, instance.road_length
    store, paid = Pools.one(), instance.time_cost[HDV] > 0
    store.horizon, store.rate, store.detail = instance.horizon, instance.rate, COMPLETE
    store.legs, store.stretches = NO_LEG + 1, size + 2
    store.hdv_walks = instance.has_windows and (not instance.waiting or (paid and size <= TINY))
    store.hdv_speeds = ratio(instance.road_time[HDV, 0], net.cost) is None
    options = min(256 * size**2, 4_000_000)
    stretches = Stretch.array(3 * options + 4 * len(net.ids) + 100_000)
    for field in ("low", "high", "time"):
        stretches[field][1 : size + 2] = *np.roll(instance.service, -1), instance.breaks[HDV].length
    stretches[size + 1].cost = instance.time_cost[HDV] * instance.breaks[HDV].length
    windows = np.stack([instance.earliest, instance.latest], axis=1)
    windows[0] = 0.0, instance.horizon
    paths = [router.depot_paths(kind, FASTEST, instance.stops) for kind in KINDS]
    walks = WALKS if size > TINY else 8 * WALKS
    return Legs(
        store=store,
        lookup=np.zeros(2 ** min(22, (8 * size**2).bit_length()), np.int32),
        legs=Leg.array(options),
        options=Option.array(options),
        stretches=stretches,
        edges=np.zeros(20 * options + 40 * len(net.ids) + 100_000, np.int32),
        stops=instance.stops,
        windows=windows,
        can_serve=instance.can_serve,
        reach=np.array([[there.time, back.time] for there, back in paths]),
        roads=roads,
        graph=router.graph,
        tree=make_tree(instance),
        depot_trees=router.depot_trees(),
        walks=make_walks(len(net.ids), walks, SLACK_SHARE * instance.horizon),
    )


@inline
def _begin_stretch(stretch: Stretch, first: int, held: bool) -> None:
    stretch.cost = stretch.low = stretch.high = stretch.time = 0.0
    stretch.first, stretch.count, stretch.held = first, 0, held


@inline
def _split(legs: Legs, kind: int, length: int) -> tuple[float, float, float, int]:
    """Splits the `length` edges past the used end of their pool into stretches past that of theirs.

    Returns the cost, the least time, the distance and the stretches; one if there is no edge.
    """
    store = legs.store
    cost, low, distance, count = 0.0, 0.0, 0.0, 1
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
        distance += road.length
    return cost, low, distance, count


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
    cost, low, distance, count = _split(legs, kind, length)
    for at in range(leg.first, leg.first + leg.count):
        known = options[at]
        rival = known.count == count and known.cost <= cost * (1 + 1e-12)
        rival = rival and known.length <= distance * (1 + 1e-12)
        if rival and _same_timing(legs.stretches, int64(known.first), store.stretches, count, low):
            return
    at = leg.first + leg.count
    while at > leg.first and options[at - 1].cost > cost * (1 + 1e-12):
        options[at] = options[at - 1]
        at -= 1
    option = options[at]
    option.cost, option.low, option.first, option.count = cost, low, store.stretches, count
    leg.count += 1
    option.length = distance
    leg.fastest, leg.shortest = min(leg.fastest, low), min(leg.shortest, distance)
    store.options += 1
    store.stretches += count
    store.edges += length


@inline
def _filled(legs: Legs) -> float:
    """The used share of the fullest pool, with room set aside for one more option."""
    store, longest = legs.store, max(len(legs.tree.branches), len(legs.walks.steps))
    stretches = (store.stretches + longest) / len(legs.stretches)
    edges = (store.edges + longest) / len(legs.edges)
    keys = 1.25 * store.legs / len(legs.lookup)
    return max(
        (store.options + 2) / len(legs.options), store.legs / len(legs.legs), keys, stretches, edges
    )


@inner
def _add_path(
    legs: Legs, kind: int, leg: Leg, branches: Records[Branch], way: int, node: int, stamp: int
) -> None:
    """Adds the path that a tree holds from its root to a node, or with BACKWARD the other way."""
    branch, edges, length = branches[node], legs.edges[legs.store.edges :], int64(0)
    if _filled(legs) < 1 and branch.stamp == stamp:
        while branch.parent != NONE:
            edges[length] = branch.edge
            branch = branches[branch.parent]
            length += 1
        for at in range(length // 2 if way == FORWARD else 0):
            edges[at], edges[length - 1 - at] = edges[length - 1 - at], edges[at]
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
def _make_options(legs: Legs, kind: int, a: int, b: int, leg: Leg) -> None:
    """Makes the options from stop `a` to stop `b`, in place of any that there were."""
    store, tree, backward = legs.store, legs.tree, legs.graph[kind][BACKWARD]
    origin, goal = int64(legs.stops[a]), int64(legs.stops[b])
    leg.first, leg.count, leg.fastest, leg.shortest = store.options, 0, np.inf, np.inf
    if not legs.can_serve[kind, b]:
        return
    if leg.detail == ONE_PATH and (a == 0 or b == 0):  # a search would cover much of the map
        way, node = (int64(FORWARD), goal) if a == 0 else (int64(BACKWARD), origin)
        _add_path(legs, kind, leg, legs.depot_trees[2 * kind + way], way, node, int64(1))
        return
    with_walks = leg.detail == COMPLETE and (kind == AV or store.hdv_walks)
    margin = int64(GUIDE_MARGIN if with_walks else 0)
    radius, work = grow(backward, tree, CHEAPEST, goal, origin, margin)
    _add_path(legs, kind, leg, tree.branches, int64(BACKWARD), origin, int64(tree.stamp.value))
    cheapest_time, may_hold_less = leg.fastest, tree.branches[origin].hold > 0
    may_be_faster = kind == AV or store.hdv_speeds
    if with_walks and leg.count:
        limits = legs.walks.limits
        limits.longest = store.horizon * (1 + 1e-9) - legs.reach[kind, FORWARD, a]
        limits.longest -= legs.reach[kind, BACKWARD, b]
        last, steps = find_walks(legs.graph[kind][FORWARD], legs.walks, tree, radius, origin, goal)
        _add_walks(legs, kind, leg, last)
        work += steps
    for number in range(len(BLENDS) if leg.detail == COMPLETE else 1):
        cost, time, hold = BLENDS[number]
        promising = may_be_faster if time else may_hold_less
        if promising and (kind == AV or not hold) and leg.detail != ONE_PATH and leg.count:
            before = leg.count
            blend = (cost, time * store.rate, hold * store.rate, 0.0)
            work += grow(backward, tree, blend, goal, origin, int64(0))[1]
            _add_path(
                legs, kind, leg, tree.branches, int64(BACKWARD), origin, int64(tree.stamp.value)
            )
            may_be_faster = leg.fastest < cheapest_time * (1 - 1e-12)
            if not time and leg.count == before:
                may_hold_less = False  # a lower weight on holds would find nothing new either
    if leg.detail != ONE_PATH and 0 < leg.shortest < np.inf:
        work += grow(backward, tree, SHORTEST, goal, origin, int64(0))[1]
        _add_path(legs, kind, leg, tree.branches, int64(BACKWARD), origin, int64(tree.stamp.value))
    store.work += work


@inline
def find_leg(legs: Legs, kind: int, a: int, b: int) -> int:
    """The leg from stop `a` to stop `b`, or NO_LEG if there is no way or no room for it.

    Most legs are tried only a few times. So a leg has the store's detail, and is completed once
    that has often fallen short.
    """
    store, size, mask = legs.store, len(legs.stops), len(legs.lookup) - 1
    key = (kind * size + a) * size + b
    slot = key & mask
    while legs.lookup[slot] != NO_LEG and legs.legs[int64(legs.lookup[slot])].key != key:
        slot = (slot + 1) & mask
    index = int64(legs.lookup[slot])
    new = index == NO_LEG
    if new:
        if _filled(legs) >= 1:
            return NO_LEG
        index = legs.lookup[slot] = store.legs
        legs.legs[index].key = key
        store.legs += 1
    leg = legs.legs[index]
    detail = COMPLETE if leg.shortfalls >= SHORTFALLS else store.detail
    if new or (leg.detail < detail and _filled(legs) < 0.7):  # the rest is kept for new legs
        leg.detail = detail
        _make_options(legs, kind, a, b, leg)
    return index if leg.count else NO_LEG
