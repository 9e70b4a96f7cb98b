"""The methods by name, and what they need. Slow imports wait until a method is chosen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import NamedTuple

from vrpsa_cli.errors import MAX_TABLE_CUSTOMERS, InputError
from vrpsa_cli.methods.own.supervise import run_own
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.search import search
from vrpsa_cli.methods.search.warm_up import prepare_priced_search, prepare_search
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options, require_solver
from vrpsa_cli.problem.rules import require_known
from vrpsa_cli.routing.warm_up import prepare_timing
from vrpsa_cli.runtime.isolate import warm_child
from vrpsa_cli.simulation.days import prepare_simulation


class Method(NamedTuple):
    """`problem/rules.py` says which rules each one knows."""

    prepare: Callable[[Options, int], None]  # imports and compiles, for so many customers
    run: Callable[[Run, float], None]  # within this share of the time that is left
    anytime: bool = False  # it soon has a good plan, and can go on from any tours
    takes_start: bool = False
    has_model: bool = False  # that it can write to a file
    needs_tables: bool = True  # of all legs
    has_children: bool = True  # it runs some work in other processes


def _search(run: Run, share: float) -> None:
    search(run, run.clock.share(share), run.options.iterations)


def _prepare_two_phase(options: Options, customers: int) -> None:
    from vrpsa_cli.methods.two_phase.reorder import prepare_reordering

    require_solver(options.solver)
    import_module("vrpsa_cli.methods.exact")
    import_module("vrpsa_cli.methods.two_phase.two_phase")
    import_module("vrpsa_cli.engines.ortools_tsp")
    prepare_reordering()


def _two_phase(run: Run, share: float) -> None:
    from vrpsa_cli.methods.two_phase.two_phase import two_phase

    _ = run.tables  # stages share the time that is left after the shortest paths
    two_phase(run, run.options, run.clock.share(share))


def _prepare_exact(options: Options, customers: int) -> None:
    require_solver(options.solver)
    import_module("vrpsa_cli.methods.exact")
    prepare_timing()
    if options.warm_start:
        prepare_search(options, customers)


def _exact(run: Run, share: float) -> None:
    from vrpsa_cli.methods.exact import exact

    exact(run, run.clock.share(share))


def _own(run: Run, share: float) -> None:
    assert run.options.own
    run_own(run, run.options.own, share * run.clock.seconds)


def _prepare_bound(options: Options, customers: int) -> None:
    from vrpsa_cli.methods.bounding.warm_up import prepare_pricing

    import_module("vrpsa_cli.methods.bounding.bound")
    prepare_pricing()


def _bound(run: Run, share: float) -> None:
    from vrpsa_cli.methods.bounding.bound import bound

    bound(run, run.clock.share(share), go_on=method_of(run.options).anytime)


METHODS = {
    "search": Method(
        prepare_search,
        _search,
        anytime=True,
        takes_start=True,
        needs_tables=False,
        has_children=False,
    ),
    "two-phase": Method(_prepare_two_phase, _two_phase),
    "exact": Method(_prepare_exact, _exact, takes_start=True, has_model=True),
}
OWN = Method(lambda options, customers: prepare_priced_search(), _own)
BOUND = Method(_prepare_bound, _bound)


def method_of(options: Options) -> Method:
    return OWN if options.own else METHODS[options.method]


def prepare(options: Options, customers: int) -> None:
    """Readies all that the options ask for, so that no clock runs meanwhile."""
    method_of(options).prepare(options, customers)
    if options.disturbances:
        prepare_simulation()
    if options.bound:
        BOUND.prepare(options, customers)
    for method in [method_of(options), *[BOUND] * options.bound]:
        if method.has_children:
            warm_child(partial(method.prepare, replace(options, own=None), customers))


def require_size(instance: Instance, options: Options) -> None:
    """Only the priced search can do without a table of all legs."""
    if len(instance.customers) <= MAX_TABLE_CUSTOMERS:
        return
    for what, chosen in (
        (f"method {options.method}", method_of(options).needs_tables),
        ("strategy timed", options.strategy == "timed"),
        ("the bound", options.bound),
    ):
        if chosen:
            limit = f"takes at most {MAX_TABLE_CUSTOMERS:,} customers"
            raise InputError(f"{instance.name}: {what} {limit}; use the default search alone")


def require_rules(instance: Instance, options: Options) -> None:
    """Refuses any chosen method or model that does not know all the instance's rules."""
    for name in ("method", "formulation", "rescheduler", "rerouter"):
        if options.applies(name) and not options.own:  # the checker guards an own method
            require_known(f"{name} {getattr(options, name)}", instance)
    if options.bound:
        require_known("the bound", instance)
