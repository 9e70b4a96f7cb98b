"""Writes a plan in the result's terms, and reads one back."""

import numpy as np

from vrpsa_cli.problem.controllers import usage
from vrpsa_cli.problem.instance import RELOAD, VEHICLES, Instance
from vrpsa_cli.problem.plan import (
    Plan,
    Rest,
    TimedRoute,
    costs,
    customers_of,
    nodes_of,
    unserved,
)
from vrpsa_cli.problem.result import Assignment, Break, Reload, Result, Route, tidy
from vrpsa_cli.problem.staff import assign_controllers
from vrpsa_cli.problem.visits import calls_of, leaves_of, services
from vrpsa_cli.runtime.arrays import Floats


def plan_result(instance: Instance, plan: Plan) -> Result:
    plan = sorted(plan, key=lambda route: (route.kind, route.times[0]))
    parts = costs(instance, plan)
    controllers = assign_controllers(instance, plan)
    return Result(
        status="feasible",
        routing_cost=tidy(parts.routing),
        fixed_cost=tidy(parts.fixed),
        time_cost=tidy(parts.time) if any(instance.time_cost) else None,
        unserved_cost=tidy(parts.unserved) if instance.has_prices else None,
        total_cost=tidy(sum(parts)),
        peak_controllers=_peak(instance, controllers),
        routes=[_route(instance, route) for route in plan],
        unserved=[instance.customers[stop - 1].id for stop in unserved(instance, plan)],
        controllers=controllers,
    )


def _peak(instance: Instance, controllers: list[Assignment]) -> int:
    held = [(a.start, max(a.end - instance.tolerance, (a.start + a.end) / 2)) for a in controllers]
    return int(usage(held)[1].max(initial=0))


def _route(instance: Instance, route: TimedRoute) -> Route:
    serving = np.not_equal(route.stops, RELOAD)
    reloads = zip(np.cumsum(serving)[~serving].tolist(), _tidied(route.starts[~serving]))
    rest = route.rest
    return Route(
        vehicle=VEHICLES[route.kind],
        customers=[instance.customers[stop - 1].id for stop in customers_of(route.stops)],
        nodes=[instance.network.ids[node] for node in nodes_of(instance, route.edges)],
        times=_tidied(route.times),
        leaves=_tidied(route.leaves) if instance.has_standing else None,
        starts=_tidied(route.starts[serving]) if instance.has_standing else None,
        reloads=[Reload(after, start) for after, start in reloads],
        break_=Break(int(serving[: rest.after].sum()), tidy(rest.start)) if rest else None,
    )


def _tidied(times: Floats) -> list[float]:
    return [tidy(time) for time in times.tolist()]


def result_plan(instance: Instance, result: Result) -> Plan:
    """The routes of a result that has passed the checker."""
    return [_timed_route(instance, route) for route in result.routes]


def _timed_route(instance: Instance, route: Route) -> TimedRoute:
    served = list(filter(None, services(instance, route)))
    return TimedRoute(
        VEHICLES.index(route.vehicle),
        [RELOAD if name is None else instance.stop_index[name] for name, _ in calls_of(route)],
        instance.network.edges_along(route.nodes),
        np.array(route.times),
        np.array(leaves_of(route)),
        np.array([service.start for service in served]),
        next((Rest(at, own.rest[0]) for at, own in enumerate(served, 1) if own.rest), None),
    )
