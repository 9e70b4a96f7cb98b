"""Readies the search's kernels before any clock starts, by calling them on a tiny instance."""

from functools import cache
from typing import Any, cast

import numba
import numpy as np

from vrpsa_cli.methods.search.core.anneal import anneal
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.moves import perturb
from vrpsa_cli.methods.search.core.params import TIMED
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import set_routes
from vrpsa_cli.methods.search.search import strategy_for
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.hierarchy import climb
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import copy_links, from_tables, links
from vrpsa_cli.routing.nearest import find_nearest, nearest_customers
from vrpsa_cli.routing.timing import time_route
from vrpsa_cli.routing.warm_up import prepare_paths, tiny_planner
from vrpsa_cli.runtime.jit import compile_once
from vrpsa_cli.scheduling.placing import find_clashes, place
from vrpsa_cli.scheduling.timetable import Timetable


def prepare_search(options: Options, customers: int) -> None:
    prepare_annealing()
    if strategy_for(options, customers) != "timed" or options.targets:
        prepare_priced_search()


def _tiny_annealer() -> Annealer:
    planner = tiny_planner()
    router, clock = planner.router, planner.clock
    distances = from_tables(router.instance, router.tables(clock))
    return Annealer(planner, distances, nearest_customers(router, 2, clock), TIMED, [0])


@cache
def prepare_annealing() -> None:
    def timing() -> Annealer:
        tiny_planner().route(Tour(AV, [1, 2]))
        annealer = _tiny_annealer()
        annealer.start_from([Tour(AV, [1, 2])], annealer.planner.clock)
        annealer.rewind()
        return annealer

    def moves() -> None:
        annealer = _tiny_annealer()
        problem, draft = annealer.problem, annealer.work.draft
        types, indices = (numba.typeof(problem), numba.typeof(draft)), numba.int64[::1]
        cast(Any, set_routes).compile((*types, indices, indices))  # before the other half needs it
        recreate(problem, draft, False, np.inf)
        cast(Any, perturb).compile(types)

    def exercise() -> None:
        annealer = timing()
        annealer.complete([], clock := annealer.planner.clock)
        annealer.cool(1.0, 1.0, 1, clock, by_time=False)

    prepare_paths()
    kernels = [anneal, perturb, recreate, set_routes, find_nearest, time_route]
    compile_once("search", kernels, exercise, halves=(timing, moves))


@cache
def prepare_priced_search() -> None:
    def exercise() -> None:
        planner, stops = tiny_planner(), np.arange(3)
        links(HubLabels(planner.instance, planner.clock).new_cache(), AV, stops, stops)
        routes = list(filter(None, [planner.route(Tour(AV, [1, 2]))]))
        Timetable(planner.instance, routes, np.random.default_rng(0), planner.clock)

    prepare_annealing()
    compile_once("city", [climb, place, find_clashes, copy_links], exercise)
