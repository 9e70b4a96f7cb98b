"""Runs a method on an instance, and assembles the result."""

import platform
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from msgspec.structs import replace

from vrpsa_cli.errors import MAX_TABLE_CUSTOMERS, InputError
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances import apply_options as overrides
from vrpsa_cli.methods import screening
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.search import FEW, search
from vrpsa_cli.methods.search.warm_up import prepare_priced_search, prepare_search
from vrpsa_cli.methods.start import begin_from, require_usable
from vrpsa_cli.problem.conversion import plan_result, tidy
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options, Settings, require_solver
from vrpsa_cli.problem.result import InstanceTag, Result, Status
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_paths, prepare_timing
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.idling import with_little_idling
from vrpsa_cli.version import __version__

# The method's share of the time when a bound follows. The search needs little on a small instance,
# and on a large one pricing would not finish anyway.
QUICK_SHARE, METHOD_SHARE = 0.2, 0.6
SMALL = 200  # customers


def solve_instance(
    given: Instance, options: Options, model_file: Path | None = None, start: Result | None = None
) -> Result:
    """Building, compiling and importing come first; the time limit covers all that follows."""
    tag = InstanceTag(given.name, digest(given))
    _require_fitting_method(given, options)
    if start is not None:
        require_usable(given, options, start)
    stated = overrides.effective(given, options)
    instance = overrides.with_margin(stated, options.margin)
    _require_fitting_model(instance, options)
    proof = screening.load_shortfall(instance)
    if proof is None and instance.customers:
        prepare_paths()
        if (proof := screening.out_of_reach(Router(instance))) is None:
            start_up(options, len(instance.customers))
    run = Run(instance, options, Clock(options.seconds))
    with run.clock.catching_interrupts():
        if proof is not None:
            run.prove_infeasible(proof)
        elif not instance.customers:
            run.offer([])
        else:
            if start is not None:
                begin_from(run, start)
            _run_method(run, model_file)
        return _result(run, tag, overrides.parameters(stated, options))


def _require_fitting_method(instance: Instance, options: Options) -> None:
    if (options.method != "search" or options.bound) and len(
        instance.customers
    ) > MAX_TABLE_CUSTOMERS:
        what = "the bound" if options.method == "search" else f"method {options.method}"
        limit = f"takes at most {MAX_TABLE_CUSTOMERS:,} customers"
        raise InputError(f"{instance.name}: {what} {limit}; use the search alone")


def _require_fitting_model(instance: Instance, options: Options) -> None:
    """The paper's models know only its own rules."""
    for name, chosen, other in (
        ("formulation", options.formulation != "time-expanded", "time-expanded"),
        ("rescheduler", options.rescheduler == "pairwise", "auto"),
        ("rerouter", options.rerouter == "milp", "labels"),
    ):
        if chosen and (rules := ", ".join(instance.day_rules())):
            model = f"{name} {getattr(options, name)}"
            raise InputError(f"{model} cannot express {rules}; use {name} {other}")


def start_up(options: Options, customers: int) -> None:
    """Imports and compiles what the options need, for an instance of this size."""
    if options.method != "search":
        require_solver(options.solver)
        import_module("vrpsa_cli.methods.exact")
    prepare_timing()
    if options.method == "two-phase":
        from vrpsa_cli.methods.two_phase.reorder import prepare_reordering

        import_module("vrpsa_cli.methods.two_phase.two_phase")
        import_module("vrpsa_cli.engines.ortools_tsp")
        prepare_reordering()
    elif options.method == "search" or options.warm_start:
        prepare_search()
        if customers > FEW:
            prepare_priced_search()
    if options.bound:
        from vrpsa_cli.methods.bounding.warm_up import prepare_pricing

        import_module("vrpsa_cli.methods.bounding.bound")
        prepare_pricing()


def _run_method(run: Run, model_file: Path | None) -> None:
    options = run.options
    quick = options.method == "search" and len(run.customers) <= SMALL
    share = (QUICK_SHARE if quick else METHOD_SHARE) if options.bound else 1.0
    with run.surviving("method"):
        if options.method == "exact":
            from vrpsa_cli.methods.exact import exact

            exact(run, run.clock.share(share), model_file)
        elif options.method == "search":
            search(run, run.clock.share(share), options.iterations)
        else:
            from vrpsa_cli.methods.two_phase.two_phase import two_phase

            _ = run.tables  # stages share the time that is left after the shortest paths
            two_phase(run, options, run.clock.share(share))
    if options.bound and not run.infeasible and not run.optimal:
        from vrpsa_cli.methods.bounding.bound import bound

        with run.surviving("bound"):
            bound(run)
    if run.plan:
        run.take(with_little_idling(run.instance, run.plan, run.clock))
    if run.plan is None and not run.infeasible and run.clock.expired:
        cause = "it was interrupted" if run.clock.interrupted else "the time limit was reached"
        run.reason = f"{cause} before a valid plan was found; one may still exist"


def _result(run: Run, tag: InstanceTag, parameters: Settings) -> Result:
    instance, options = run.instance, run.options
    if run.plan is None:
        status: Status = "infeasible" if run.infeasible else "no_solution"
        result = Result(status=status, reason=run.reason, lower_bound=run.lower_bound)
    else:
        result = plan_result(instance, run.plan)
        if run.optimal:
            result = replace(result, status="optimal", lower_bound=result.total_cost, gap=0.0)
        elif run.lower_bound is not None:
            gap = tidy(1 - run.lower_bound / run.cost)
            result = replace(result, lower_bound=tidy(run.lower_bound), gap=gap)
    references = {"av_cost": instance.reference.av_cost, "hdv_cost": instance.reference.hdv_cost}
    cost = result.routing_cost
    ratios = {f"over_{k}": tidy(cost / v) for k, v in references.items() if v and cost is not None}
    return replace(
        result,
        instance=tag,
        parameters=parameters,
        overrides=options.overrides(),
        interrupted=run.clock.interrupted,
        reference=instance.reference._asdict(),
        ratios=ratios,
        paper_settings=overrides.has_paper_settings(instance),
        seconds=round(run.clock.elapsed, 3),
        stages=run.stages,
        history=run.history,
        notes=run.notes,
        versions=_versions(options),
    )


def _versions(options: Options) -> dict[str, str]:
    packages = ["numba", "numpy", "hygese", "pyvrp", "ortools", "pyomo", "highspy"]
    if options.solver == "gurobi":
        packages.append("gurobipy")
    versions = {"vrpsa": __version__, "python": platform.python_version()}
    for package in packages:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
