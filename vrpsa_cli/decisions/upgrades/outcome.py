"""The outcome of `upgrade`, exactly as it is stored."""

from typing import Any, Literal

from msgspec import Struct


class Step(Struct, frozen=True, kw_only=True):
    """The days, planned with the first so many roads upgraded. Figures are means over the days."""

    roads: int
    length: float
    total_cost: float | None  # None if a day has no plan that meets the target
    controller_time: float | None
    reason: str | None  # why not
    instances: list[str]
    results: list[str]
    unserved: float = 0.0  # stops that are left out


class Unseen(Struct, frozen=True, kw_only=True):
    """The mean total cost of some days, before and after a choice that was made without them."""

    days: list[str]
    cost_before: float | None
    cost_after: float | None


class Upgrades(Struct, frozen=True, kw_only=True):
    format: Literal["vrpsa-upgrades"] = "vrpsa-upgrades"
    version: Literal[1] = 1
    parameters: dict[str, Any]
    roads: list[dict[str, Any]]
    steps: list[Step]
    unseen: Unseen | None
    search_noise: float | None = None  # how much a step's cost depends on where its search began


def saving(before: float | None, after: float | None) -> float | None:
    """As a share of the cost before."""
    return None if not before or after is None else 1 - after / before
