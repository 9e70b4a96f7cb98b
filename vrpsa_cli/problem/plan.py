"""Plans as methods build them, and their use of controllers."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.runtime.arrays import Floats, Indices


class Tour(NamedTuple):
    """Who serves whom in which order, with no roads or times yet."""

    kind: int
    stops: list[int]


class Trip(NamedTuple):
    """One vehicle's walk, with one more time than it has edges."""

    kind: int
    stops: list[int]
    edges: Indices
    times: Floats


Plan: TypeAlias = list[Trip]
Interval: TypeAlias = tuple[float, float]


def routing_cost(instance: Instance, plan: Iterable[Trip]) -> float:
    return float(sum(instance.road_cost[trip.kind, trip.edges].sum() for trip in plan))


def total_cost(instance: Instance, plan: Plan) -> float:
    return routing_cost(instance, plan) + sum(instance.fixed_cost[trip.kind] for trip in plan)


def cheapest(instance: Instance, *plans: Plan | None) -> Plan | None:
    """The cheapest of the plans that exist; the first among equals."""
    found = [plan for plan in plans if plan is not None]
    return min(found, key=lambda plan: total_cost(instance, plan), default=None)


def stretches(instance: Instance, trip: Trip) -> list[tuple[int, int, bool]]:
    """The longest runs `edges[first:last]` that do, or do not, hold a controller."""
    held = ~instance.network.av_enabled[trip.edges] & (trip.kind == AV)
    cuts = [0, *(np.flatnonzero(np.diff(held)) + 1).tolist(), len(held)]
    return [(a, b, bool(held[a])) for a, b in itertools.pairwise(cuts) if a < b]


def holds(instance: Instance, trip: Trip) -> list[Interval]:
    times = trip.times.tolist()
    return [(times[a], times[b]) for a, b, held in stretches(instance, trip) if held]


def usage(intervals: list[Interval]) -> tuple[Floats, Indices]:
    """The step function of controllers in use: `counts[i]` from `times[i]` on."""
    ends = np.array(intervals, dtype=np.float64).reshape(-1)
    times, index = np.unique(ends, return_inverse=True)
    steps = np.bincount(index, np.tile([1, -1], len(intervals)), minlength=len(times))
    return times, np.cumsum(steps).astype(np.int64)


def busy(held: list[Interval], level: int, horizon: float) -> list[Interval]:
    """The periods in which at least `level` of the holds overlap, for a level above 0."""
    times, counts = usage(held)
    changes = times[np.flatnonzero(np.diff(counts >= level, prepend=False))].tolist()
    periods = zip(changes[::2], changes[1::2], strict=True)
    return [(start, end) for start, end in periods if end - start > 1e-9 * horizon]


def fits(instance: Instance, plan: Plan, beside: Iterable[Interval] = ()) -> bool:
    """Whether the trips keep to the budget, together and with the holds `beside` them."""
    held = [*beside, *(hold for trip in plan for hold in holds(instance, trip))]
    return not busy(held, instance.budget + 1, instance.horizon)
