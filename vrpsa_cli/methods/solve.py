"""Runs a method on an instance, and assembles the result."""

import platform
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from msgspec.structs import replace

from vrpsa_cli import __version__
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances import overrides
from vrpsa_cli.methods import screening
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.chain import prepare_search
from vrpsa_cli.methods.search.search import search
from vrpsa_cli.methods.two_phase.reorder import prepare_reordering
from vrpsa_cli.methods.two_phase.two_phase import two_phase
from vrpsa_cli.problem.conversion import plan_result, tidy
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options, require_solver
from vrpsa_cli.problem.result import InstanceTag, Result, Status
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.warm_up import prepare_paths, prepare_timing
from vrpsa_cli.runtime.clock import Clock

# The method's share of the time when a bound follows. The search needs little on a small instance,
# and on a large one pricing would not finish anyway.
QUICK_SHARE, METHOD_SHARE = 0.2, 0.6
SMALL = 200  # customers


def solve_instance(given: Instance, options: Options, model_file: Path | None = None) -> Result:
    """Building, compiling and importing come first; the time limit covers all that follows."""
    tag = InstanceTag(given.name, digest(given))
    instance = overrides.effective(given, options)
    proof = screening.load_shortfall(instance)
    if proof is None and instance.customers:
        prepare_paths()
        if (proof := screening.out_of_reach(Router(instance))) is None:
            start_up(options)
    run = Run(instance, options, Clock(options.seconds))
    with run.clock.catching_interrupts():
        if proof is not None:
            run.prove_infeasible(proof)
        elif not instance.customers:
            run.offer([])
        else:
            _run_method(run, model_file)
        return _result(run, tag)


def start_up(options: Options) -> None:
    """Imports and compiles what the options need."""
    if options.method != "search":
        require_solver(options.solver)
        import_module("vrpsa_cli.methods.exact")
    prepare_timing()
    if options.method == "two-phase":
        import_module("vrpsa_cli.engines.pyvrp_fleet")
        import_module("vrpsa_cli.engines.ortools_tsp")
        prepare_reordering()
    elif options.method == "search" or options.warm_start:
        prepare_search()
    if options.bound:
        from vrpsa_cli.methods.bounding.pricer import prepare_pricing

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
        else:
            _ = run.planner  # stages share the time that is left after the shortest paths
            clock = run.clock.share(share)
            if options.method == "search":
                search(run, clock, options.iterations)
            else:
                two_phase(run, options, clock)
    if options.bound and not run.infeasible and not run.optimal:
        from vrpsa_cli.methods.bounding.bound import bound

        with run.surviving("bound"):
            bound(run)
    if run.plan is None and not run.infeasible and run.clock.expired:
        cause = "it was interrupted" if run.clock.interrupted else "the time limit was reached"
        run.reason = f"{cause} before a valid plan was found; one may still exist"


def _result(run: Run, tag: InstanceTag) -> Result:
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
        parameters=overrides.parameters(instance, options),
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
