"""Quick proofs: that an instance has no valid plan, and what any plan must cost."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.methods.obstacles import out_of_reach, too_much_to_carry
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.router import Router


class Proof(NamedTuple):
    reason: str
    remedy: str  # the options that would help


def infeasibility(instance: Instance) -> Proof | None:
    """Why no plan exists, if one of the screens that know the instance's rules can tell."""
    if instance.has_prices:  # the customers that may be left out prove nothing
        required = tuple(instance.customers[stop - 1] for stop in instance.required)
        instance = replace(instance, customers=required)
    if instance.customers and knows("screening by load", instance):
        if not instance.kinds:
            return Proof("there are customers but no vehicles", "--fleet-av or --fleet-hdv")
        for obstacle in too_much_to_carry(instance):
            return Proof(obstacle.proof, obstacle.remedy)
        for demand, room in zip(instance.loads.sum(axis=0), instance.fleet @ instance.capacities):
            if demand * (1 - 1e-12) > room and instance.reload_time is None:
                excess = f"{demand:.15g} is {demand - room:.9g} above the fleet's {room:.15g}"
                return Proof(f"total demand {excess}", "--fleet-av, --fleet-hdv or --reload-time")
    if instance.customers and knows("screening by reach", instance):
        for obstacle in out_of_reach(instance):
            return Proof(obstacle.proof, obstacle.remedy)
    return None


def require_model(instance: Instance, name: str) -> None:
    """Refuses an instance that is settled without a model."""
    if (proof := infeasibility(instance)) or not instance.customers or not instance.kinds:
        cause = proof.reason if proof else "there are no customers, or no vehicles"
        raise InputError(f"{name}: no model is built, since {cause}")


def least_cost(router: Router) -> float:
    """A route costs at least the round trip to any of its customers, so at least their average."""
    instance, round_trips = router.instance, []
    kinds = instance.kinds
    for kind in kinds:
        there, back = router.depot_paths(kind, CHEAPEST, instance.stops)
        round_trips.append(there.cost + back.cost)
    least = np.min(round_trips, axis=0)
    if instance.has_prices:
        return float(np.minimum(least, instance.prices).max())
    routing = max(least.max(), least @ instance.demands / instance.capacity)
    fixed = instance.fewest_trips() * min(instance.fixed_cost[kind] for kind in kinds)
    return float(routing + fixed)
