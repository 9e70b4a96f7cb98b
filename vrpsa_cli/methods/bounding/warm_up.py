"""Compiles the bound's kernels before any clock runs."""

from functools import cache

import numpy as np

from vrpsa_cli.methods.bounding.enumeration import enumerate_routes
from vrpsa_cli.methods.bounding.legs import grow_fronts, walks_between
from vrpsa_cli.methods.bounding.packing import cheapest_packing, pack
from vrpsa_cli.methods.bounding.partition import PartitionColumn, Partitioner, cover
from vrpsa_cli.methods.bounding.patterns import label_walks, list_patterns
from vrpsa_cli.methods.bounding.pricer import Pricer, Prices
from vrpsa_cli.methods.bounding.pricing import label_routes
from vrpsa_cli.methods.bounding.timed_walks import Walker
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_paths, tiny_instance
from vrpsa_cli.runtime.jit import compile_once


@cache
def prepare_pricing() -> None:
    def exercise() -> None:
        router, cost, none = Router(tiny_instance()), np.ones((3, 3, 1)), np.zeros((0, 3), bool)
        pricer = Pricer(router.instance, cost[..., 0])
        prices = Prices(cost, cost, np.zeros(0), none, none)
        if arcs := pricer.completed(prices):
            pricer.within(prices, arcs, cost, 0.0, 10)
        walks_between(router, AV, 0.0, 0.0)
        Partitioner(PartitionColumn.array(1), np.ones((1, 2), bool), 0.0, (1, 1)).every(1.0, 10)
        walks, flags = Walker(router, 1.0, 3).walks([1], 99.0), np.ones(3, bool)
        cheapest_packing(list_patterns([walks], np.array([99.0]), flags, flags), 1, 99.0)

    prepare_paths()
    kernels = [label_routes, enumerate_routes, grow_fronts, cover, label_walks, pack]
    compile_once("pricing", kernels, exercise)
