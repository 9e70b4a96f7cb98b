"""Writes a plan in the result's terms, and reads one back."""

import numpy as np

from vrpsa_cli.problem.instance import VEHICLES, Instance
from vrpsa_cli.problem.plan import Plan, Trip, routing_cost, stretches
from vrpsa_cli.problem.result import Assignment, Result, Route


def tidy(value: float) -> float:
    """Drops the last digits, which are floating-point noise."""
    return float(f"{value:.13g}")


def plan_result(instance: Instance, plan: Plan) -> Result:
    plan = sorted(plan, key=lambda trip: (trip.kind, trip.times[0]))
    routing = routing_cost(instance, plan)
    fixed = sum(instance.fixed_cost[trip.kind] for trip in plan)
    controllers = assign_controllers(instance, plan)
    return Result(
        status="feasible",
        routing_cost=tidy(routing),
        fixed_cost=tidy(fixed),
        total_cost=tidy(routing + fixed),
        peak_controllers=max((assignment.controller for assignment in controllers), default=0),
        routes=[_route(instance, trip) for trip in plan],
        controllers=controllers,
    )


def _route(instance: Instance, trip: Trip) -> Route:
    net = instance.network
    return Route(
        vehicle=VEHICLES[trip.kind],
        customers=[instance.customers[stop - 1].id for stop in trip.stops],
        nodes=[net.ids[node] for node in [instance.depot, *net.head[trip.edges].tolist()]],
        times=[tidy(time) for time in trip.times.tolist()],
    )


def result_plan(instance: Instance, result: Result) -> Plan:
    """The trips of a result that has passed the checker."""
    stop = {customer.id: at for at, customer in enumerate(instance.customers, 1)}
    return [
        Trip(
            VEHICLES.index(route.vehicle),
            [stop[customer] for customer in route.customers],
            np.array(instance.network.edges_along(route.nodes), dtype=np.int64),
            np.array(route.times),
        )
        for route in result.routes
    ]


def assign_controllers(instance: Instance, plan: Plan) -> list[Assignment]:
    """Gives each hold the lowest free controller, which uses no more of them than the peak."""
    holds = sorted(
        (tidy(trip.times[first]), tidy(trip.times[last]), number, first, last)
        for number, trip in enumerate(plan, 1)
        for first, last, held in stretches(instance, trip)
        if held
    )
    free: list[float] = []
    assignments = []
    for start, end, route, first, last in holds:
        at = next((at for at, time in enumerate(free) if time <= start), len(free))
        free[at : at + 1] = [end - instance.tolerance]
        assignments.append(Assignment(at + 1, route, start, end, first, last))
    return assignments


def service_times(instance: Instance, route: Route) -> list[float]:
    """When each customer of a valid route is served: at the first visit that keeps the order."""
    homes = {customer.id: instance.network.ids[customer.node] for customer in instance.customers}
    position, times = 0, []
    for customer in route.customers:
        position = route.nodes.index(homes[customer], position)
        times.append(route.times[position])
    return times
