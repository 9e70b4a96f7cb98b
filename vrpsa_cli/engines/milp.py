"""Solves a Pyomo model on HiGHS or Gurobi, in a child process that the clock can end."""

import logging
import math
import signal
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.options import Options
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

T = TypeVar("T")
ModelStatus = Literal["optimal", "feasible", "infeasible", "unknown"]
_FACTORY_NAMES = {"highs": "highs", "gurobi": "gurobi_persistent"}
_PROVEN_EMPTY = TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded
_PROBING = 1 << 15  # among HiGHS's rules of presolve
_LICENCE_TOO_SMALL = 10010


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """What the solver says about the model, which need not hold for the problem."""

    status: ModelStatus = "unknown"
    solution: T | None = None
    objective: float | None = None
    bound: float | None = None
    values: tuple[float | None, ...] = ()  # of all variables, in the model's order


def solve_model(
    build: Callable[[], Any],
    decode: Callable[[Any], T],
    options: Options,
    clock: Clock,
    size: float = 0.0,
) -> Outcome[T]:
    """Builds, solves and decodes a minimisation model. Values that it holds are a warm start.

    Solvers have absolute tolerances, so the objective is scaled by its rough `size`.
    """
    unit = 2.0 ** round(math.log2(size / 100)) if size else 1.0

    def work() -> Iterator[Outcome[T]]:
        logging.getLogger("pyomo").setLevel(logging.ERROR)
        try:
            yield from _solve(build(), decode, options, clock, unit)
        except Exception as error:
            if type(error).__name__ not in ("GurobiError", "ApplicationError"):
                raise
            if getattr(error, "errno", None) == _LICENCE_TOO_SMALL:
                advice = "use --solver highs, a smaller model or a full licence"
                raise InputError(
                    f"the model is too large for this Gurobi licence; {advice}"
                ) from None
            raise InputError(f"{options.solver} cannot run: {error}") from None

    return isolated(work, clock, grace=0.6) or Outcome()


def _solve(
    model: Any, decode: Callable[[Any], T], options: Options, clock: Clock, unit: float
) -> Iterator[Outcome[T]]:
    for objective in model.component_data_objects(pyo.Objective, active=True):
        objective.expr = objective.expr / unit
    variables = list(model.component_data_objects(pyo.Var))
    solver = SolverFactory(_FACTORY_NAMES[options.solver])
    solver.set_instance(model)
    if options.solver == "highs":
        signal.signal(signal.SIGINT, lambda *_: solver._solver_model.cancelSolve())
    no_probing = options.solver == "highs" and getattr(model, "has_long_chains", False)

    def run(share: float, warm: bool) -> Any:
        return solver.solve(
            model,
            time_limit=max(0.01, share * clock.left - 2e-5 * len(variables)),
            threads=options.threads,
            rel_gap=1e-8,
            abs_gap=0.0,
            warmstart_discrete_vars=warm,
            solver_options={"presolve_rule_off": _PROBING} if no_probing else {},
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )

    result = run(0.9, any(variable.value is not None for variable in variables))
    if result.termination_condition in _PROVEN_EMPTY:  # every variable here is bounded
        yield Outcome("infeasible")
        return
    bound = result.objective_bound
    bound = bound * unit if bound is not None and math.isfinite(bound) else None
    if result.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        yield Outcome(bound=bound)
        return
    result.solution_loader.load_vars()
    status: ModelStatus = (
        "optimal" if result.solution_status == SolutionStatus.optimal else "feasible"
    )
    outcome = Outcome[T](status, None, result.incumbent_objective * unit, bound)

    def loaded() -> Outcome[T]:
        return replace(outcome, solution=decode(model), values=tuple(v.value for v in variables))

    yield loaded()
    # A binary that is off by 1e-6 moves a big-M time by 1e-6 horizons, so fix them and solve again.
    if getattr(model, "has_times", False):
        for variable in variables:
            if variable.is_integer() and variable.value is not None:
                variable.bounds = (round(variable.value),) * 2
        if (result := run(0.9, False)).solution_status == SolutionStatus.optimal:
            result.solution_loader.load_vars()
            yield loaded()
