"""Plans the days, at full effort, for more and more of the chosen roads."""

import math
from statistics import fmean, median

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

SHARES = 1 / 8, 1 / 4, 1 / 2, 3 / 4  # of the chosen length: the steps before the last
FEW = 8  # roads, up to which each has a step


def plan_steps(
    solves: Solves,
    candidates: Candidates,
    choice: Choice,
    before: list[Solved],
    options: Options,
) -> tuple[list[Step], float]:
    """The steps, of which none is a rise, and the noise. They end once the rest gains no more.

    `before` has plans with no upgrade. Every step is planned twice, from the plans of the whole
    choice and from those of the step before, so that all profit alike from the search so far.
    """
    reached = np.cumsum([0.0, *candidates.lengths[choice.order]])
    counts = list(range(len(reached)))
    if len(choice.order) > FEW:
        counts = sorted({0, *reached.searchsorted(reached[-1] * np.array(SHARES)), counts[-1]})
    planned, gaps, plans = dict[int, list[Solved]](), list[float](), before
    for count in counts:
        days = [
            Day(d, digest(d)) for d in candidates.as_built(candidates.flags(choice.order[:count]))
        ]
        requests = [
            Request(d, options, s) for own in (plans, choice.plans) for d, s in zip(days, own)
        ]
        found = solves.run(f"a length of {reached[count]:.4g}", requests)
        one, other = found[: len(days)], found[len(days) :]
        plans = [min(pair, key=lambda plan: mean_cost([plan])) for pair in zip(one, other)]
        gaps += filter(math.isfinite, [abs(mean_cost(one) - mean_cost(other))])
        if all(mean_cost(plans) <= mean_cost(earlier) for earlier in planned.values()):
            planned[count] = plans
    noise, steps = median(gaps or [0.0]), []
    enough = min(map(mean_cost, planned.values())) * (1 + 1e-9) + noise
    for count, plans in planned.items():
        roads = choice.order[:count]
        listed = sum(len(candidates.entries[road]) for road in roads)
        paths = [
            solves.write_day(f"{file_stem(day.name)[:90]}-{listed}-roads", day)
            for day in candidates.as_built(candidates.flags(roads))
        ]
        steps.append(_step(listed, reached[count], paths, plans))
        if mean_cost(plans) <= enough:
            break
    return steps, noise


def _step(roads: int, length: float, instances: list[str], plans: list[Solved]) -> Step:
    reason = why_not(plans)
    held = fmean(sum(task.end - task.start for task in plan.result.controllers) for plan in plans)
    return Step(
        roads=roads,
        length=tidy(length),
        total_cost=None if reason else tidy(mean_cost(plans)),
        controller_time=None if reason else tidy(held),
        reason=reason,
        unserved=tidy(fmean(len(plan.result.unserved) for plan in plans)),
        instances=instances,
        results=[plan.path for plan in plans],
    )
