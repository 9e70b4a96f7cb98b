"""What the stages of one solve share, and how it becomes a result."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from vrpsa_cli.methods.punctuality import Punctuality
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.conversion import plan_result
from vrpsa_cli.problem.instance import HDV, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Plan, Tour, total_cost
from vrpsa_cli.problem.result import Result, tidy
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router, Tables
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.processes import ChildError
from vrpsa_cli.scheduling.shifting import NO_BUFFER, Buffer
from vrpsa_cli.scheduling.slack import with_slack_used

OPTIMALITY_TOLERANCE = 1e-7  # relative
OnBest = Callable[[float, float], object]  # gets the seconds and the total cost


class Run:
    """Methods offer their plans and proofs here. Only a plan that the checker passes is kept."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        clock: Clock,
        model_file: Path | None = None,
        punctuality: Punctuality | None = None,
        leads: Floats | None = None,
    ) -> None:
        self.instance, self.options, self.clock = instance, options, clock
        self.model_file = model_file  # where the exact method saves its model
        self.punctuality, self._leads = punctuality, leads
        self.plan: Plan | None = None
        self.checked: Result | None = None  # the plan as the checker saw it
        self.cost = float("inf")
        self.miss = float("inf")  # the plan's, as in `Punctuality`
        self.start: list[Tour] = []  # of a stored plan, valid or not
        self.lower_bound: float | None = None
        self.infeasible = False  # proven
        self.failed = False  # an own method broke down, and left no plan
        self.on_best: OnBest | None = None
        self.reason = "no valid plan was found, which does not prove that none exists"
        self.stages: list[dict[str, Any]] = []
        self.history: list[tuple[float, float]] = []
        self.notes: list[str] = []

    def __getstate__(self) -> dict[str, Any]:
        """A spawned child finds the paths for itself, and tells no caller of its plans."""
        own = {k: v for k, v in vars(self).items() if k not in ("router", "planner", "tables")}
        return own | {"on_best": None, "options": replace(self.options, own=None)}

    def for_hdvs_alone(self) -> "Run":
        """A run beside this one, whose plans are also valid here."""
        instance = self.instance.with_vehicles(available=(0, self.instance.fleet[HDV]))
        punctuality = self.punctuality and self.punctuality.without_assists()
        return Run(instance, self.options, self.clock, None, punctuality, self._leads)

    @cached_property
    def router(self) -> Router:
        return Router(self.instance)

    @cached_property
    def tables(self) -> Tables:
        with self.stage("shortest paths"):
            return self.router.tables(self.clock)

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.router, self.clock)

    @property
    def customers(self) -> list[int]:
        return list(range(1, len(self.instance.stops)))

    @property
    def buffer(self) -> Buffer:
        buffer = self.punctuality.buffer if self.punctuality else NO_BUFFER
        return buffer._replace(leads=self._leads)

    @property
    def optimal(self) -> bool:
        return (self.lower_bound or 0.0) >= self.cost * (1 - OPTIMALITY_TOLERANCE)

    @contextmanager
    def stage(self, name: str) -> Iterator[dict[str, Any]]:
        """Times a stage, which writes what it did to the dictionary."""
        start, facts = self.clock.elapsed, dict[str, Any]()
        try:
            yield facts
        finally:
            seconds = round(self.clock.elapsed - start, 3)
            self.stages.append({"name": name, "seconds": seconds, **facts})

    @contextmanager
    def surviving(self, step: str) -> Iterator[None]:
        """Lets a step run out of time, or fail in its child process, without losing the plan."""
        try:
            yield
        except OutOfTime:
            pass
        except ChildError as error:
            if self.plan is None:
                raise
            self.notes.append(f"The {step} failed, so the plan stands as it was: {error.cause}")

    def offer(self, plan: Plan | None, retime: bool = True) -> None:
        """Keeps a better plan, if the checker passes it. To meet the target comes before cost."""
        if plan is None or (not self.miss and total_cost(self.instance, plan) >= self.cost):
            return
        if retime:
            plan = with_slack_used(self.instance, plan, self.buffer, self.clock)
        result = plan_result(self.instance, plan)
        if broken := violations(self.instance, result):
            self.notes.append(f"The checker rejected a plan: {broken[0]}")
            logging.getLogger("vrpsa").warning(self.notes[-1])
            return
        miss = self.punctuality.miss(result) if self.punctuality else 0.0
        if (miss, cost := total_cost(self.instance, plan)) < (self.miss, self.cost):
            self.plan, self.checked, self.miss, self.cost = plan, result, miss, cost
            if not miss:
                self.improved(cost)

    def improved(self, cost: float) -> None:
        """Adds to the record of best cost over time."""
        if not self.history or cost < self.history[-1][1] * (1 - 1e-9):
            self.history.append((round(self.clock.elapsed, 3), tidy(cost)))
            if self.on_best:
                self.on_best(*self.history[-1])

    def prove_bound(self, bound: float) -> None:
        self.lower_bound = max(bound, self.lower_bound or 0.0)

    def prove_infeasible(self, reason: str) -> None:
        self.infeasible, self.reason = True, reason
