"""The one checker. It replays a result on the raw instance, and shares no logic with solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vrpsa_cli.problem.instance import LOAD_TOLERANCE, RANGE_TOLERANCE, VEHICLES, Instance, amounts
from vrpsa_cli.problem.network import NO_EDGE, Id
from vrpsa_cli.problem.result import Result, Route
from vrpsa_cli.problem.visits import Service, calls_of, leaves_of, services


class Violation(NamedTuple):
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Drive(NamedTuple):
    """One vehicle on one road."""

    vehicle: str
    autonomous: bool
    origin: Id
    goal: Id
    edge: int  # NO_EDGE if there is no such road
    enter: float
    leave: float

    @property
    def road(self) -> str:
        return f"road {self.origin!r} -> {self.goal!r}"


@dataclass
class Hold:
    """The time for which one controller is with one AV."""

    start: float
    end: float
    drives: list[Drive]


class Drift:
    """Adds up by how much a route runs too fast or too slow.

    The tolerance holds for any part of a route together, so small errors cannot add up.
    """

    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.gained, self.lost = tolerance, 0.0, 0.0

    def allows(self, taken: float, low: float, high: float) -> bool:
        self.gained = max(self.gained + low - taken, 0.0)
        self.lost = max(self.lost + taken - high, 0.0)
        if max(self.gained, self.lost) <= self.tolerance:
            return True
        self.gained = self.lost = 0.0
        return False


def violations(instance: Instance, result: Result) -> list[Violation]:
    """Every broken rule. The instance must already carry the result's settings."""
    if not result.has_plan:
        return [Violation("plan", f"the result holds no plan (status {result.status})")]
    named = {f"route {n} ({r.vehicle.upper()})": r for n, r in enumerate(result.routes, 1)}
    found: list[Violation] = []
    drives: list[list[Drive]] = []
    for name, route in named.items():
        if malformed := list(_lengths(name, route)):
            found += malformed
            continue
        served = services(instance, route)
        drives.append(_drives(instance, name, route))
        found += _service(instance, name, route, served)
        found += _ends(instance, name, route)
        found += _hours(instance, name, route)
        found += _times(instance, name, route, drives[-1], list(filter(None, served)))
        found += _range(instance, name, route, drives[-1], list(filter(None, served)))
    found += _coverage(instance, named, result.unserved)
    found += _fleet(instance, result.routes)
    found += _budget(instance, drives)
    if len(drives) == len(named) and not any(fault.rule in ("walk", "road") for fault in found):
        found += _costs(instance, result, [drive for route in drives for drive in route])
    return found


def _at(instance: Instance, time: float) -> str:
    """As the result has it, and by the clock."""
    return f"{time:.9g}" + ("" if instance.day_start is None else f" ({instance.when(time)})")


def _lengths(name: str, route: Route) -> Iterator[Violation]:
    for key, times in (("times", route.times), ("leaves", route.leaves)):
        if times is not None and (not times or len(times) != len(route.nodes)):
            yield Violation("walk", f"{name} has {len(route.nodes)} nodes and {len(times)} {key}")
    if route.starts is not None and len(route.starts) != len(route.customers):
        counts = f"{len(route.customers)} customers and {len(route.starts)} starts"
        yield Violation("walk", f"{name} has {counts}")
    ends = [0, *(reload.after for reload in route.reloads), len(route.customers)]
    if route.reloads and any(a >= b for a, b in pairwise(ends)):
        yield Violation("reload", f"{name} has a trip that serves nobody, or reloads out of order")


def _drives(instance: Instance, name: str, route: Route) -> list[Drive]:
    edges = instance.network.edges_along(route.nodes).tolist()
    steps = zip(route.nodes, route.nodes[1:], edges, leaves_of(route), route.times[1:])
    return [Drive(name, route.vehicle == "av", *step) for step in steps]


