"""Quick proofs: that an instance has no valid plan, and what any plan must cost."""

import numpy as np

from vrpsa_cli.problem.instance import HDV, Instance
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.routing.dijkstra import CHEAPEST, FASTEST
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_paths


def infeasibility(instance: Instance) -> str | None:
    """Why no plan exists, if one of the screens that know the instance's rules can tell."""
    if knows("screening by load", instance) and (reason := _load_shortfall(instance)):
        return reason
    if knows("screening by reach", instance) and instance.customers:
        prepare_paths()
        return _out_of_reach(Router(instance))
    return None


def _load_shortfall(instance: Instance) -> str | None:
    vehicles = sum(instance.fleet)
    if instance.customers and vehicles == 0:
        return "there are customers but no vehicles"
    for stop, customer in enumerate(instance.customers, 1):
        able = [k for k in instance.kinds if k == HDV or not customer.needs_person]
        if not able:
            return f"customer {customer.id!r} needs a person, but there is no HDV"
        if not instance.can_serve[able, stop].any():
            most = max(instance.vehicle_types[kind].capacity for kind in able)
            excess = f"{customer.demand:.15g}, above the capacity {most:.15g}"
            return f"customer {customer.id!r} has demand {excess}"
    demand = instance.demands.sum() if instance.reload_time is None else 0.0
    if demand * (1 - 1e-12) > (
        room := sum(v.available * v.capacity for v in instance.vehicle_types)
    ):
        return f"total demand {demand:.15g} is {demand - room:.9g} above the fleet's {room:.15g}"
    return None


def _out_of_reach(router: Router) -> str | None:
    instance = router.instance
    kinds = instance.kinds
    paths = [router.depot_paths(kind, FASTEST, instance.stops) for kind in kinds]
    there, back = np.array([(there.time, back.time) for there, back in paths]).transpose(1, 0, 2)
    there[~instance.can_serve[kinds]] = np.inf
    in_window = there <= instance.latest + instance.grace
    home = np.maximum(there, instance.earliest) + instance.service + back
    served = (in_window & (home <= instance.longest_route) & (home < np.inf)).any(axis=0)
    if served[1:].all():
        return None
    stop = 1 + int(np.argmin(served[1:]))
    customer = f"customer {instance.customers[stop - 1].id!r}"
    if home[:, stop].min() == np.inf:
        return f"no vehicle of the fleet can reach {customer} and return"
    if not in_window[:, stop].any():
        closed = f"after its window ends at {instance.when(instance.latest[stop])}"
        arrival = instance.when(there[:, stop].min())
        return f"the fastest way to {customer} arrives at {arrival}, {closed}"
    end = instance.when(home[in_window[:, stop], stop].min())
    horizon = f"the horizon {instance.when(instance.horizon)}"
    if instance.has_timed_stops or instance.day_start is not None:
        return f"a vehicle that serves {customer} is back at {end} at best, after {horizon}"
    return f"the fastest round trip to {customer} takes {end}, above {horizon}"


def least_cost(router: Router) -> float:
    """A route costs at least the round trip to any of its customers, so at least their average."""
    instance, round_trips = router.instance, []
    kinds = instance.kinds
    for kind in kinds:
        there, back = router.depot_paths(kind, CHEAPEST, instance.stops)
        round_trips.append(there.cost + back.cost)
    least = np.min(round_trips, axis=0)
    if instance.unserved_cost is not None:
        return float(min(least.max(), instance.unserved_cost))
    routing = max(least.max(), least @ instance.demands / instance.capacity)
    fixed = instance.fewest_trips() * min(instance.fixed_cost[kind] for kind in kinds)
    return float(routing + fixed)
