"""Punctual plans and sizing on the street configs that are given, beside plainer ways to them."""

import itertools
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.city import cities, weeks
from benchmarks.common import Bench, ours, values
from vrpsa_cli import simulate, size
from vrpsa_cli.decisions.sizing.outcome import Staffing, make_row
from vrpsa_cli.decisions.sizing.rosters import shift_starts
from vrpsa_cli.decisions.solves import Solved
from vrpsa_cli.problem.roster import roster_text

STAFFING = Staffing(length=4 * 3600, cost=100)
TARGET: dict[str, Any] = {"late_stops": 0.02, "day_noise": 0.1}


def punctual(bench: Bench) -> None:
    """cities with windows: no buffer, margins, and a target of 5% late days; 60 s"""
    buffers: list[dict[str, Any]] = [{}, {"late_days": 0.05, "day_noise": 0.1}]
    buffers += [{"margin": f"{minutes}min"} for minutes in (5, 10, 15, 20)]
    for instance in (instance for instance in cities(bench) if instance.has_windows):
        seeds = range(1, bench.seeds + 1)
        runs = [options | {"time_limit": 60, "seed": s} for options in buffers for s in seeds]
        found = iter(bench.run((ours, instance, options) for options in runs))
        fresh = {"day_noise": 0.1, "days": 10_000, "seed": 99, "controllers": instance.budget}
        for options in buffers:
            results = [next(found) for _ in seeds]
            late = [simulate(instance, result, **fresh).rows[0].late_days for result in results]
            print(
                f"{instance.name}, {options}: {values(results).mean():.1f} "
                f"{values(results).round(1)}, late on {np.round(late, 3)} of the days",
                flush=True,
            )


def sizing(bench: Bench) -> None:
    """`size` on configs with several days and wages, with 4 h shifts at 100 and 2% late stops"""
    for days, seed in itertools.product(weeks(bench), range(1, bench.seeds + 1)):
        with TemporaryDirectory() as name:
            start, shifts = (
                time.monotonic(),
                {"shift": STAFFING.length, "shift_cost": STAFFING.cost},
            )
            found = size(days, output=Path(name), jobs=bench.jobs, seed=seed, **shifts | TARGET)
        costs = {row.shifts: row.daily_cost and round(row.daily_cost, 1) for row in found.rows}
        print(f"seed {seed}: by shifts {costs}, in {time.monotonic() - start:.0f} s", flush=True)


def every_roster(bench: Bench) -> None:
    """what `sizing` is measured against: all days under every roster of one to three shifts"""
    for days, shifts in itertools.product(weeks(bench), (1, 2, 3)):
        starts = shift_starts(STAFFING.length, days[0].horizon)
        rosters = list(itertools.combinations_with_replacement(starts, shifts))
        runs = [TARGET | {"roster": roster_text(STAFFING.roster(each))} for each in rosters]
        found = iter(bench.run((ours, day, options) for options in runs for day in days))
        rows = [
            make_row(days[0], STAFFING, each, [Solved("", next(found)) for _ in days])
            for each in rosters
        ]
        best = min(rows, key=lambda row: row.daily_cost or np.inf)
        fleet = f"{best.avs} AVs and {best.hdvs} HDVs"
        print(f"{roster_text(best.roster)}: {best.daily_cost}, with {fleet}", flush=True)
