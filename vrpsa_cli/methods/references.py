"""The paper's reference solutions: HGS with only HDVs (f2) and with only AVs (f1)."""

import hashlib
import json
import logging
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpsa_cli import __version__
from vrpsa_cli.engines import hgs
from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.kernels.paths import CHEAPEST
from vrpsa_cli.methods.warm_up import prepare
from vrpsa_cli.network.paths import Router, along
from vrpsa_cli.problem.export import tidy
from vrpsa_cli.problem.instance import AV, HDV, VEHICLES, Array, Instance, Reference
from vrpsa_cli.runtime.cache import cache_folder
from vrpsa_cli.runtime.clock import Clock, OutOfTime

SEED = 6  # equal-cost solutions differ in their longest route; this one gives the benchmark's
PATIENCE = 2_000  # up to 200 customers; above that it falls with the square of their number
HGS_SECONDS = 60
PATH_SECONDS = 120
log = logging.getLogger("vrpsa")


class Solved(NamedTuple):
    cost: float
    routes: int
    longest: float
    repeatable: bool


def with_references(instance: Instance, seed: int = SEED) -> Instance:
    """The instance with every missing reference filled in, where one exists."""
    hdv_cost, av_cost, longest = instance.reference
    if (hdv_cost is None or longest is None) and (hdv := solve_reference(instance, HDV, seed)):
        hdv_cost = hdv.cost if hdv_cost is None else hdv_cost
        longest = hdv.longest if longest is None else longest
    if av_cost is None and (av := solve_reference(instance, AV, seed)):
        av_cost = av.cost
    return replace(instance, reference=Reference(hdv_cost, av_cost, longest))


def solve_reference(instance: Instance, kind: int, seed: int = SEED) -> Solved | None:
    """The CVRP for one kind of vehicle with no other limit, or None if it has no solution.

    Answers are kept in the user's cache, under a hash of everything that they depend on.
    """
    if instance.demands.max() > instance.max_load:
        return None
    net, key = (
        instance.network,
        hashlib.sha256(f"{__version__} {seed} {instance.capacity}".encode()),
    )
    arrays = net.tail, net.head, net.time, net.xy, instance.stops, instance.demands
    for array in (*arrays, instance.road_cost[kind]):
        key.update(array.tobytes())
    path = cache_folder("references") / f"{key.hexdigest()[:32]}.json"
    with suppress(OSError, ValueError, TypeError):
        return Solved(**json.loads(path.read_bytes()))
    log.info("Computing the %s reference of %s, once.", VEHICLES[kind].upper(), instance.name)
    if solved := _solve(replace(instance, budget=1), kind, seed):
        with suppress(InputError):
            write_atomically(path, json.dumps(solved._asdict()))
    return solved


def positions(instance: Instance) -> Array | None:
    """Where the stops are, if that is known. HGS uses it to prune its search."""
    xy = instance.network.xy[instance.stops]
    return None if np.isnan(xy).any() else xy


def _solve(instance: Instance, kind: int, seed: int) -> Solved | None:
    prepare("paths")
    try:
        cost, time, _ = Router(instance).matrices(kind, CHEAPEST, Clock(PATH_SECONDS))
    except OutOfTime:
        cause = f"its shortest paths take over {PATH_SECONDS} s"
        raise InputError(f"{instance.name} is too large for a reference: {cause}") from None
    if np.isinf(cost).any():
        return None
    patience = max(20, int(PATIENCE * min(1, (200 / len(cost)) ** 2)))
    demands, clock, xy = instance.demands, Clock(HGS_SECONDS), positions(instance)
    answer = hgs.solve_cvrp(
        cost, demands, instance.max_load, clock, patience=patience, seed=seed, xy=xy
    )
    routes, repeatable = answer or (_nearest_neighbour(cost, instance), False)
    if not repeatable:
        log.warning("HGS reached its time cap on %s; this reference may not repeat.", instance.name)
    total = sum(along(cost, route) for route in routes)
    longest = max((along(time, route) for route in routes), default=0.0)
    return Solved(tidy(total), len(routes), tidy(longest), repeatable)


def _nearest_neighbour(cost: Array, instance: Instance) -> list[list[int]]:
    waiting, routes = np.arange(len(cost)) > 0, []
    while waiting.any():
        route, room = [0], instance.max_load
        while (fitting := waiting & (instance.demands <= room)).any():
            route.append(int(np.argmin(np.where(fitting, cost[route[-1]], np.inf))))
            waiting[route[-1]], room = False, room - instance.demands[route[-1]]
        routes.append(route[1:])
    return routes
