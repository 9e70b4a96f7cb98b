"""Leg options: the ways to drive from one stop to the next. They are made on first use."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.kernels.jit import Record, inline, inner, int64, record
from vrpsa_cli.kernels.paths import BACKWARD, FORWARD, Graph, Tree, grow, make_tree
from vrpsa_cli.kernels.walks import Walks, find_walks, make_walks
from vrpsa_cli.problem.instance import AV, Array, Instance

ROAD = record("cost low high time", "held")
# A leg owns a run of options, sorted by cost; an option owns a run of stretches, which take turns
# to hold a controller; and a stretch owns a run of `edges`.
LEG = record("fastest", small="first count wait")
OPTION = record("cost low", small="first count")
STRETCH = record("cost low high time", small="held first count")
STORE = record("horizon slack rate", "most wait legs options stretches edges work")

# Beside the cheapest path, each leg gets the best under these weights of cost, time and hold.
BLENDS = ((1e-6, 1.0, 0.0), (1.0, 0.0, 1e3), (1.0, 0.0, 1.0), (1.0, 1.0, 0.0), (1.0, 3.0, 3.0))
WALKS = 12  # per leg
TINY = 10  # stops, up to which an instance gets many more walks
SLACK_SHARE = 1 / 1000  # of the horizon: walks this close in time count as the same option


class Legs(NamedTuple):
    store: Array  # one record: settings, and how much of each pool is used
    lookup: Array  # [kind, from stop, to stop] -> position in `legs`, or 0 if not yet made
    legs: Array
    options: Array
    stretches: Array
    edges: Array
    stops: Array
    fastest: Array  # [kind, from stop, to stop]
    roads: Array  # [kind, edge]
    graph: Graph
    tree: Tree
    walks: Walks


def make_legs(instance: Instance, graph: Graph, fastest: Array) -> Legs:
    """The pools are large, but memory is only taken as they fill."""
    net, size = instance.network, len(instance.stops)
    roads = np.zeros((2, len(net.tail)), ROAD)
    roads["cost"] = instance.road_cost
    roads["low"], roads["high"] = instance.road_time[:, 0], instance.road_time[:, 1]
    roads["time"] = np.clip(net.time, roads["low"], roads["high"])
    roads["held"][AV] = ~net.av_enabled
    store = np.zeros(1, STORE)
    store["horizon"], store["slack"] = instance.horizon, SLACK_SHARE * instance.horizon
    store["rate"] = net.cost.sum() / net.time.sum() if len(net.tail) else 1.0
    store["most"], store["legs"] = WALKS if size > TINY else 8 * WALKS, 1
    options = min(256 * size**2, 4_000_000)
    return Legs(
        store=store,
        lookup=np.zeros((2, size, size), np.int32),
        legs=np.zeros(options, LEG),
        options=np.zeros(options, OPTION),
        stretches=np.zeros(3 * options + 4 * len(net.ids) + 100_000, STRETCH),
        edges=np.zeros(20 * options + 40 * len(net.ids) + 100_000, np.int32),
        stops=instance.stops,
        fastest=fastest,
        roads=roads,
        graph=graph,
        tree=make_tree(graph),
        walks=make_walks(len(net.ids)),
    )


@inner
def _add_option(legs: Legs, kind: int, leg: Record, length: int) -> None:
    """Files the `length` edges past the used end of the pool as an option, unless it is known."""
    store, options, stretches = legs.store[0], legs.options, legs.stretches
    cost = low = mark = 0.0
    count = 0
    for at in range(store.edges, store.edges + max(1, length)):
        held = legs.roads[kind, legs.edges[at]].held if length else 0
        if count == 0 or held != stretches[store.stretches + count - 1].held:
            new = stretches[store.stretches + count]
            new.cost = new.low = new.high = new.time = 0.0
            new.held, new.first, new.count = held, at, 0
            count += 1
        if length:
            road, stretch = legs.roads[kind, legs.edges[at]], stretches[store.stretches + count - 1]
            stretch.low, stretch.high = stretch.low + road.low, stretch.high + road.high
            stretch.time, stretch.count = stretch.time + road.time, stretch.count + 1
            stretch.cost += road.cost
            cost, low = cost + road.cost, low + road.low
    for known in range(leg.first, leg.first + leg.count):
        if options[known].count == count and options[known].cost <= cost * (1 + 1e-12):
            mark = 0.0
            for at in range(count):
                old, new = stretches[options[known].first + at], stretches[store.stretches + at]
                mark += (
                    abs(old.low - new.low) + abs(old.high - new.high) + low * (old.held ^ new.held)
                )
            if mark <= 1e-12 * low:
                return
    at = leg.first + leg.count
    while at > leg.first and options[at - 1].cost > cost * (1 + 1e-12):
        options[at] = options[at - 1]
        at -= 1
    option = options[at]
    option.cost, option.low, option.first, option.count = cost, low, store.stretches, count
    leg.count, leg.fastest = leg.count + 1, min(leg.fastest, low)
    store.options += 1
    store.stretches += count
    store.edges += length


@inline
def _filled(legs: Legs) -> float:
    """The used share of the fullest pool, with room set aside for one more option."""
    store, longest = legs.store[0], max(len(legs.tree.branches), len(legs.walks.steps))
    stretches = (store.stretches + longest) / len(legs.stretches)
    edges = (store.edges + longest) / len(legs.edges)
    return float(max((store.options + 2) / len(legs.options), stretches, edges))


@inner
def _add_path(legs: Legs, kind: int, leg: Record, origin: int) -> None:
    """Adds the path that the backward tree holds."""
    branch, length = legs.tree.branches[origin], int64(0)
    if _filled(legs) < 1:
        while branch.parent >= 0:
            legs.edges[legs.store[0].edges + length] = branch.edge
            branch, length = legs.tree.branches[branch.parent], length + 1
        _add_option(legs, kind, leg, length)


@inner
def _add_walks(legs: Legs, kind: int, leg: Record, last: int) -> None:
    """Adds the chain of walks that ends in step `last`."""
    steps = legs.walks.steps
    while last >= 0 and _filled(legs) < 1:
        length, step = int64(0), steps[last]
        while step.parent >= 0:
            length, step = length + 1, steps[step.parent]
        step = steps[last]
        for at in range(length - 1, -1, -1):
            legs.edges[legs.store[0].edges + at] = step.edge
            step = steps[step.parent]
        _add_option(legs, kind, leg, length)
        last = steps[last].next


@inner
def make_leg(legs: Legs, kind: int, a: int, b: int) -> int:
    """Makes the options from stop `a` to stop `b`. Returns the leg, or 0 if there is no way.

    Most legs are tried only a few times. So a new leg gets just its cheapest and its fastest path,
    and is made again in full once those have fallen short in `store.wait` timings.
    """
    store, tree, origin, goal = legs.store[0], legs.tree, legs.stops[a], legs.stops[b]
    known = int(legs.lookup[kind, a, b])
    if legs.fastest[kind, a, b] == np.inf or _filled(legs) >= (0.7 if known else 1.0):
        return known
    full = known > 0 or store.wait == 0
    start, arcs = legs.graph.start[kind, BACKWARD], legs.graph.arcs[kind, BACKWARD]
    radius, work = grow(
        start, arcs, tree, (1.0, 0.0, 0.0), goal, origin, int64(60 * (full and kind == AV))
    )
    leg = legs.legs[store.legs]
    leg.first, leg.count, leg.fastest = store.options, 0, np.inf
    leg.wait = 0 if full else store.wait
    _add_path(legs, kind, leg, origin)
    slow = tree.branches[origin].time > legs.fastest[kind, a, b] * (1 + 1e-12)
    held = tree.branches[origin].hold > 0
    if kind == AV and full:
        longest = store.horizon * (1 + 1e-9) - legs.fastest[kind, 0, a] - legs.fastest[kind, b, 0]
        out, ends = legs.graph.start[kind, FORWARD], (origin, goal)
        last, steps = find_walks(
            out,
            legs.graph.arcs[kind, FORWARD],
            legs.walks,
            tree,
            radius,
            ends,
            store.most,
            longest,
            store.slack,
        )
        _add_walks(legs, kind, leg, last)
        work += steps
    for number, (cost, time, hold) in enumerate(BLENDS):
        if (slow if time else held) and (kind == AV or not hold) and (full or number == 0):
            before = leg.count
            blend = (cost, time * store.rate, hold * store.rate)
            work += grow(start, arcs, tree, blend, goal, origin, int64(0))[1]
            _add_path(legs, kind, leg, origin)
            held = held and (time > 0 or leg.count > before)
    legs.lookup[kind, a, b] = store.legs
    store.legs += 1
    store.work += work
    return int(store.legs - 1)
