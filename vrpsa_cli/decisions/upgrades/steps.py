"""Plans the days, at full effort, for more and more of the chosen roads."""

import math
from statistics import fmean

import numpy as np

from vrpsa_cli.decisions.solves import Day, Request, Solved, Solves, why_not
from vrpsa_cli.decisions.upgrades.candidates import Candidates
from vrpsa_cli.decisions.upgrades.choice import Choice
from vrpsa_cli.decisions.upgrades.outcome import Step
from vrpsa_cli.decisions.upgrades.trials import mean_cost
from vrpsa_cli.formats.files import file_stem
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import tidy

SHARES = (
    1 / 8,
    1 / 4,
    1 / 2,
    3 / 4,
)  # of the chosen length, at which there is a step before the last
FEW = 8  # roads, up to which each has a step


def plan_steps(
    solves: Solves,
    candidates: Candidates,
    choice: Choice,
    before: list[Solved],
    options: Options,
) -> list[Step]:
    """`before` has plans with no upgrade. The steps end with the cheapest, and none is a rise."""
    reached = np.cumsum([0.0, *candidates.lengths[choice.order]])
    counts = list(range(len(reached)))
    if len(choice.order) > FEW:
        counts = sorted({0, *reached.searchsorted(reached[-1] * np.array(SHARES)), counts[-1]})
    steps, least, end = list[Step](), math.inf, 1
    for count in counts:
        roads = choice.order[:count]
        days = candidates.as_built(candidates.flags(roads))
        starts = choice.plans if count else before
        requests = [Request(Day(d, digest(d)), options, start) for d, start in zip(days, starts)]
        plans = solves.run(f"a length of {reached[count]:.4g}", requests)
        if (cost := mean_cost(plans)) > least:
            continue
        listed = sum(len(candidates.entries[road]) for road in roads)
        paths = [
            solves.write_day(f"{file_stem(day.name)[:90]}-{listed}-roads", day) for day in days
        ]
        steps.append(_step(listed, reached[count], paths, plans))
        if cost < least * (1 - 1e-9):
            least, end = cost, len(steps)
    return steps[:end]


def _step(roads: int, length: float, instances: list[str], plans: list[Solved]) -> Step:
    reason = why_not(plans)
    held = fmean(sum(task.end - task.start for task in plan.result.controllers) for plan in plans)
    return Step(
        roads=roads,
        length=tidy(length),
        total_cost=None if reason else tidy(mean_cost(plans)),
        controller_time=None if reason else tidy(held),
        reason=reason,
        instances=instances,
        results=[plan.path for plan in plans],
    )
