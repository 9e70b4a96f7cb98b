"""What keeps every vehicle from serving a customer, even if it serves no other."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import (
    AV,
    HDV,
    RANGE_TOLERANCE,
    VEHICLES,
    Instance,
    amounts,
    load_text,
)
from vrpsa_cli.routing.dijkstra import FASTEST, SHORTEST
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_paths
from vrpsa_cli.runtime.arrays import Flags, Floats


class Obstacle(NamedTuple):
    stop: int
    cause: str  # in a few words
    remedy: str  # the options that would help
    proof: str


def too_much_to_carry(instance: Instance) -> Iterator[Obstacle]:
    for stop in (np.flatnonzero(~instance.can_serve[instance.kinds, 1:].any(axis=0)) + 1).tolist():
        customer = instance.customers[stop - 1]
        able = [k for k in instance.kinds if k == HDV or not customer.needs_person]
        if not able:
            proof = f"customer {customer.id!r} needs a person, but there is no HDV"
            yield Obstacle(stop, "needs a person", "--fleet-hdv", proof)
            continue
        most = max(amounts(instance.vehicle_types[kind].capacity) for kind in able)
        excess = f"{load_text(customer.demand)}, above the capacity {load_text(most)}"
        remedy = "--capacity-av" if AV in able else "a greater capacity"
        remedy = "--fleet-hdv" if instance.can_carry[HDV, stop] else remedy
        yield Obstacle(stop, "too heavy", remedy, f"customer {customer.id!r} has demand {excess}")


def out_of_reach(instance: Instance) -> Iterator[Obstacle]:
    prepare_paths()
    router, kinds = Router(instance), instance.kinds
    paths = [router.depot_paths(kind, FASTEST, instance.stops) for kind in kinds]
    there, back = np.array([(there.time, back.time) for there, back in paths]).transpose(1, 0, 2)
    there[~instance.can_serve[kinds]] = np.inf
    in_window = there <= instance.latest + instance.grace
    home = np.maximum(there, instance.earliest) + instance.service + back
    served = (in_window & (home <= instance.longest_route) & (home < np.inf)).any(axis=0)
    yield from _beyond_limits(router, (in_window & (home <= instance.longest_route)), there + back)
    others = ["--fleet-hdv"] * (HDV not in kinds)
    more = "--budget" if instance.roster is None else "--roster"
    others += [more] * (kinds == [AV] and not instance.controllers.peak)
    for stop in (np.flatnonzero(~served[1:]) + 1).tolist():
        customer = f"customer {instance.customers[stop - 1].id!r}"
        if home[:, stop].min() == np.inf:
            proof = f"no vehicle of the fleet can reach {customer} and return"
            yield Obstacle(stop, "out of reach", " or ".join(others) or "a road to it", proof)
        elif not in_window[:, stop].any():
            closed = f"after its window ends at {instance.when(instance.latest[stop])}"
            arrival = instance.when(there[:, stop].min())
            proof = f"the fastest way to {customer} arrives at {arrival}, {closed}"
            remedy = " or ".join(["a later window", *others])
            yield Obstacle(stop, "window cannot be met", remedy, proof)
        else:
            end = instance.when(home[in_window[:, stop], stop].min())
            horizon = f"the horizon {instance.when(instance.horizon)}"
            proof = f"the fastest round trip to {customer} takes {end}, above {horizon}"
            if instance.has_timed_stops or instance.day_start is not None:
                proof = (
                    f"a vehicle that serves {customer} is back at {end} at best, after {horizon}"
                )
            remedy = " or ".join(["--horizon", *others])
            yield Obstacle(stop, "out of reach within the day", remedy, proof)


def _beyond_limits(router: Router, in_time: Flags, driving: Floats) -> Iterator[Obstacle]:
    """Of the customers that some kind reaches in time. Arrays are `[kind in use, stop]`."""
    instance = router.instance
    limits: dict[int, list[tuple[str, str, str]]] = {}  # [stop]: the rule, its option and a proof
    for row, kind in enumerate(instance.kinds):
        vehicle, name = instance.vehicle_types[kind], VEHICLES[kind]
        length = np.zeros(len(instance.stops))
        if vehicle.range < np.inf:
            length = np.add(
                *(way.length for way in router.depot_paths(kind, SHORTEST, instance.stops))
            )
        time, longest = driving[row] + instance.service, instance.longest_day[kind]
        far = length > vehicle.range * (1 + RANGE_TOLERANCE)
        for stop in np.flatnonzero(
            in_time[row] & (far | (time > longest + instance.grace))
        ).tolist():
            if far[stop]:
                fact = f"drives {length[stop]:.6g}, and its range is {vehicle.range:.9g}"
                limit = "out of range", f"--range-{name}"
            else:
                fact = f"takes {time[stop]:.6g}, and its day may last {longest:.9g}"
                remedy = (
                    f"--max-duration-{name}" if longest == vehicle.max_duration else "a later break"
                )
                limit = "too far for the longest day", remedy
            limits.setdefault(stop, []).append((*limit, f"an {name.upper()} {fact}"))
    for stop, own in sorted(limits.items()):
        if stop and len(own) == in_time[:, stop].sum():
            causes, remedies, facts = zip(*own)
            trip = f"on the best round trip to customer {instance.customers[stop - 1].id!r}"
            yield Obstacle(stop, causes[0], " or ".join(remedies), f"{trip}, {'; '.join(facts)}")
