"""Reads from a stored route when, and at which visit, it serves each customer and reloads."""

from itertools import groupby
from typing import NamedTuple

from vrpsa_cli.problem.instance import HDV, Customer, Instance, Interval
from vrpsa_cli.problem.network import Id
from vrpsa_cli.problem.result import Route


class Service(NamedTuple):
    """A reload is the service of a stand-in customer at the depot."""

    customer: Customer
    visit: int  # a position in the route's nodes
    start: float
    reload: bool = False
    rest: Interval | None = None  # the driver's break that follows

    @property
    def end(self) -> float:
        return self.start + (self.customer.service_time or 0.0)

    @property
    def spans(self) -> list[Interval]:
        """When the vehicle stands for it, and for any break."""
        return [(self.start, self.end), *filter(None, [self.rest])]


def leaves_of(route: Route) -> list[float]:
    return route.times if route.leaves is None else route.leaves


def calls_of(route: Route) -> list[tuple[Id | None, float | None]]:
    """Each customer, or None for a reload, in order; with its start if the route states that."""
    starts: list[float | None] = [*(route.starts or []), *[None] * len(route.customers)]
    calls: list[tuple[Id | None, float | None]] = list(zip(route.customers, starts))
    for reload in reversed(route.reloads):
        calls.insert(reload.after, (None, reload.start))
    return calls


def services(instance: Instance, route: Route) -> list[Service | None]:
    """One entry for each of `calls_of`; None if it is unknown, or the walk has no visit for it.

    A customer gets the visit that fits its service best, and among equals the first.
    """
    found, leaves = list[Service | None](), leaves_of(route)
    position, free, count = 0, route.times[0], 0
    depot = Customer("reload", instance.depot, 0.0, instance.reload_time)
    for name, stated in calls_of(route):
        best, least, rest, count = None, float("inf"), None, count + (name is not None)
        if name is not None and route.break_ and route.break_.after == count:
            rest = route.break_.start, route.break_.start + instance.breaks[HDV].length
        if name is None or name in instance.stop_index:
            customer = depot if name is None else instance.customers[instance.stop_index[name] - 1]
            for visit in _visits(route, instance.network.ids[customer.node], position):
                arrival = route.times[visit]
                start = (
                    _soonest(instance, customer, max(arrival, free)) if stated is None else stated
                )
                service = Service(customer, visit, start, name is None, rest)
                misfit = max(arrival - start, service.spans[-1][1] - leaves[visit], 0.0)
                if stated is None and customer.window:
                    misfit = max(misfit, customer.window[0] - start, start - customer.window[1])
                if misfit < least - 1e-3 * instance.tolerance:
                    best, least = service, misfit
        if best is not None:
            position, free = best.visit, best.spans[-1][1]
        found.append(best)
    return found


def waits(
    instance: Instance, route: Route, served: list[Service]
) -> list[tuple[Service, float, float]]:
    """From when to when a valid route stands idle, each with a service of that visit."""
    spans = []
    for visit, group in groupby(served, key=lambda service: service.visit):
        free = route.times[visit]
        for service in group:
            for start, end in service.spans:
                spans.append((service, free, start))
                free = end
        spans.append((service, free, leaves_of(route)[visit]))
    return [span for span in spans if span[2] - span[1] > instance.tolerance]


def _visits(route: Route, node: int | str, position: int) -> list[int]:
    visits = []
    try:
        while True:
            visits.append(route.nodes.index(node, position))
            position = visits[-1] + 1
    except ValueError:
        return visits


def _soonest(instance: Instance, customer: Customer, ready: float) -> float:
    return max(ready, customer.window[0]) if customer.window and instance.waiting else ready
