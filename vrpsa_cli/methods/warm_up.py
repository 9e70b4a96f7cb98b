"""Compiles the kernels once, or loads them, before any clock starts."""

import fcntl
import gc
import logging
from collections.abc import Iterator
from functools import cache

import numba
import numpy as np

from vrpsa_cli.kernels.jit import CACHE
from vrpsa_cli.kernels.paths import FASTEST
from vrpsa_cli.network.grid import stratified_grid
from vrpsa_cli.network.paths import Router
from vrpsa_cli.problem.instance import AV, Customer, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated


@cache
def prepare(group: str) -> None:
    """Readies one group of kernels: paths, timing, re-routing, search or pricing.

    A child compiles, so that Ctrl-C answers at once, and a lock lets parallel runs share the work.
    """
    done = CACHE / f"{group}.done"

    def compile_group() -> Iterator[None]:
        # Further optimisation lengthens the compilation by a third and gains no speed.
        numba.config.OPT, numba.config.LOOP_VECTORIZE = type(numba.config.OPT)(1), 0
        gc.disable()
        _exercise(group)
        done.touch()
        yield

    if not done.exists():
        with (CACHE / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not done.exists():
                logging.getLogger("vrpsa").info("Compiling the %s kernels, once.", group)
                isolated(compile_group, Clock(3600))
    _exercise(group)


def _exercise(group: str) -> None:
    """Calls each kernel of a group on a tiny instance."""
    network, nodes = stratified_grid([(0, 0), (1, 1), (2, 2)], (1, 1))
    customers = Customer(1, nodes[1], 1.0), Customer(2, nodes[2], 1.0)
    instance = Instance("", network, nodes[0], customers, 2.0, (1, 1), (1, 1), (0.5, 1.2), 20.0, 1)
    Router(instance).measure(AV, FASTEST, 0, np.array(nodes))
    if group == "paths":
        return
    from vrpsa_cli.methods.run import Run

    run = Run(instance, Options(), Clock(3600))
    if group in ("timing", "re-routing"):
        run.planner.best_trip([1, 2], [], np.inf, run.clock if group == "re-routing" else None)
    elif group == "search":
        from vrpsa_cli.methods.chain import Chain, make_problem

        Chain(run, make_problem(run), run.planner, 0).load(None, run.clock)
    else:
        from vrpsa_cli.methods.bounding.pricer import Pricer

        cost = run.tables.cost[AV]
        Pricer(instance, cost).within(cost, cost, cost, 0.0, 10)
