"""Judges what a researcher's method offers, and passes on each improvement."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from msgspec.structs import replace

from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.result_file import decode_result
from vrpsa_cli.methods.evaluator import Evaluator
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.tours import read_tours
from vrpsa_cli.runtime.clock import Clock


def offer_result(run: Run, result: Result) -> None:
    """Only its routes and costs count: neither a proof that it claims, nor its own settings."""
    if broken := violations(run.instance, replace(result, lower_bound=None)):
        run.reason = str(broken[0])
    else:
        run.offer(result_plan(run.instance, result), retime=False)


class Offers:
    """It sends each better plan, and before any of those the reason for the first refusal."""

    def __init__(
        self, evaluator: Evaluator, send: Callable[[Result], object], clock: Clock
    ) -> None:
        self.evaluator, self.send, self.clock = evaluator, send, clock
        self.count, self.cost = 0, math.inf

    def offer(self, plan: Any) -> float | None:
        """Takes tours or a whole result. Returns the total cost, or None if no plan is valid."""
        instance, clock = self.evaluator.instance, self.clock.share(0.7)
        if not isinstance(plan, Result | Mapping):
            return self.keep(self.evaluator.evaluate(read_tours(instance, plan), clock))
        run = Run(instance, self.evaluator.options, clock)
        document = plan.to_dict() if isinstance(plan, Result) else json_file.plain(plan)
        offer_result(run, decode_result(document))
        return self.keep(run)

    def keep(self, run: Run) -> float | None:
        self.count += 1
        if run.checked and run.cost < self.cost:
            self.cost = run.cost
            self.send(run.checked)
        elif self.count == 1:
            self.send(Result(status="no_solution", reason=run.reason))
        return run.checked.total_cost if run.checked else None
