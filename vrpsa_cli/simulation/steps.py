"""Lays a stored plan out as the steps that a replay follows."""

from collections.abc import Iterator
from itertools import count, groupby

import numpy as np

from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.instance import VEHICLES, Instance
from vrpsa_cli.problem.result import Result, Route
from vrpsa_cli.problem.staff import staff
from vrpsa_cli.problem.visits import leaves_of, services
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.heap import HeapEntry
from vrpsa_cli.simulation.replay import Fleet, Step, VehicleState

StepFields = tuple[float, float, float, float, int, bool, bool, bool]  # the fields of a step
ANY_TIME = -np.inf


def lay_out(instance: Instance, result: Result, model: Disturbances) -> Fleet:
    factors = count()
    rows = [list(_steps(instance, route, factors)) for route in result.routes]
    steps, vehicles = Step.array(sum(map(len, rows))), VehicleState.array(len(rows))
    steps[:] = [row for route in rows for row in route]
    ends = np.cumsum([0, *map(len, rows)])
    vehicles["first"], vehicles["end"] = ends[:-1], ends[1:]
    departures = np.array([route.times[0] for route in result.routes], dtype=np.float64)
    controllers = max(len(rows), len(staff(instance, len(rows))))
    heaps = HeapEntry.array(len(rows) + 2), HeapEntry.array(controllers + 2)
    assists = model.assist_every or np.inf, model.assist_time or 0.0
    rules = instance.handover, instance.horizon, *assists, instance.grace
    return Fleet(steps, vehicles, departures, *heaps, *map(float, rules))


def _steps(instance: Instance, route: Route, factors: Iterator[int]) -> Iterator[StepFields]:
    edges, leaves = instance.network.edges_along(route.nodes), leaves_of(route)
    held = instance.needs_controller[VEHICLES.index(route.vehicle), edges].tolist()
    is_av = route.vehicle == "av"
    served, visit = list(filter(None, services(instance, route))), 0

    def leg(first: int, last: int) -> Iterator[StepFields]:
        factor = next(factors)
        for needs, roads in groupby(range(first, last), key=held.__getitem__):
            length = sum(route.times[road + 1] - leaves[road] for road in roads)
            yield ANY_TIME, length, ANY_TIME, np.inf, factor, needs, True, is_av and not needs

    for service, following in zip(served, [*served[1:], None]):
        yield from leg(visit, service.visit)
        visit, customer = service.visit, service.customer
        leave = ANY_TIME if following and following.visit == visit else leaves[visit]
        leave, onward = (ANY_TIME, leave) if service.rest else (leave, ANY_TIME)
        latest = customer.window[1] if customer.window else np.inf
        length = customer.service_time or 0.0
        yield service.start, length, leave, latest, next(factors), False, False, False
        if service.rest:
            start, end = service.rest
            yield start, end - start, onward, np.inf, NONE, False, False, False
    yield from leg(visit, len(edges))