def _ends(instance: Instance, name: str, route: Route) -> Iterator[Violation]:
    depot = instance.network.ids[instance.depot]
    for verb, at in (("starts", 0), ("ends", -1)):
        if route.nodes[at] != depot:
            place = f"node {route.nodes[at]!r} at time {_at(instance, route.times[at])}"
            yield Violation("walk", f"{name} {verb} at {place}, not at the depot {depot!r}")
    if not route.times[0] >= -instance.tolerance:
        yield Violation(
            "horizon", f"{name} leaves at time {_at(instance, route.times[0])}, before 0"
        )
    for verb, time in (("is back", route.times[-1]), ("ends its service", leaves_of(route)[-1])):
        if not time <= instance.horizon + instance.tolerance:
            late = (
                f"time {_at(instance, time)}, after the horizon {_at(instance, instance.horizon)}"
            )
            yield Violation("horizon", f"{name} {verb} at {late}")
            break


def _hours(instance: Instance, name: str, route: Route) -> Iterator[Violation]:
    start, end, taken = route.times[0], leaves_of(route)[-1], route.break_
    longest = instance.vehicle_types[VEHICLES.index(route.vehicle)].max_duration
    if end - start > longest + instance.tolerance:
        yield Violation("duration", f"{name} lasts {end - start:.9g}, of at most {longest:.9g}")
    if not (rule := instance.break_rule) or route.vehicle == "av":
        if taken:
            yield Violation("break", f"{name} takes a break, but the instance has none for it")
    elif taken and not 1 <= taken.after <= len(route.customers):
        yield Violation("break", f"{name} takes its break after none of its customers")
    else:
        ends = [start, *([taken.start, taken.start + rule.length] if taken else []), end]
        for a, b in zip(ends[::2], ends[1::2]):
            if b - a > rule.after + instance.tolerance:
                span = f"from time {_at(instance, a)} to {_at(instance, b)} with no break"
                yield Violation("break", f"{name} works {span}, longer than {rule.after:.9g}")


def _range(
    instance: Instance, name: str, route: Route, drives: list[Drive], served: list[Service]
) -> Iterator[Violation]:
    vehicle = instance.vehicle_types[VEHICLES.index(route.vehicle)]
    if vehicle.range == math.inf:
        return
    left, reloads = vehicle.range, Counter(own.visit for own in served if own.reload)
    for visit, drive in enumerate(drives):
        left = min(vehicle.range, left + reloads[visit] * vehicle.recharge)
        left -= 0.0 if drive.edge == NO_EDGE else instance.network.lengths[drive.edge]
        if left < -RANGE_TOLERANCE * vehicle.range:
            place = f"on {drive.road} at time {_at(instance, drive.enter)}"
            yield Violation("range", f"{name} has used up its range of {vehicle.range:.9g} {place}")
            return


def _times(
    instance: Instance, name: str, route: Route, drives: list[Drive], served: list[Service]
) -> Iterator[Violation]:
    """Follows the route through each visit and each road."""
    drift, by_visit = Drift(instance.tolerance), defaultdict(list)
    for service in served:
        by_visit[service.visit].append(service)
    for visit, (arrival, leave) in enumerate(zip(route.times, leaves_of(route))):
        if arrival != leave or visit in by_visit:
            place = f"{name} at node {route.nodes[visit]!r}"
            yield from _stand(instance, drift, place, arrival, by_visit[visit], leave)
        if visit < len(drives):
            yield from _road(instance, drift, drives[visit])


def _stand(
    instance: Instance, drift: Drift, place: str, free: float, served: list[Service], leave: float
) -> Iterator[Violation]:
    """A vehicle may wait before, between and after the services of a visit, if at all."""
    longest = math.inf if instance.waiting and served else 0.0
    events = [
        (action, *span)
        for own in served
        for action, span in zip(
            ("reloads" if own.reload else f"serves {own.customer.id!r}", "rests"), own.spans
        )
    ]
    for action, start, end in [*events, ("leaves", leave, leave)]:
        if not drift.allows(start - free, 0.0, longest):
            since, now = _at(instance, free), _at(instance, start)
            if start < free:
                fault = f"but is not free to before {since}"
            elif served:
                fault = f"so it waits from {since}, and waiting is off"
            else:
                fault = f"so it stands from {since} where it serves nobody"
            yield Violation("time", f"{place} {action} at time {now}, {fault}")
        free = end


