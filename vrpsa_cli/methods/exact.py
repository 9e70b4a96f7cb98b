"""Solves the whole problem as one MILP."""

import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from vrpsa_cli.engines.milp import Outcome, solve_model
from vrpsa_cli.errors import MAX_NONZEROS, InputError
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.screening import least_cost
from vrpsa_cli.methods.search.search import search
from vrpsa_cli.models.fleet import keep_apart, vehicle_kinds
from vrpsa_cli.models.layered import Layered
from vrpsa_cli.models.pruning import prune
from vrpsa_cli.models.time_expanded import TimeExpanded, fitting_roads
from vrpsa_cli.models.walk import Block
from vrpsa_cli.problem.instance import KINDS, LOAD_TOLERANCE
from vrpsa_cli.problem.plan import Plan, Tour
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.problem.ticks import common_tick
from vrpsa_cli.routing.dijkstra import FASTEST
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

MOST_TICKS = 100_000
DEFAULT_SLOTS = 50
WARM_START_ITERATIONS = 3_000  # per customer
Model = Layered | TimeExpanded


def exact(run: Run, clock: Clock) -> None:
    """Only the unpruned time-expanded model speaks for the problem; the others just offer plans."""
    options, model_file = run.options, run.model_file
    model = formulate(run, _unlimited(run) if model_file else clock)
    require_small(run, model)
    if model_file:
        write_model(run, model.build, model_file)
    if options.warm_start:
        iterations = WARM_START_ITERATIONS * len(run.customers)
        search(run, clock.share(0.2, at_most=10), iterations)
    outcome = _solve(run, model, clock)
    while options.layers == "auto" and isinstance(model, Layered) and not clock.expired:
        model, before = replace(model, layers=model.layers + 1), outcome
        if model.layers > run.instance.most_stops() + 1 or model.nonzeros() > MAX_NONZEROS:
            break
        outcome = _solve(run, model, clock)
        if model_file:
            write_model(run, model.build, model_file)
        if before.objective is not None and (outcome.objective or 0) >= before.objective * (
            1 - 1e-7
        ):
            break
    if isinstance(model, Layered) or options.prune:
        run.notes.append(
            "This model leaves out some walks, so it proves nothing about the problem."
        )
        if outcome.status == "infeasible":
            run.reason = f"the {options.formulation} model has no solution, but a plan may exist"
    else:
        _prove(run, model, outcome, clock)


def require_small(run: Run, model: Model) -> None:
    if (size := model.nonzeros()) > MAX_NONZEROS:
        limit = f"about {size:,} non-zeros, above the limit of {MAX_NONZEROS:,}"
        advice = "try --prune, fewer --layers or a shorter horizon, or use --method search --bound"
        raise InputError(
            f"the {run.options.formulation} model of {run.instance.name} has {limit};\n{advice}"
        )


def _prove(run: Run, model: TimeExpanded, outcome: Outcome[Plan], clock: Clock) -> None:
    """A proof must cover every plan that the checker accepts, with all its tolerances."""
    if (relaxed := model.for_proofs()) is None:
        run.notes.append(
            "The tick is too near the checker's tolerance for the model to be a proof."
        )
        return
    if relaxed is not model:
        outcome = _solve(run, relaxed, clock, offer=False)
    if outcome.status == "infeasible" and run.plan is None:
        run.prove_infeasible("the time-expanded model, which covers every walk, has no solution")
    elif outcome.bound is not None:
        run.prove_bound(outcome.bound)


