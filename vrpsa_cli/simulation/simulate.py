"""Replays many random days, for several numbers of controllers."""

import hashlib
import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import with_values
from vrpsa_cli.instances.doubts import options_for
from vrpsa_cli.instances.from_result import as_planned, as_solved
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.runtime.progress import progress_bar
from vrpsa_cli.simulation.days import Days, prepare_simulation, require_few_assists
from vrpsa_cli.simulation.outcome import Row, Simulation
from vrpsa_cli.version import __version__
from vrpsa_cli.words import counted

MOST_DAYS = 100_000


def simulate_plan(
    given: Instance,
    result: Result,
    model: Disturbances,
    days: Any,
    controllers: Any,
    seed: Any,
    roster: Any = None,
) -> Simulation:
    with naming("days"):
        days = parsers.whole(1, MOST_DAYS)(days)
    with naming("seed"):
        seed = parsers.whole(0)(seed)
    with naming("overrides"):
        instance, planned = as_solved(given, result), as_planned(given, result)
    if broken := violations(planned, result):
        raise InputError(f"the result holds no valid plan: {broken[0]}")
    require_few_assists(instance, model)
    replayed, rows = Days(instance, result, model), []
    numbers = parse_controllers(controllers)
    if roster is not None and numbers:
        raise InputError("give either roster or controllers, not both")
    staffed = (
        with_values(instance, options_for(instance, {"roster": roster}))
        if roster is not None
        else instance
    )
    prepare_simulation()
    if staffed.roster is not None and not numbers:
        rows.append(_row(replayed, staffed, days, seed))
    else:
        for number in numbers or itertools.count(
            max(instance.budget, int(replayed.needs_controller))
        ):
            rows.append(_row(replayed, replace(instance, roster=None, budget=number), days, seed))
            if not numbers and rows[-1].longest_wait == 0:
                break
    plan: dict[str, Any] = {
        "total_cost": result.total_cost,
        "budget": instance.budget,
        "overrides": result.overrides,
    }
    plan["routes_sha256"] = hashlib.sha256(msgspec.json.encode(result.routes)).hexdigest()
    return Simulation(
        parameters=model.settings() | {"days": days, "seed": seed},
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


def _row(plan: Days, staffed: Instance, days: int, seed: int) -> Row:
    with progress_bar(days, counted(staffed.budget, "controller"), unit="day") as bar:
        return plan.row(staffed, days, seed, bar.update)
