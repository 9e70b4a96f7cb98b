"""An oracle for small cases. It needs whole times, and controllers enough for every AV."""

import heapq
import math
from itertools import product
from typing import NamedTuple

from vrpsa_cli.problem.instance import AV


class State(NamedTuple):
    node: int
    time: float
    began: float  # the route; 0 where that does not matter
    left: float  # of the range
    trip: tuple = ()  # the customers since the last reload
    served: tuple = ()
    last: str = "drive"  # what it did last, apart from waiting
    rested: float = -1  # the end of its break


def least_cost(instance):
    """Gives each customer to each vehicle in turn, or to none."""
    kinds = [kind for kind, count in enumerate(instance.fleet) for _ in range(count)]
    routes = {kind: cheapest_routes(instance, kind) for kind in set(kinds)}
    totals = []
    for owners in product(range(-1, len(kinds)), repeat=len(instance.customers)):
        total = sum(price for price, owner in zip(instance.prices[1:], owners) if owner < 0)
        for vehicle in set(owners) - {-1}:
            own = tuple(stop for stop, owner in enumerate(owners, 1) if owner == vehicle)
            total += routes[kinds[vehicle]].get(own, math.inf)
        totals.append(total)
    return min(totals)


def cheapest_routes(instance, kind):
    """Dijkstra's algorithm over the states of one vehicle."""
    own, after, found, seen = instance.vehicle_types[kind], instance.breaks[kind].after, {}, set()
    timed = own.min_paid or instance.longest_day[kind] < math.inf
    starts = range(int(instance.horizon) + 1)
    heap = [(own.fixed_cost, State(instance.depot, t, t * bool(timed), own.range)) for t in starts]
    while heap:
        cost, state = heapq.heappop(heap)
        worked = state.time - state.began
        if state in seen or state.time > instance.horizon or state.left < 0:
            continue
        if worked > own.max_duration or state.time - max(state.began, state.rested) > after:
            continue
        seen.add(state)
        if state.node == instance.depot and state.trip:
            total = cost + own.time_cost * max(0, own.min_paid - worked)
            found[state.served] = min(total, found.get(state.served, math.inf))
        for price, new in steps_from(instance, kind, state):
            heapq.heappush(heap, (cost + price + own.time_cost * (new.time - state.time), new))
    return found


def steps_from(instance, kind, state):
    own, net, time = instance.vehicle_types[kind], instance.network, state.time
    if instance.waiting and state.last != "drive":
        yield 0, state._replace(time=time + 1)
    for edge in (net.tail == state.node).nonzero()[0]:
        if kind != AV or edge not in net.av_closed:
            low, high = instance.road_time[kind, :, edge].astype(int)
            moved = state._replace(node=net.head[edge], left=state.left - net.lengths[edge])
            for taken in range(low, high + 1):
                yield (
                    instance.road_cost[kind, edge],
                    moved._replace(time=time + taken, last="drive"),
                )
    for stop in (instance.stops == state.node).nonzero()[0].tolist():
        start, trip = max(time, instance.earliest[stop] * instance.waiting), (*state.trip, stop)
        able = instance.can_serve[kind, stop] and stop not in (0, *state.served)
        fits = (instance.loads[list(trip)].sum(axis=0) <= instance.max_loads[kind]).all()
        if able and fits and instance.earliest[stop] <= start <= instance.latest[stop]:
            lists = {"trip": tuple(sorted(trip)), "served": tuple(sorted((*state.served, stop)))}
            yield 0, state._replace(time=start + instance.service[stop], last="serve", **lists)
    if state.node == instance.depot and state.trip and instance.reload_time is not None:
        left, end = min(own.range, state.left + own.recharge), time + instance.reload_time
        yield 0, state._replace(time=end, left=left, trip=(), last="reload")
    if (length := instance.breaks[kind].length) and state.last == "serve" and state.rested < 0:
        yield 0, state._replace(time=time + length, rested=time + length)
