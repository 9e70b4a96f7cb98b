"""The one checker. It replays a result on the raw instance, and shares no logic with solvers."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from vrpsa_cli.problem.instance import LOAD_TOLERANCE, VEHICLES, Customer, Id, Instance
from vrpsa_cli.problem.result import Result, Route


class Violation(NamedTuple):
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Drive(NamedTuple):
    """One vehicle on one road."""

    vehicle: str
    autonomous: bool
    road: str
    edge: int | None
    enter: float
    leave: float


def violations(instance: Instance, result: Result) -> list[Violation]:
    """Every broken rule. The instance must already carry the result's settings."""
    if not result.has_plan:
        return [Violation("plan", f"the result holds no plan (status {result.status})")]
    named = {f"route {n} ({r.vehicle.upper()})": r for n, r in enumerate(result.routes, 1)}
    customers = {customer.id: customer for customer in instance.customers}
    found: list[Violation] = []
    drives: list[list[Drive]] = []
    for name, route in named.items():
        found += _service(instance, customers, name, route)
        if not route.nodes or len(route.nodes) != len(route.times):
            counts = f"{len(route.nodes)} nodes and {len(route.times)} times"
            found.append(Violation("walk", f"{name} has {counts}"))
            continue
        drives.append(list(_drives(instance, name, route)))
        found += _ends(instance, name, route)
        found += _roads(instance, drives[-1])
    found += _coverage(instance, named)
    found += _fleet(instance, result.routes)
    found += _budget(instance, drives)
    if not any(violation.rule in ("walk", "road") for violation in found):
        found += _costs(instance, result, [drive for route in drives for drive in route])
    return found


def _drives(instance: Instance, name: str, route: Route) -> Iterator[Drive]:
    for at in range(len(route.nodes) - 1):
        a, b = route.nodes[at : at + 2]
        edge, (enter, leave) = instance.network.edge(a, b), route.times[at : at + 2]
        yield Drive(name, route.vehicle == "av", f"road {a!r} -> {b!r}", edge, enter, leave)


def _ends(instance: Instance, name: str, route: Route) -> Iterator[Violation]:
    depot = instance.network.ids[instance.depot]
    for verb, at in (("starts", 0), ("ends", -1)):
        if route.nodes[at] != depot:
            place = f"node {route.nodes[at]!r} at time {route.times[at]:.9g}"
            yield Violation("walk", f"{name} {verb} at {place}, not at the depot {depot!r}")
    if not route.times[0] >= -instance.tolerance:
        yield Violation("horizon", f"{name} leaves at time {route.times[0]:.9g}, before 0")
    if not route.times[-1] <= instance.horizon + instance.tolerance:
        late = f"time {route.times[-1]:.9g}, after the horizon {instance.horizon:.9g}"
        yield Violation("horizon", f"{name} is back at {late}")


def _roads(instance: Instance, drives: list[Drive]) -> Iterator[Violation]:
    """The tolerance holds for any run of roads, so small errors cannot add up."""
    gained = lost = 0.0
    for drive in drives:
        where = f"{drive.vehicle} enters {drive.road} at time {drive.enter:.9g}"
        if drive.edge is None:
            yield Violation("road", f"{where}, but there is no such road")
            continue
        factors = instance.network.time_factor.get(drive.edge, instance.time_factor)
        time = instance.network.time[drive.edge]
        low, high = (time * factor if drive.autonomous else time for factor in factors)
        taken = drive.leave - drive.enter
        gained, lost = max(gained + low - taken, 0.0), max(lost + taken - high, 0.0)
        if not max(gained, lost) <= instance.tolerance:
            gained = lost = 0.0
            allowed = f"{low:.9g}" if low == high else f"{low:.9g} to {high:.9g}"
            yield Violation("time", f"{where} and takes {taken:.9g}, not {allowed}")


def _service(
    instance: Instance, customers: dict[Id, Customer], name: str, route: Route
) -> Iterator[Violation]:
    position, demands = 0, []
    for served in route.customers:
        if served not in customers:
            yield Violation("service", f"{name} serves the unknown customer {served!r}")
            continue
        demands.append(customers[served].demand)
        node = instance.network.ids[customers[served].node]
        try:
            position = route.nodes.index(node, position)
        except ValueError:
            fault = "out of the order of its walk" if node in route.nodes else "with no visit"
            yield Violation("service", f"{name} serves {served!r} at node {node!r} {fault}")
    if (load := math.fsum(demands)) > instance.capacity * (1 + LOAD_TOLERANCE):
        yield Violation("capacity", f"{name} carries {load:.15g} of {instance.capacity:.15g}")


def _coverage(instance: Instance, routes: dict[str, Route]) -> Iterator[Violation]:
    visits = Counter(served for route in routes.values() for served in route.customers)
    for customer in instance.customers:
        if visits[customer.id] == 0:
            yield Violation("service", f"customer {customer.id!r} is not served")
        elif visits[customer.id] > 1:
            by = ", ".join(name for name, r in routes.items() if customer.id in r.customers)
            times = visits[customer.id]
            yield Violation("service", f"customer {customer.id!r} is served {times} times: {by}")


def _fleet(instance: Instance, routes: list[Route]) -> Iterator[Violation]:
    for vehicle, size in zip(VEHICLES, instance.fleet, strict=True):
        if (used := sum(route.vehicle == vehicle for route in routes)) > size:
            yield Violation("fleet", f"{used} {vehicle.upper()}s are dispatched, of {size}")


def _budget(instance: Instance, routes: list[list[Drive]]) -> Iterator[Violation]:
    """Sweeps over the holds. Each is released a tolerance early, which allows hand-overs."""
    holds: list[list[Drive]] = []
    for drives in routes:
        holding = False
        for drive in drives:
            held = drive.edge is not None and not instance.network.av_enabled[drive.edge]
            held = held and drive.autonomous
            if held and holding:
                holds[-1].append(drive)
            elif held:
                holds.append([drive])
            holding = held
    active: list[list[Drive]] = []
    for hold in sorted(holds, key=lambda hold: (hold[0].enter, hold[-1].leave)):
        now = hold[0].enter
        active = [other for other in active if other[-1].leave - instance.tolerance > now]
        active.append(hold)
        if len(active) > instance.budget:
            current = [next((d for d in other if d.leave > now), other[-1]) for other in active]
            who = ", ".join(f"{drive.vehicle} on {drive.road}" for drive in current)
            count = f"{len(active)} of {instance.budget} controllers are held"
            yield Violation("budget", f"at time {now:.9g}, {count}: {who}")


def _costs(instance: Instance, result: Result, drives: list[Drive]) -> Iterator[Violation]:
    net, (enabled, ordinary) = instance.network, instance.av_cost_factor
    routing = math.fsum(
        net.cost[d.edge]
        * ((enabled if net.av_enabled[d.edge] else ordinary) if d.autonomous else 1)
        for d in drives
    )
    fixed = math.fsum(instance.fixed_cost[VEHICLES.index(r.vehicle)] for r in result.routes)
    total = routing + fixed
    for name, actual in (("routing_cost", routing), ("fixed_cost", fixed), ("total_cost", total)):
        stated = getattr(result, name)
        if stated is None or not math.isclose(stated, actual, rel_tol=1e-6):
            yield Violation("cost", f"{name} is stated as {stated}, but is {actual:.12g}")
    if result.lower_bound is not None and result.lower_bound > total * (1 + 1e-6):
        yield Violation("cost", f"lower_bound {result.lower_bound} is above the cost {total:.12g}")
