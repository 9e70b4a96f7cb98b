"""Tells the user why customers are left out or there is no plan, and what would help."""

from collections import Counter, defaultdict

import numpy as np

from vrpsa_cli.methods.obstacles import out_of_reach, too_much_to_carry
from vrpsa_cli.problem.instance import AV, VEHICLES, Instance
from vrpsa_cli.problem.plan import Plan, unserved
from vrpsa_cli.problem.rules import rules_in_use
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.router import Router

MOST_NAMES = 10
Reason = tuple[str, str]  # the cause, and the options that would help


def without_plan(instance: Instance, remedy: str | None) -> str:
    """Screening may have found the remedy."""
    ending = "; --unserved-cost plans the stops that can be served."
    ending = "." if instance.unserved_cost is not None else ending
    if remedy is not None:
        return f"Try {remedy}{ending}"
    fewest = min(period.controllers for period in instance.controllers.periods)
    if AV in instance.kinds and fewest < instance.fleet[AV]:
        more = "--budget" if instance.roster is None else "--roster"
        cause = "There may be too few controllers on duty, or too few vehicles"
        return f"{cause}. Try {more} or --fleet-hdv{ending}"
    limits = [
        rule for rule in rules_in_use(instance) if rule in ("a range", "max_duration", "a break")
    ]
    cause = "The fleet may be used up" + f", as vehicles have {' and '.join(limits)}" * bool(limits)
    return f"{cause}. Try --fleet-av, --fleet-hdv or --horizon{ending}"


def on_unserved(instance: Instance, plan: Plan) -> list[str]:
    """A line for each reason."""
    if not (stops := unserved(instance, plan)):
        return []
    reasons = dict.fromkeys(stops, ("fleet used up", "--fleet-av or --fleet-hdv"))
    if instance.kinds:
        proven = [*out_of_reach(instance), *too_much_to_carry(instance)]
        obstacles = {each.stop: (each.cause, each.remedy) for each in proven}
        reasons = _likely(instance, plan, [s for s in stops if s not in obstacles]) | obstacles
    names = defaultdict(list)
    for stop in stops:
        names[reasons[stop]].append(str(instance.customers[stop - 1].id))
    return [
        f"{len(own)} unserved, {cause} (try {remedy}): {' '.join(own[:MOST_NAMES])}"
        + " ..." * (len(own) > MOST_NAMES)
        for (cause, remedy), own in names.items()
    ]


def _likely(instance: Instance, plan: Plan, stops: list[int]) -> dict[int, Reason]:
    """For customers that could be served, by whether one more vehicle would pay for itself.

    Such a vehicle is taken to share its trip among as many of them as it can carry.
    """
    router, used = Router(instance), Counter(route.kind for route in plan)
    worth: dict[int, list[int]] = {stop: [] for stop in stops}  # the kinds that would pay
    for kind in instance.kinds:
        there, back = router.depot_paths(kind, CHEAPEST, instance.stops[stops])
        vehicle = instance.vehicle_types[kind]
        share = (instance.loads[stops] / instance.capacities[kind]).max(axis=1)
        share = np.maximum(share, 1 / max(1, len(stops)))
        fixed = instance.entry_cost[kind] * (
            share if instance.reload_time is None else 1 / max(1, len(stops))
        )
        cost = (
            share * (there.cost + back.cost) + fixed + vehicle.time_cost * instance.service[stops]
        )
        for stop in np.compress(cost < instance.prices[stops], stops).tolist():
            if instance.can_serve[kind, stop]:
                worth[stop].append(kind)

    def reason(stop: int, kinds: list[int]) -> Reason:
        spare = [kind for kind in kinds if used[kind] < instance.fleet[kind]]
        if kinds and not spare:
            return "fleet used up", " or ".join(f"--fleet-{VEHICLES[kind]}" for kind in kinds)
        scarce = min(period.controllers for period in instance.controllers.periods) <= used[AV]
        if spare == [AV] and scarce and instance.needs_controller.any():
            return "controllers used up", "--budget" if instance.roster is None else "--roster"
        own = instance.customers[stop - 1].unserved_cost is not None
        return (
            "cheaper to leave",
            f"a higher {'unserved_cost of its own' if own else '--unserved-cost'}",
        )

    return {stop: reason(stop, kinds) for stop, kinds in worth.items()}
