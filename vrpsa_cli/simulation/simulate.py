"""Replays many random days, for several numbers of controllers."""

import hashlib
import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import msgspec
import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.from_result import as_planned, as_solved
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.problem.staff import staff
from vrpsa_cli.routing.warm_up import tiny_instance
from vrpsa_cli.runtime.jit import compile_once
from vrpsa_cli.runtime.progress import progress_bar
from vrpsa_cli.simulation.outcome import Row, Simulation, summarise
from vrpsa_cli.simulation.replay import Day, Fleet, replay
from vrpsa_cli.simulation.steps import lay_out
from vrpsa_cli.version import __version__

MOST_DAYS, MOST_NOISE = 100_000, 10
BATCH = 500_000  # steps to replay between two reports of progress


def simulate_plan(
    given: Instance, result: Result, noise: Any, days: Any, controllers: Any, seed: Any
) -> Simulation:
    settings = _settings(noise, days, seed)
    with naming("overrides"):
        instance, planned = as_solved(given, result), as_planned(given, result)
    if broken := violations(planned, result):
        raise InputError(f"the result holds no valid plan: {broken[0]}")
    fleet, rows = lay_out(instance, result), []
    numbers = parse_controllers(controllers)
    if 0 in numbers and fleet.steps["held"].any():
        raise InputError("controllers: this plan needs at least 1, or its AVs would wait forever")
    _prepare()
    stops = sum(len(route.customers) for route in result.routes)
    if instance.roster is not None and not numbers:
        rows.append(_row(instance, fleet, stops, **settings))
    else:
        for number in numbers or itertools.count(instance.budget):
            all_day = replace(instance, roster=None, budget=number)
            rows.append(_row(all_day, fleet, stops, **settings))
            if not numbers and rows[-1].longest_wait == 0:
                break
    plan: dict[str, Any] = {
        "total_cost": result.total_cost,
        "budget": instance.budget,
        "overrides": result.overrides,
    }
    plan["routes_sha256"] = hashlib.sha256(msgspec.json.encode(result.routes)).hexdigest()
    return Simulation(
        parameters=settings,
        rows=rows,
        instance=InstanceTag(given.name, digest(given)),
        plan=plan,
        versions={"vrpsa": __version__, "numpy": np.__version__},
    )


def parse_controllers(given: Any) -> list[int]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    with naming("controllers"):
        return sorted(
            set(map(parsers.whole(0), given if several else [] if given is None else [given]))
        )


def _settings(noise: Any, days: Any, seed: Any) -> dict[str, Any]:
    with naming("noise"):
        if (noise := parsers.non_negative(noise)) > MOST_NOISE:
            raise InputError(f"expected at most {MOST_NOISE}; for 10% give 0.1")
    with naming("days"):
        days = parsers.whole(1, MOST_DAYS)(days)
    with naming("seed"):
        return {"noise": noise, "days": days, "seed": parsers.whole(0)(seed)}


def _row(instance: Instance, fleet: Fleet, stops: int, noise: float, days: int, seed: int) -> Row:
    """Each row draws the same days, since it starts the generator afresh."""
    rng, sigma = np.random.default_rng(seed), math.sqrt(math.log1p(noise**2))
    factors, calls = fleet.steps["factor"].max(initial=0) + 1, fleet.steps["held"].sum()
    outcomes, waits, on_day = Day.array(days), [], []
    shifts = np.reshape(staff(instance, len(fleet.vehicles)), (-1, 2))
    shifts[shifts[:, 1] == shifts[:, 1].max(initial=0), 1] = np.inf  # the last shift stays
    size = max(1, BATCH // max(1, len(fleet.steps)))
    with progress_bar(days, f"{instance.budget} controllers", unit="day") as bar:
        for first in range(0, days, size):
            batch = outcomes[first : first + size]
            drawn = rng.lognormal(-(sigma**2) / 2, sigma, (len(batch), factors))
            waited = np.zeros((len(batch), calls))
            replay(fleet, shifts, drawn, batch, waited)
            waits.append(waited[waited > 0])
            on_day.append(first + np.nonzero(waited)[0])
            bar.update(len(batch))
    return summarise(instance, stops, outcomes, np.concatenate(waits), np.concatenate(on_day))


@cache
def _prepare() -> None:
    def exercise() -> None:
        fleet = lay_out(tiny_instance(), Result(status="feasible"))
        replay(fleet, np.zeros((0, 2)), np.zeros((1, 1)), Day.array(1), np.zeros((1, 1)))

    compile_once("simulation", [replay], exercise)
