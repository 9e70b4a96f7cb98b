"""The options for each leg. Every walk between two stops has one that is no dearer or slower."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import FASTEST, FORWARD, Adjacency
from vrpsa_cli.routing.heap import Heap, HeapEntry, pop, push
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Floats, Indices, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import int64, kernel

OPTIONS = 6
MOST_WORK = 5_000_000  # stops times edges, above which a leg has one option


class LegTable(NamedTuple):
    """Arrays over `[from stop, to stop, option]`, cheapest and slowest first."""

    cost: Floats  # infinite where there is no such option
    time: Floats
    hold: Floats


class LegWalk(Record):
    cost: float
    time: float
    hold: float
    node: int


class Fronts(NamedTuple):
    kept: RecordTable[LegWalk]  # [node, option]
    sizes: Indices  # [node]
    waiting: Records[LegWalk]
    heap: Heap


def cheapest_legs(run: Run, kind: int, price: float) -> LegTable:
    """One option: the cheapest walk, at `price` more per unit of controller time."""
    cost, time, hold = run.tables.cost[kind], run.tables.time[kind], run.tables.hold
    if kind != AV:
        hold = np.broadcast_to(0.0, cost.shape)
    elif price:
        cost, time, hold, _ = run.router.matrices(AV, (1.0, 0.0, price, 0.0), run.clock)
    return LegTable(cost[..., None], time[..., None], hold[..., None])


def leg_options(run: Run, kind: int, price: float, tie: float) -> LegTable:
    """Walks cost `price` more per unit of controller time. `tie` per unit of time breaks ties."""
    instance, tables = run.instance, run.tables
    alike = not price and np.array_equal(tables.time[kind], tables.fastest[kind])
    if alike or len(instance.stops) * len(instance.network.tail) > MOST_WORK:
        return cheapest_legs(run, kind, price)._replace(time=tables.fastest[kind][..., None])
    return walks_between(run.router, kind, price, tie)


def walks_between(router: Router, kind: int, price: float, tie: float) -> LegTable:
    instance = router.instance
    nodes, room = np.arange(len(instance.network.ids)), OPTIONS * len(instance.network.tail) + 2
    kept, sizes = LegWalk.table(len(nodes), OPTIONS), np.zeros(len(nodes), np.int64)
    fronts, rows = Fronts(kept, sizes, LegWalk.array(room), HeapEntry.array(room)), []
    for root in instance.stops.tolist():
        fastest = router.measure(kind, FASTEST, root, nodes).time
        kept["cost"], kept["time"], kept["hold"], sizes[:] = np.inf, np.inf, 0.0, 0
        grow_fronts(router.graph[kind][FORWARD], fronts, root, (price, tie), fastest)
        rows.append([kept[field][instance.stops] for field in LegTable._fields])
    return LegTable(*map(np.array, zip(*rows)))


@kernel
def grow_fronts(
    graph: Adjacency, fronts: Fronts, root: int, prices: tuple[float, float], fastest: Floats
) -> None:
    """Keeps at each node, cheapest first, the walks that are faster than all cheaper ones.

    The last one that there is room for gets the fastest time, and so stands for all the rest.
    """
    waiting, options = fronts.waiting, len(fronts.kept[0])
    waiting[0].cost = waiting[0].time = waiting[0].hold = 0.0
    waiting[0].node = root
    size, made = push(fronts.heap, int64(0), 0.0, int64(0)), int64(1)
    while size:
        _, index, size = pop(fronts.heap, size)
        walk = waiting[index]
        count = fronts.sizes[walk.node]
        if count == options or (count and fronts.kept[walk.node, count - 1].time <= walk.time):
            continue
        if count + 1 == options:
            walk.time = fastest[walk.node]
        fronts.kept[walk.node, count], fronts.sizes[walk.node] = walk, count + 1
        for at in range(graph.start[walk.node], graph.start[walk.node + 1]):
            arc, new = graph.arcs[at], waiting[made]
            new.cost, new.time = walk.cost + arc.cost, walk.time + arc.time
            new.hold, new.node = walk.hold + arc.hold, arc.node
            count = fronts.sizes[arc.node]
            if count == 0 or new.time < fronts.kept[arc.node, count - 1].time:
                key = new.cost + prices[0] * new.hold + prices[1] * new.time
                size, made = push(fronts.heap, size, key, made), made + 1
