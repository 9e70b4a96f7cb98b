"""Quick proofs: that an instance has no valid plan, and what any plan must cost."""

import numpy as np

from vrpsa_cli.problem.instance import KINDS, LOAD_TOLERANCE, Instance
from vrpsa_cli.routing.dijkstra import CHEAPEST, FASTEST
from vrpsa_cli.routing.router import Router


def load_shortfall(instance: Instance) -> str | None:
    limit, vehicles = instance.capacity * (1 + LOAD_TOLERANCE), sum(instance.fleet)
    for customer in instance.customers:
        if customer.demand > limit:
            excess = f"{customer.demand:.15g}, above the capacity {instance.capacity:.15g}"
            return f"customer {customer.id!r} has demand {excess}"
    if instance.customers and vehicles == 0:
        return "there are customers but no vehicles"
    if instance.fewest_vehicles() > vehicles:
        demand, room = instance.demands.sum(), vehicles * instance.capacity
        return f"total demand {demand:.15g} is {demand - room:.9g} above the fleet's {room:.15g}"
    return None


def out_of_reach(router: Router) -> str | None:
    instance = router.instance
    trips = [router.depot_trips(k, FASTEST, instance.stops) for k in KINDS if instance.fleet[k]]
    least = np.min([there.time + back.time for there, back in trips], axis=0)[1:]
    for customer, time in zip(instance.customers, least.tolist()):
        if time == np.inf:
            return f"no vehicle of the fleet can reach customer {customer.id!r} and return"
        if time > instance.longest_route:
            late = f"{time:.9g}, above the horizon {instance.horizon:.9g}"
            return f"the fastest round trip to customer {customer.id!r} takes {late}"
    return None


def least_cost(router: Router) -> float:
    """A route costs at least the round trip to any of its customers, so at least their average."""
    instance, trips = router.instance, []
    kinds = [kind for kind in KINDS if instance.fleet[kind]]
    for kind in kinds:
        there, back = router.depot_trips(kind, CHEAPEST, instance.stops)
        trips.append(there.cost + back.cost)
    least = np.min(trips, axis=0)
    routing = max(least.max(), least @ instance.demands / instance.capacity)
    fixed = instance.fewest_vehicles() * min(instance.fixed_cost[kind] for kind in kinds)
    return float(routing + fixed)
