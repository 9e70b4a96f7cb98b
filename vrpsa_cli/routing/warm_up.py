"""Readies the routing kernels before any clock starts, by calling them on a tiny instance."""

from functools import cache

import numpy as np

from vrpsa_cli.problem.instance import AV, Customer, Instance, VehicleType
from vrpsa_cli.problem.network import Network
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.dijkstra import measure
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.timing import time_route
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.jit import compile_once


def tiny_instance() -> Instance:
    """A one-way triangle with two customers."""
    tail, head, ones = np.array([0, 1, 2]), np.array([1, 2, 0]), np.ones(3)
    return Instance(
        name="tiny",
        network=Network([0, 1, 2], np.zeros((3, 2)), tail, head, ones, ones, tail > 0),
        depot=0,
        customers=(Customer(1, 1, 1.0), Customer(2, 2, 1.0)),
        vehicle_types=(VehicleType(available=1, capacity=2.0, fixed_cost=1.0),) * 2,
        av_cost_factor=(0.5, 1.2),
        horizon=9.0,
        budget=1,
    )


def tiny_planner() -> Planner:
    return Planner(Router(tiny_instance()), Clock(3600))


@cache
def prepare_paths() -> None:
    compile_once("path", [measure], tiny_planner)


@cache
def prepare_timing() -> None:
    prepare_paths()
    compile_once("timing", [time_route], lambda: tiny_planner().route(Tour(AV, [1, 2])))
