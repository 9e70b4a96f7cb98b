"""The rules that an instance may add to the paper's, and which parts of vrpsa know them.

A part speaks only for instances whose rules it declares here. Otherwise a method or a model is
refused by name, and a step that nobody asked for is left out. So a new rule is safe by default.
"""

from collections.abc import Callable
from math import inf

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.instance import VEHICLES, Instance

IN_USE: dict[str, Callable[[Instance], bool]] = {
    "service times": lambda instance: bool(instance.service[1:].any()),
    "time windows": lambda instance: instance.has_windows,
    "waiting": lambda instance: instance.waiting,
    "hand-over": lambda instance: instance.handover > 0,
    "two capacities": lambda instance: len({v.capacity for v in instance.vehicle_types}) > 1,
    "several loads": lambda instance: instance.capacities.shape[1] > 1,
    "closed roads": lambda instance: bool(instance.network.av_closed),
    "stops that need a person": lambda instance: any(c.needs_person for c in instance.customers),
    "time costs": lambda instance: any(instance.time_cost),
    "a roster": lambda instance: instance.roster is not None,
    "unserved stops": lambda instance: instance.has_prices,
    "reloading": lambda instance: instance.reload_time is not None,
    "max_duration": lambda instance: any(v.max_duration < inf for v in instance.vehicle_types),
    "a range": lambda instance: instance.has_range,
    "a break": lambda instance: instance.break_rule is not None,
    "min_paid": lambda instance: any(own.min_paid for own in instance.vehicle_types),
}

_PAPER = set[str]()
_DAY = {"service times", "time windows", "waiting", "hand-over"}
_ROADS = {"closed roads"}
_VEHICLES = _ROADS | {
    "two capacities",
    "several loads",
    "a range",
    "stops that need a person",
    "unserved stops",
}
_FLEET = _VEHICLES | {"time costs", "a roster"}
_ALL = _DAY | _FLEET | {"reloading", "min_paid", "max_duration", "a break"}
KNOWN: dict[str, set[str]] = {
    # What options choose, as "OPTION VALUE":
    "method search": _ALL,
    "method two-phase": _DAY | _ROADS,
    "method exact": _DAY | _FLEET,
    "formulation time-expanded": _DAY | _FLEET,
    "formulation time-slots": _VEHICLES,
    "formulation controllers": _VEHICLES,
    "rescheduler auto": _DAY | _ROADS,
    "rescheduler time-indexed": _DAY | _ROADS,
    "rescheduler pairwise": _ROADS,
    "rescheduler none": _DAY | _ROADS,
    "rerouter labels": _DAY | _ROADS,
    "rerouter milp": _ROADS,
    "the bound": _DAY | _ROADS,
    # What runs unasked:
    "the bound's scheduling": _PAPER,
    "screening by load": _ALL,
    "screening by reach": _ALL,
    "the references": _DAY,
}


def require_sense(instance: Instance) -> None:
    """Refuses a rule that lacks the one that it builds on."""
    for kind, own in zip(VEHICLES, instance.vehicle_types):
        if own.recharge and own.range == inf:
            raise InputError(f"recharge: an {kind.upper()} has no range to recharge; give it one")


def rules_in_use(instance: Instance) -> list[str]:
    return [rule for rule, in_use in IN_USE.items() if in_use(instance)]


def knows(part: str, instance: Instance) -> bool:
    return KNOWN[part].issuperset(rules_in_use(instance))


def require_known(part: str, instance: Instance) -> None:
    """Names the rules that the part does not know, and another choice that knows them."""
    if unknown := [rule for rule in rules_in_use(instance) if rule not in KNOWN[part]]:
        option = part.split()[0]
        others = [other for other in KNOWN if other.split()[0] == option and knows(other, instance)]
        advice = f"; use {others[0]}" if others and option != "the" else ""
        raise InputError(f"{part} cannot express {', '.join(unknown)}{advice}")
