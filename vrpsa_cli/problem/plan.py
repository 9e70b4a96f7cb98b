"""Plans as methods build them, and their use of controllers."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.problem.instance import RELOAD, Instance, Interval
from vrpsa_cli.runtime.arrays import Floats, Indices


class Tour(NamedTuple):
    """Who serves whom in which order, with no roads or times yet."""

    kind: int
    stops: list[int]  # with RELOAD between two trips


class Rest(NamedTuple):
    """A driver's break."""

    after: int  # how many of the route's stops, reloads included
    start: float


class TimedRoute(NamedTuple):
    """One vehicle's walk, with one more time than it has edges."""

    kind: int
    stops: list[int]
    edges: Indices
    times: Floats  # of arrival at each node; the first is the start of the route
    leaves: Floats  # of leaving each node; the last is the end of the route
    starts: Floats  # of service at each stop
    rest: Rest | None = None

    @property
    def duration(self) -> float:
        return float(self.leaves[-1] - self.times[0])

    def shifted(self, delay: float) -> "TimedRoute":
        times, leaves, starts = self.times + delay, self.leaves + delay, self.starts + delay
        rest = self.rest and Rest(self.rest.after, self.rest.start + delay)
        return self._replace(times=times, leaves=leaves, starts=starts, rest=rest)


Plan: TypeAlias = list[TimedRoute]


class Costs(NamedTuple):
    """The parts of the total cost."""

    routing: float
    fixed: float
    time: float
    unserved: float


def nonstop_route(
    instance: Instance, kind: int, stops: list[int], edges: Indices, times: Floats
) -> TimedRoute:
    """A route that never stands. It serves each stop at the first visit that keeps their order."""
    nodes, visit, visits = nodes_of(instance, edges), 0, []
    for home in instance.stops[stops].tolist():
        visits.append(visit := nodes.index(home, visit))
    return TimedRoute(kind, stops, edges, times, times, times[visits])


def nodes_of(instance: Instance, edges: Indices) -> list[int]:
    return [instance.depot, *instance.network.head[edges].tolist()]


def costs(instance: Instance, plan: Plan) -> Costs:
    """What the plan costs. Kernels have `route_cost`, and the checker its own sums."""
    used = [(instance.vehicle_types[route.kind], route.duration) for route in plan]
    return Costs(
        routing=float(sum(instance.road_cost[route.kind, route.edges].sum() for route in plan)),
        fixed=sum(vehicle.fixed_cost for vehicle, _ in used),
        time=sum(vehicle.time_cost * max(vehicle.min_paid, time) for vehicle, time in used),
        unserved=price_of(instance, unserved(instance, plan)) if instance.has_prices else 0.0,
    )


def price_of(instance: Instance, stops: list[int]) -> float:
    """Of leaving out those of the stops that may be."""
    prices = instance.prices[stops]
    return math.fsum(prices[np.isfinite(prices)])


def customers_of(stops: list[int]) -> list[int]:
    return [stop for stop in stops if stop != RELOAD]


def unserved(instance: Instance, routes: Iterable[Tour | TimedRoute]) -> list[int]:
    served = {stop for route in routes for stop in route.stops}
    return [stop for stop in range(1, len(instance.stops)) if stop not in served]


def total_cost(instance: Instance, plan: Plan) -> float:
    return sum(costs(instance, plan))


def cheapest(instance: Instance, *plans: Plan | None) -> Plan | None:
    """The cheapest of the plans that exist; the first among equals."""
    found = [plan for plan in plans if plan is not None]
    return min(found, key=lambda plan: total_cost(instance, plan), default=None)


def stretches(instance: Instance, route: TimedRoute) -> list[tuple[int, int, bool]]:
    """The longest runs `edges[first:last]` that do, or do not, hold a controller."""
    held = instance.needs_controller[route.kind, route.edges]
    cuts = [0, *(np.flatnonzero(np.diff(held)) + 1).tolist(), len(held)]
    return [(a, b, bool(held[a])) for a, b in itertools.pairwise(cuts) if a < b]


def held_runs(instance: Instance, route: TimedRoute) -> tuple[Indices, Indices]:
    """The first and the last node of each part of the walk for which one controller stays."""
    held = np.flatnonzero(instance.needs_controller[route.kind, route.edges])
    gaps = route.leaves[held[1:]] - instance.handover - route.times[held[:-1] + 1]
    breaks = np.flatnonzero(gaps > 1e-10 * instance.horizon)
    return np.append(held[:1], held[breaks + 1]), np.append(held[breaks], held[-1:]) + 1


def holds(instance: Instance, route: TimedRoute) -> list[Interval]:
    """When the route takes a controller, hand-over included."""
    first, last = held_runs(instance, route)
    starts = route.leaves[first] - instance.handover
    return list(zip(starts.tolist(), route.times[last].tolist()))


def controller_time(instance: Instance, plan: Plan) -> float:
    return sum(end - start for route in plan for start, end in holds(instance, route))


def fits(instance: Instance, plan: Plan, beside: Iterable[Interval] = ()) -> bool:
    """Whether the routes keep to the budget, together and with the holds `beside` them."""
    held = [*beside, *(hold for route in plan for hold in holds(instance, route))]
    return instance.controllers.suffice(held)


def within_fleet(instance: Instance, tours: list[Tour]) -> list[Tour]:
    """The longest tours keep their kind of vehicle, the next get the other, and the rest go."""
    free, kept, surplus = list(instance.fleet), [], []
    for tour in sorted(tours, key=lambda tour: -len(tour.stops)):
        if free[tour.kind]:
            free[tour.kind] -= 1
            kept.append(tour)
        else:
            surplus.append(tour)
    for tour in surplus:
        if free[other := 1 - tour.kind] and instance.can_take(other, tour.stops):
            free[other] -= 1
            kept.append(Tour(other, tour.stops))
    return kept


def within_capacity(instance: Instance, tour: Tour) -> Tour:
    """Each trip keeps its first customer, and the later ones for whom there is still room."""
    stops: list[int] = []
    load, max_load = instance.loads[RELOAD], instance.max_loads[tour.kind]
    for stop in tour.stops:
        with_stop = instance.loads[stop] + (0.0 if stop == RELOAD else load)
        if (with_stop <= max_load).all() or not load.any():
            stops.append(stop)
            load = with_stop
    return Tour(tour.kind, stops)
