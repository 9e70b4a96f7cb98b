"""The outcome of a simulation, exactly as it is stored, and its statistics."""

import math
from typing import Any, Literal

import numpy as np
from msgspec import Struct

from vrpsa_cli.problem.disturbances import conditions_of
from vrpsa_cli.problem.instance import Instance, Interval
from vrpsa_cli.problem.result import InstanceTag
from vrpsa_cli.problem.roster import Roster
from vrpsa_cli.runtime.arrays import Floats, Indices, Records
from vrpsa_cli.simulation.replay import Day

Z = 1.959964  # for 95% confidence


class Row(Struct, frozen=True, omit_defaults=True):
    controllers: int  # the most on duty
    mean_wait: float
    wait_95: float
    late_stops: float
    late_days: float
    busy: float
    longest_wait: float
    intervals: dict[str, Interval]  # 95% confidence; with one day, only for `late_days`
    roster: Roster | None = None


class Simulation(Struct, frozen=True, kw_only=True):
    format: Literal["vrpsa-simulation"] = "vrpsa-simulation"
    version: Literal[1] = 1
    parameters: dict[str, Any]
    rows: list[Row]
    instance: InstanceTag
    plan: dict[str, Any]
    versions: dict[str, str]

    @property
    def conditions(self) -> str:
        return conditions_of(self.parameters, in_seconds=False)


def summarise(
    instance: Instance, stops: int, days: Records[Day], waits: Floats, on_day: Indices
) -> Row:
    """`waits` holds those above 0, and `on_day` the day of each. Days are the samples."""
    count, calls, on_duty = len(days), days["calls"], instance.on_duty
    supply = sum((end - start) * number for start, end, number in on_duty)
    late = int(((days["late_stops"] > 0) | (days["late_returns"] > 0)).sum())
    ratios = {
        "mean_wait": _ratio(np.bincount(on_day, waits, count), calls),
        "late_stops": _ratio(days["late_stops"], np.full(count, stops)),
        "busy": _ratio(days["taken"], np.maximum(days["taken"], supply)),
    }
    intervals = {key: (max(0.0, mean - half), mean + half) for key, (mean, half) in ratios.items()}
    intervals["busy"] = intervals["busy"][0], min(1.0, intervals["busy"][1])
    ordered, total = np.sort(waits), int(calls.sum())
    wait_95 = _quantile(ordered, total, 0.95)
    half = _ratio(np.bincount(on_day, waits > wait_95, count), calls)[1]  # Woodruff's method
    intervals["wait_95"] = (
        _quantile(ordered, total, 0.95 - half),
        _quantile(ordered, total, 0.95 + half),
    )
    return Row(
        controllers=max(period.controllers for period in on_duty),
        roster=instance.roster,
        wait_95=wait_95,
        late_days=late / count,
        longest_wait=float(waits.max(initial=0.0)),
        intervals=(intervals if count > 1 else {}) | {"late_days": _wilson(late, count)},
        **{key: mean for key, (mean, _) in ratios.items()},
    )


def _ratio(top: Any, bottom: Any) -> tuple[float, float]:
    """The ratio of two sums over days, and half of its confidence interval."""
    if not (total := float(bottom.sum())):
        return 0.0, 0.0
    mean, count = float(top.sum()) / total, len(top)
    squares = float(((top - mean * bottom) ** 2).sum())
    return mean, Z * math.sqrt(squares * count / max(1, count - 1)) / total


def _quantile(positive: Floats, total: int, share: float) -> float:
    """The least wait that this share of all `total` waits does not exceed."""
    rank = min(total, math.ceil(share * total - 1e-9)) - 1 - (total - len(positive))
    return float(positive[rank]) if rank >= 0 else 0.0


def _wilson(hits: int, count: int) -> Interval:
    """Wilson's interval, which stays honest for shares near 0 and 1."""
    centre = (hits + Z**2 / 2) / (count + Z**2)
    half = Z * math.sqrt(hits * (count - hits) / count + Z**2 / 4) / (count + Z**2)
    return (centre - half if hits else 0.0), (centre + half if hits < count else 1.0)
