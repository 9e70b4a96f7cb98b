"""Runs a method on an instance, and assembles the result."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective, margin_leads, parameters, with_margin
from vrpsa_cli.instances.grid.catalogue import has_paper_settings
from vrpsa_cli.instances.references.compute import SOLVER
from vrpsa_cli.methods import advice, registry, screening
from vrpsa_cli.methods.punctuality import Punctuality, require_simulable
from vrpsa_cli.methods.run import OnBest, Run
from vrpsa_cli.methods.start import begin_from, require_usable
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options, Settings
from vrpsa_cli.problem.result import InstanceTag, Result, Status, tidy
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.simulation.days import prepare_simulation
from vrpsa_cli.version import __version__

# The method's share of the time when a bound follows. The search needs little on a small instance,
# and on a large one pricing would not finish anyway.
QUICK_SHARE, METHOD_SHARE = 0.2, 0.6
SMALL = 200  # customers


def solve_instance(
    given: Instance,
    options: Options,
    model_file: Path | None = None,
    start: Result | None = None,
    on_best: OnBest | None = None,
) -> Result:
    """Building, compiling and importing come first; the time limit covers all that follows."""
    tag = InstanceTag(given.name, digest(given))
    registry.require_size(given, options)
    if start is not None:
        if not (registry.method_of(options).takes_start and options.warm_start):
            raise InputError(
                "start applies only with method search, or with exact and a warm start"
            )
        require_usable(given, start)
    stated = effective(given, options)
    instance = with_margin(stated, options.margin)
    registry.require_rules(instance, options)
    punctuality = None
    if model := options.disturbances:
        require_simulable(stated, model)
        prepare_simulation()
        punctuality = Punctuality(stated, options, model)
    if model_file:
        screening.require_model(instance, str(model_file))
    proof = screening.infeasibility(instance)
    if proof is None and instance.customers:
        registry.prepare(options, len(instance.customers))
    leads = margin_leads(stated, options.margin)
    run = Run(instance, options, Clock(options.seconds), model_file, punctuality, leads)
    run.on_best = on_best
    with run.clock.catching_interrupts():
        if proof is not None:
            run.prove_infeasible(proof.reason)
        elif not instance.customers or not instance.kinds:
            run.offer([])
            if instance.customers:  # there is no vehicle, and so no other plan
                run.prove_bound(run.cost)
        else:
            if start is not None:
                begin_from(run, start)
            _run_method(run)
        if run.plan is not None:
            run.notes += advice.on_unserved(instance, run.plan)
        elif not run.clock.interrupted and (proof or not options.own):
            run.notes.append(advice.without_plan(instance, proof.remedy if proof else None))
        run.notes += _scope_of_proof(run)
        if SOLVER in instance.source:
            run.notes.append(f"For the references, {instance.source[SOLVER]}.")
        return result_of(run, tag, parameters(stated, options))


def _run_method(run: Run) -> None:
    options, method = run.options, registry.method_of(run.options)
    quick = method.anytime and len(run.customers) <= SMALL
    share = (QUICK_SHARE if quick else METHOD_SHARE) if options.bound else 1.0
    with run.surviving("method"):
        method.run(run, share)
    if options.bound and not run.infeasible and not run.optimal:
        with run.surviving("bound"):
            registry.BOUND.run(run, 1.0)
    if options.own:  # it answers for its own plan, and its own reason
        return
    if not len(run.instance.required) and not (run.clock.interrupted and run.plan is None):
        run.offer([])
    if run.plan is None and not run.infeasible and run.clock.expired:
        cause = "it was interrupted" if run.clock.interrupted else "the time limit was reached"
        run.reason = f"{cause} before a valid plan was found; one may still exist"


def _scope_of_proof(run: Run) -> list[str]:
    if not run.infeasible and run.lower_bound is None:
        return []
    if run.options.margin:
        return ["The proof is for the problem with the margin, and need not hold without it."]
    return ["The proof is for all valid plans, punctual or not."] if run.options.targets else []


def result_of(run: Run, tag: InstanceTag, settings: Settings) -> Result:
    instance, options = run.instance, run.options
    if (result := run.checked) is None:
        status: Status = "infeasible" if run.infeasible else "no_solution"
        result = Result(status=status, reason=run.reason, lower_bound=run.lower_bound)
    elif run.optimal:
        result = replace(result, status="optimal", lower_bound=result.total_cost, gap=0.0)
    elif run.lower_bound is not None:
        gap = tidy(1 - run.lower_bound / run.cost)
        result = replace(result, lower_bound=tidy(run.lower_bound), gap=gap)
    references = {"av_cost": instance.reference.av_cost, "hdv_cost": instance.reference.hdv_cost}
    cost = result.routing_cost
    ratios = {f"over_{k}": tidy(cost / v) for k, v in references.items() if v and cost is not None}
    risk = run.punctuality.risk(result) if run.punctuality and result.has_plan else None
    own = {"method": options.own.fingerprint} if options.own and options.own.fingerprint else {}
    return replace(
        result,
        risk=risk,
        instance=tag,
        parameters=settings,
        overrides=options.overrides(),
        interrupted=run.clock.interrupted,
        failed=run.failed and not result.has_plan,
        reference=instance.reference._asdict(),
        ratios=ratios,
        paper_settings=has_paper_settings(instance),
        seconds=round(run.clock.elapsed, 3),
        stages=run.stages,
        history=run.history,
        notes=run.notes,
        versions=_versions(options.solver) | own,
    )


@cache
def _versions(solver: str) -> dict[str, str]:
    packages = ["numba", "numpy", "hygese", "pyvrp", "ortools", "pyomo", "highspy"]
    if solver == "gurobi":
        packages.append("gurobipy")
    versions = {"vrpsa": __version__, "python": platform.python_version()}
    for package in packages:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
