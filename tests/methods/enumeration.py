"""An oracle for reloading. It needs whole times, and controllers enough for every AV."""

import heapq
import math
from itertools import product

from vrpsa_cli.problem.instance import AV


def least_cost(instance):
    """Gives each customer to each vehicle in turn, or to none."""
    kinds = [kind for kind, count in enumerate(instance.fleet) for _ in range(count)]
    routes = {kind: cheapest_routes(instance, kind) for kind in set(kinds)}
    price = math.inf if instance.unserved_cost is None else instance.unserved_cost
    totals = []
    for owners in product(range(-1, len(kinds)), repeat=len(instance.customers)):
        total = sum(price for owner in owners if owner < 0)
        for vehicle in set(owners) - {-1}:
            own = frozenset(at for at, owner in enumerate(owners) if owner == vehicle)
            total += routes[kinds[vehicle]].get(own, math.inf)
        totals.append(total)
    return min(totals)


def cheapest_routes(instance, kind):
    """Dijkstra's algorithm over place, time, load and the customers served so far."""
    own, net, found, seen = instance.vehicle_types[kind], instance.network, {}, set()
    starts = range(int(instance.horizon) + 1)
    heap = [(own.fixed_cost, (instance.depot, time, 0.0, False, ())) for time in starts]
    while heap:
        cost, state = heapq.heappop(heap)
        node, time, load, may_wait, served = state
        if state in seen or time > instance.horizon:
            continue
        seen.add(state)
        if node == instance.depot:
            found.setdefault(frozenset(served), cost)
        steps = [(0, (node, time + 1, load, True, served))] * (may_wait and instance.waiting)
        for edge in (net.tail == node).nonzero()[0]:
            if kind != AV or edge not in net.av_closed:
                low, high = instance.road_time[kind, :, edge].astype(int)
                states = [
                    (net.head[edge], time + t, load, False, served) for t in range(low, high + 1)
                ]
                steps += [(instance.road_cost[kind, edge], new) for new in states]
        for at, customer in enumerate(instance.customers):
            earliest, latest = customer.window or (0, math.inf)
            start, heavier = max(time, earliest * instance.waiting), load + customer.demand
            able = not (kind == AV and customer.needs_person) and heavier <= own.max_load
            if able and customer.node == node and at not in served and earliest <= start <= latest:
                end = start + (customer.service_time or 0)
                steps.append((0, (node, end, heavier, True, tuple(sorted({at, *served})))))
        if node == instance.depot and load:
            steps.append((0, (node, time + instance.reload_time, 0.0, True, served)))
        for price, new in steps:
            heapq.heappush(heap, (cost + price + own.time_cost * (new[1] - time), new))
    return found