def _road(instance: Instance, drift: Drift, drive: Drive) -> Iterator[Violation]:
    if drive.edge == NO_EDGE:
        rule, fault = "road", ", but there is no such road"
    elif drive.autonomous and drive.edge in instance.network.av_closed:
        rule, fault = "closed", ", but it is closed to AVs"
    else:
        low = high = float(instance.network.time[drive.edge])
        if drive.autonomous:
            factors = instance.network.time_factor.get(drive.edge, instance.time_factor)
            low, high = low * factors[0], high * factors[1]
        if drift.allows(taken := drive.leave - drive.enter, low, high):
            return
        allowed = f"{low:.9g}" if low == high else f"{low:.9g} to {high:.9g}"
        rule, fault = "time", f" and takes {taken:.9g}, not {allowed}"
    now = _at(instance, drive.enter)
    yield Violation(rule, f"{drive.vehicle} enters {drive.road} at time {now}{fault}")


def _service(
    instance: Instance, name: str, route: Route, served: list[Service | None]
) -> Iterator[Violation]:
    trips: list[list[tuple[float, ...]]] = [[]]  # the demands on each
    for (stated, _), service in zip(calls_of(route), served):
        if stated is None:
            trips.append([])
            if instance.reload_time is None:
                yield Violation("reload", f"{name} reloads, but the instance has no reload_time")
            elif service is None:
                yield Violation("reload", f"{name} reloads with no visit to the depot")
            continue
        if stated not in instance.stop_index:
            yield Violation("service", f"{name} serves the unknown customer {stated!r}")
            continue
        customer = instance.customers[instance.stop_index[stated] - 1]
        trips[-1].append(amounts(customer.demand))
        if customer.needs_person and route.vehicle == "av":
            yield Violation("person", f"{name} serves {stated!r}, who needs a person")
        if service is None:
            node = instance.network.ids[customer.node]
            fault = "out of the order of its walk" if node in route.nodes else "with no visit"
            yield Violation("service", f"{name} serves {stated!r} at node {node!r} {fault}")
        elif customer.window:
            earliest, latest = customer.window
            if not earliest - instance.tolerance <= service.start <= latest + instance.tolerance:
                times = (_at(instance, time) for time in (service.start, earliest, latest))
                when = "time {}, outside {} to {}".format(*times)
                yield Violation("window", f"{name} serves {stated!r} at {when}")
    capacities = amounts(instance.vehicle_types[VEHICLES.index(route.vehicle)].capacity)
    for at, capacity in enumerate(capacities):
        load = max(math.fsum(demand[at] for demand in trip) for trip in trips)
        if load > capacity * (1 + LOAD_TOLERANCE):
            which = f" in load {at + 1}" * (len(capacities) > 1)
            yield Violation("capacity", f"{name} carries {load:.15g} of {capacity:.15g}{which}")


def _prices(instance: Instance) -> dict[Id, float]:
    """Of the customers that may be left out."""
    usual = instance.unserved_cost
    return {
        c.id: price
        for c in instance.customers
        if (price := usual if c.unserved_cost is None else c.unserved_cost) is not None
        if not c.required
    }


def _coverage(
    instance: Instance, routes: dict[str, Route], unserved: list[Id]
) -> Iterator[Violation]:
    visits = Counter(served for route in routes.values() for served in route.customers)
    for name, times in Counter(unserved).items():
        if name not in instance.stop_index or visits[name] or times > 1:
            fault = (
                "is no customer"
                if name not in instance.stop_index
                else "is served, or stands twice"
            )
            yield Violation("service", f"{name!r} is listed as unserved, but {fault}")
    excused = _prices(instance).keys() & set(unserved)
    for customer in instance.customers:
        if visits[customer.id] == 0 and customer.id not in excused:
            yield Violation("service", f"customer {customer.id!r} is not served")
        elif visits[customer.id] > 1:
            by = ", ".join(name for name, r in routes.items() if customer.id in r.customers)
            times = visits[customer.id]
            yield Violation("service", f"customer {customer.id!r} is served {times} times: {by}")


