"""Solves the problem behind a reference: one kind of vehicle, and no budget."""

import logging

import numpy as np

from vrpsa_cli.engines import hgs
from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.conversion import tidy
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.router import Router, along
from vrpsa_cli.routing.warm_up import prepare_paths
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock, OutOfTime

PATIENCE = 2_000  # up to 200 customers; above that it falls with the square of their number
HGS_SECONDS = 60
PATH_SECONDS = 120
log = logging.getLogger("vrpsa")


def route_alone(instance: Instance, kind: int, seed: int) -> tuple[float, int, float, bool] | None:
    """The cost, the number of routes, the longest duration, and whether these would repeat."""
    prepare_paths()
    try:
        cost, time, _ = Router(instance).matrices(kind, CHEAPEST, Clock(PATH_SECONDS))
    except OutOfTime:
        cause = f"its shortest paths take over {PATH_SECONDS} s"
        raise InputError(f"{instance.name} is too large for a reference: {cause}") from None
    if np.isinf(cost).any():
        return None
    patience = max(20, int(PATIENCE * min(1, (200 / len(cost)) ** 2)))
    demands, clock, xy = instance.demands, Clock(HGS_SECONDS), instance.positions
    answer = hgs.solve_cvrp(
        cost, demands, instance.max_load, clock, patience=patience, seed=seed, xy=xy
    )
    routes, repeatable = answer or (_nearest_neighbour(cost, instance), False)
    if not repeatable:
        log.warning("HGS reached its time cap on %s; this reference may not repeat.", instance.name)
    total = sum(along(cost, route) for route in routes)
    longest = max((along(time, route) for route in routes), default=0.0)
    return tidy(total), len(routes), tidy(longest), repeatable


def _nearest_neighbour(cost: Floats, instance: Instance) -> list[list[int]]:
    waiting, routes = np.arange(len(cost)) > 0, []
    while waiting.any():
        route, room = [0], instance.max_load
        while (fitting := waiting & (instance.demands <= room)).any():
            route.append(int(np.argmin(np.where(fitting, cost[route[-1]], np.inf))))
            waiting[route[-1]], room = False, room - instance.demands[route[-1]]
        routes.append(route[1:])
    return routes
