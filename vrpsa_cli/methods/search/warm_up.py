"""Readies the search's kernels before any clock starts, by calling them on a tiny instance."""

from functools import cache

import numpy as np

from vrpsa_cli.methods.search.core.anneal import anneal
from vrpsa_cli.methods.search.core.annealer import Chain, make_problem
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import set_routes
from vrpsa_cli.methods.search.priced.savings import savings_tours
from vrpsa_cli.methods.search.search import FEW
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.hierarchy import climb
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import copy_links, from_tables
from vrpsa_cli.routing.nearest import find_nearest, nearest_customers
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_timing, tiny_instance, tiny_planner
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.jit import compile_once
from vrpsa_cli.scheduling.slots import place
from vrpsa_cli.scheduling.timetable import Timetable


def prepare_search(options: Options, customers: int) -> None:
    prepare_annealing()
    if customers > FEW:
        prepare_priced_search()


@cache
def prepare_annealing() -> None:
    def exercise() -> None:
        router, clock = Router(tiny_instance()), Clock(3600)
        distances = from_tables(router.instance, router.tables(clock))
        problem = make_problem(router, distances, nearest_customers(router, 2, clock), True)
        chain = Chain(problem, Planner(router, clock), [0])
        chain.complete([], clock)
        chain.cool(1.0, 1.0, 1, clock, by_time=False)
        chain.rewind()

    prepare_timing()
    compile_once("search", [anneal, recreate, set_routes, find_nearest], exercise)


@cache
def prepare_priced_search() -> None:
    def exercise() -> None:
        planner, router = tiny_planner(), Router(tiny_instance())
        distances = HubLabels(router.instance, planner.clock).new_cache(np.arange(3))
        near = nearest_customers(router, 2, planner.clock)
        savings_tours(make_problem(router, distances, near, False), 1)
        routes = list(filter(None, [planner.route(Tour(AV, [1, 2]))]))
        Timetable(planner.instance, routes, np.random.default_rng(0)).clashes()

    prepare_annealing()
    compile_once("city", [climb, place, copy_links], exercise)