def _fleet(instance: Instance, routes: list[Route]) -> Iterator[Violation]:
    for vehicle, size in zip(VEHICLES, instance.fleet, strict=True):
        if (used := sum(route.vehicle == vehicle for route in routes)) > size:
            yield Violation("fleet", f"{used} {vehicle.upper()}s are dispatched, of {size}")


def _holds(instance: Instance, drives: list[Drive]) -> list[Hold]:
    """Where the spans of an AV's ordinary roads touch or overlap, one controller stays."""
    holds: list[Hold] = []
    for drive in drives:
        if (
            drive.autonomous
            and drive.edge != NO_EDGE
            and not instance.network.av_enabled[drive.edge]
        ):
            start = drive.enter - instance.handover
            if holds and start <= holds[-1].end:
                holds[-1].end = drive.leave
                holds[-1].drives.append(drive)
            else:
                holds.append(Hold(start, drive.leave, [drive]))
    return holds


def _on_duty(instance: Instance, time: float) -> int:
    """A shift begins a tolerance early. Times before 0 count as 0."""
    if instance.roster is None:
        return instance.budget
    covering = (n for a, b, n in instance.roster if a - instance.tolerance <= max(time, 0) < b)
    return min(instance.budget, sum(covering))


def _budget(instance: Instance, routes: list[list[Drive]]) -> Iterator[Violation]:
    """Looks where a hold begins or a shift ends. Each hold is released a tolerance early."""
    holds = [hold for drives in routes for hold in _holds(instance, drives)]
    moments: list[tuple[float, float, list[Hold]]] = [(h.start, h.end, [h]) for h in holds]
    moments += [(end, math.inf, []) for end in {end for _, end, _ in instance.roster or ()}]
    active: list[Hold] = []
    for now, _, begun in sorted(moments, key=lambda moment: moment[:2]):
        active = [other for other in active if other.end - instance.tolerance > now] + begun
        if len(active) > (on_duty := _on_duty(instance, now)):
            roads = [next((d for d in h.drives if d.leave > now), h.drives[-1]) for h in active]
            who = ", ".join(f"{drive.vehicle} on {drive.road}" for drive in roads)
            count = f"{len(active)} of {on_duty} controllers are held"
            yield Violation("budget", f"at time {_at(instance, now)}, {count}: {who}")


def _costs(instance: Instance, result: Result, drives: list[Drive]) -> Iterator[Violation]:
    net, (enabled, ordinary) = instance.network, instance.av_cost_factor
    routing = math.fsum(
        net.cost[d.edge]
        * ((enabled if net.av_enabled[d.edge] else ordinary) if d.autonomous else 1)
        for d in drives
    )
    used = [(instance.vehicle_types[VEHICLES.index(r.vehicle)], r) for r in result.routes]
    parts = {"routing_cost": routing, "fixed_cost": math.fsum(own.fixed_cost for own, _ in used)}
    parts["time_cost"] = math.fsum(
        own.time_cost * max(own.min_paid, leaves_of(r)[-1] - r.times[0]) for own, r in used
    )
    prices = _prices(instance)
    parts["unserved_cost"] = math.fsum(prices.get(name, 0.0) for name in result.unserved)
    total = math.fsum(parts.values())
    for name, actual in (parts | {"total_cost": total}).items():
        stated = getattr(result, name)
        if stated is None and not actual and name in ("time_cost", "unserved_cost"):
            continue
        if stated is None or not math.isclose(stated, actual, rel_tol=1e-6, abs_tol=1e-9 * total):
            yield Violation("cost", f"{name} is stated as {stated}, but is {actual:.12g}")
    if result.lower_bound is not None and result.lower_bound > total * (1 + 1e-6):
        yield Violation("cost", f"lower_bound {result.lower_bound} is above the cost {total:.12g}")
