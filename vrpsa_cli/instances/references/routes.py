"""Solves the problem behind a reference: one kind of vehicle, and no budget."""

import logging

import numpy as np

from vrpsa_cli.engines import hgs
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.result import tidy
from vrpsa_cli.routing.dijkstra import CHEAPEST, FASTEST
from vrpsa_cli.routing.router import Paths, Router, along
from vrpsa_cli.routing.warm_up import prepare_paths
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock

PATIENCE = 2_000  # iterations without progress
SOLVER_SECONDS = 60
log = logging.getLogger("vrpsa")


def route_alone(instance: Instance, kind: int, seed: int) -> tuple[float, int, float, bool] | None:
    """The cost, the number of routes, the longest duration, and whether these would repeat."""
    prepare_paths()
    router = Router(instance)
    solve = _by_pyvrp if instance.has_timed_stops else _by_hgs
    for blend in (CHEAPEST, FASTEST) if instance.has_timed_stops else (CHEAPEST,):
        paths = router.matrices(kind, blend, Clock(3600))
        if np.isinf(paths.cost).any():
            return None
        if answer := solve(instance, kind, paths, seed):
            if not answer.repeatable:
                cause = f"The solver reached its time cap on {instance.name}"
                log.warning("%s; this reference may not repeat.", cause)
            total = sum(along(paths.cost, route) for route in answer.routes)
            longest = max((_duration(instance, paths.time, r) for r in answer.routes), default=0.0)
            return tidy(total), len(answer.routes), tidy(longest), answer.repeatable
    return None


def _by_hgs(instance: Instance, kind: int, paths: Paths, seed: int) -> hgs.Answer | None:
    loads, clock = (instance.demands, instance.max_loads[kind, 0]), Clock(SOLVER_SECONDS)
    # An iteration of HGS searches the whole plan, so fewer serve above 200 customers.
    patience = max(20, int(PATIENCE * min(1, (200 / len(instance.stops)) ** 2)))
    answer = hgs.solve_cvrp(
        paths.cost, *loads, clock, patience=patience, seed=seed, xy=instance.positions
    )
    return answer or hgs.Answer(_nearest_neighbour(paths.cost, *loads), False)


def _by_pyvrp(instance: Instance, kind: int, paths: Paths, seed: int) -> hgs.Answer | None:
    """Within the windows and the horizon, which HGS does not know."""
    from vrpsa_cli.engines.pyvrp_fleet import solve_fleet

    free, clock = instance.with_vehicles(fixed_cost=(0.0, 0.0)), Clock(SOLVER_SECONDS)
    stops = list(range(1, len(instance.stops)))
    cost, time = (
        np.broadcast_to(matrix, (2, *matrix.shape)) for matrix in (paths.cost, paths.time)
    )
    fleet = (len(stops), 0) if kind == AV else (0, len(stops))
    tours = solve_fleet(free, cost, time, stops, fleet, clock, patience=PATIENCE, seed=seed)
    repeatable = clock.elapsed < 0.95 * clock.seconds
    return hgs.Answer([tour.stops for tour in tours], repeatable) if tours else None


def _duration(instance: Instance, time: Floats, route: list[int]) -> float:
    """When the route is back if it leaves at 0."""
    if not instance.has_timed_stops:
        return along(time, route)
    now = 0.0
    for last, stop in zip([0, *route], [*route, 0]):
        now = max(now + time[last, stop], instance.earliest[stop]) + instance.service[stop]
    return float(now)


def _nearest_neighbour(cost: Floats, demands: Floats, max_load: float) -> list[list[int]]:
    waiting, routes = np.arange(len(cost)) > 0, []
    while waiting.any():
        route, room = [0], max_load
        while (fitting := waiting & (demands <= room)).any():
            route.append(int(np.argmin(np.where(fitting, cost[route[-1]], np.inf))))
            waiting[route[-1]], room = False, room - demands[route[-1]]
        routes.append(route[1:])
    return routes