def formulate(run: Run, clock: Clock) -> Model:
    instance, options = run.instance, run.options
    kinds, nodes = vehicle_kinds(instance), np.arange(len(instance.network.ids))
    kept = np.ones(len(instance.network.tail), dtype=bool)
    if options.prune:
        kept = prune(run.router, run.customers, sorted(set(kinds)), clock)
    reach = np.array(
        [[way.time for way in run.router.depot_paths(k, FASTEST, nodes)] for k in KINDS]
    )
    tick = _tick(run, kinds, reach)
    if options.formulation == "time-expanded":
        if tick is None:
            cause = f"the times have no common tick of at least 1/{MOST_TICKS:,} of the horizon"
            others = "use --formulation controllers or --formulation time-slots"
            if not knows("formulation controllers", instance):
                others = "round the times, or use --method search --bound"
            raise InputError(f"{instance.name}: for time-expanded, {cause};\n{others}")
        return TimeExpanded(instance, kept, kinds, tick, reach, 0.99 * instance.tolerance)
    slot = None
    if options.formulation == "time-slots":
        coarse = instance.horizon / DEFAULT_SLOTS
        slot = options.slot_length or (tick if tick and tick >= coarse else coarse)
    layers = 1 if options.layers == "auto" else int(options.layers or instance.most_stops() + 1)
    return Layered(
        instance, kept, kinds, run.customers, layers, options.transitions == "hard", slot
    )


def _tick(run: Run, kinds: list[int], reach: Floats) -> float | None:
    """The tick of the roads that fit in some route, and of the working day's times."""
    instance = run.instance
    times = [
        instance.road_time[k][:, fitting_roads(instance, k, reach)].ravel() for k in set(kinds)
    ]
    day = np.concatenate([instance.service, instance.earliest, [instance.handover]])
    day = np.append(day, [period.start for period in instance.controllers.periods])
    if any(instance.time_cost):  # waiting is dear, so a plan may press against any deadline
        day = np.concatenate([day, np.minimum(instance.latest, instance.horizon)])
    return common_tick(np.concatenate([*times, day[day > 0]]), instance.horizon, MOST_TICKS)


def _solve(run: Run, model: Model, clock: Clock, offer: bool = True) -> Outcome[Plan]:
    start = run.plan if run.options.warm_start else None
    outcome = solve_stage(run, model, lambda: model.build(start), clock)
    if offer:
        run.offer(outcome.solution)
    return outcome


def solve_stage(run: Run, model: Model, build: Callable[[], Block], clock: Clock) -> Outcome[Plan]:
    with run.stage("model") as facts:
        outcome = _solve_within_capacity(run, model, build, clock)
        facts |= {"formulation": run.options.formulation, "estimated_nonzeros": model.nonzeros()}
        if isinstance(model, Layered):
            facts |= {"layers": model.layers, "slot_length": model.slot_length}
        else:
            facts["tick"] = model.tick
        facts |= {"status": outcome.status, "objective": outcome.objective, "bound": outcome.bound}
        if outcome.objective and outcome.bound is not None:
            facts["gap"] = max(0.0, 1 - outcome.bound / outcome.objective)
    return outcome


def _solve_within_capacity(
    run: Run, model: Model, build: Callable[[], Block], clock: Clock
) -> Outcome[Plan]:
    """Solves again for as long as the solver's tolerance lets a vehicle be overloaded."""
    instance, overloads = run.instance, list[Tour]()

    def mended() -> Block:
        built = build()
        keep_apart(built, overloads)
        return built

    while True:
        outcome = solve_model(mended, model.decode, run.options, clock, size=least_cost(run.router))
        limits = instance.capacities * (1 + LOAD_TOLERANCE)
        heavy = [
            Tour(route.kind, route.stops)
            for route in outcome.solution or []
            if (instance.heaviest_trip(route.stops) > limits[route.kind]).any()
        ]
        if not heavy:
            return outcome
        overloads += heavy


def write_model(run: Run, build: Callable[[], Block], path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{path.suffix.lower()}"

        def work() -> Iterator[bool]:
            build().write(str(draft), io_options={"symbolic_solver_labels": True})
            yield True

        if isolated(work, _unlimited(run)):
            write_atomically(path, draft.read_bytes())
        elif not run.clock.interrupted:
            raise InputError(f"{path}: the process that was to write the model died")


def _unlimited(run: Run) -> Clock:
    """A file that was asked for is written whatever the time limit. Ctrl-C still ends it."""
    return Clock(math.inf, run.clock)
