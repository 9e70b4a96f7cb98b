"""The controller budget in continuous time: the paper's three ways to state it.

All rest on one test. An interval overlaps another if it ends after the other starts (`alpha`) and
starts before the other ends (`beta`). The paper also forces `alpha` and `beta` to 0 otherwise; no
solution gains from a 1, so those rows are left out.
"""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from vrpsa_cli.models.walk import Block, add_rows
from vrpsa_cli.problem.instance import Interval


class HoldVariables(NamedTuple):
    """A time on ordinary roads that a vehicle may spend, in model variables."""

    vehicle: int
    enter: Any
    leave: Any
    used: Any


def overlaps(
    model: Block, pairs: list[tuple[HoldVariables, Any, Any]], horizon: float
) -> list[Any]:
    """c8 to c11 and c14 to c17: for each hold and interval, a sum that is 2 if they overlap."""
    model.alpha = pyo.Var(range(len(pairs)), domain=pyo.Binary)
    model.beta = pyo.Var(range(len(pairs)), domain=pyo.Binary)
    after = (h.leave <= a + horizon * model.alpha[at] for at, (h, a, _) in enumerate(pairs))
    before = (b <= h.enter + horizon * model.beta[at] for at, (h, _, b) in enumerate(pairs))
    add_rows(model, "ends_after", after)
    add_rows(model, "starts_before", before)
    return [model.alpha[at] + model.beta[at] for at in range(len(pairs))]


def time_slots(
    model: Block, holds: list[HoldVariables], slots: list[Interval], budget: int, horizon: float
) -> None:
    """c12, in its tight form, and c13: a vehicle holds every slot that it touches."""
    vehicles = sorted({hold.vehicle for hold in holds})
    model.holding = pyo.Var(range(len(slots)), vehicles, domain=pyo.Binary)
    keys = [(hold, slot) for hold in holds for slot in range(len(slots))]
    sums = overlaps(model, [(hold, *slots[slot]) for hold, slot in keys], horizon)
    rows = (model.holding[q, h.vehicle] >= both + h.used - 2 for (h, q), both in zip(keys, sums))
    add_rows(model, "hold_slots", rows)
    counts = (sum(model.holding[slot, m] for m in vehicles) for slot in range(len(slots)))
    add_rows(model, "slot_budget", (count <= budget for count in counts))


def controllers(model: Block, holds: list[HoldVariables], budget: int, horizon: float) -> None:
    """Section 5.1: each hold has a controller, and two that overlap have different ones."""
    model.controls = pyo.Var(range(budget), range(len(holds)), domain=pyo.Binary)
    take_controller(model, holds, budget)
    one_at_a_time(model, holds, budget, horizon)


def take_controller(model: Block, holds: list[HoldVariables], budget: int) -> None:
    """frp1:extra, which the printed c18 lacks: a road in use takes exactly one controller."""
    rows = (
        sum(model.controls[b, at] for b in range(budget)) == hold.used
        for at, hold in enumerate(holds)
    )
    add_rows(model, "take_controller", rows)


def one_at_a_time(model: Block, holds: list[HoldVariables], budget: int, horizon: float) -> None:
    """c18 and frp1:c7, for each controller."""
    by_vehicle = defaultdict(list)
    for at, hold in enumerate(holds):
        by_vehicle[hold.vehicle].append(at)
    pairs = [(i, j) for a, b in combinations(by_vehicle.values(), 2) for i in a for j in b]
    sums = overlaps(model, [(holds[i], holds[j].enter, holds[j].leave) for i, j in pairs], horizon)
    rows = (
        model.controls[b, i] + model.controls[b, j] + both <= 3
        for b in range(budget)
        for (i, j), both in zip(pairs, sums)
    )
    add_rows(model, "one_at_a_time", rows)


def avoid_periods(
    model: Block, holds: list[HoldVariables], periods: list[Interval], horizon: float
) -> None:
    """Appendix C: no ordinary road is used while other routes hold every controller."""
    pairs = [(hold, start, end) for hold in holds for start, end in periods]
    sums = overlaps(model, pairs, horizon)
    add_rows(model, "avoid_periods", (both + p[0].used <= 2 for p, both in zip(pairs, sums)))
