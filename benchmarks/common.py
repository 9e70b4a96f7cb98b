"""The benchmark's instances, its peer, and how runs are spread over cores."""

import csv
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vrpsa_cli import check, read_instance, solve
from vrpsa_cli.problem.instance import KINDS, Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.arrays import Floats

ROOT = Path(__file__).resolve().parent.parent
Task = tuple[Callable[..., Any], Instance, dict[str, Any]]


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


TABLE = read_rows(ROOT / "benchmarks" / "benchmark.csv")


def column(name: str) -> list[float]:
    return [float(row[name]) for row in TABLE]


def instances(tight: bool = False) -> list[Instance]:
    """The 23 instances with the table's fleet, budget and horizon."""
    return [
        replace(
            read_instance(ROOT / "instances" / f"{row['instance']}.json"),
            budget=1 if tight else int(row["budget"]),
            horizon=float(row["longest_hdv_route"]) * (1.0 if tight else 1.2),
        ).with_vehicles(available=[int(row["fleet"])] * 2)
        for row in TABLE
    ]


def ours(instance: Instance, **options: Any) -> Result:
    result = solve(instance, **options)
    assert not result.has_plan or not check(instance, result)
    assert not any("rejected" in note for note in result.notes)
    return result


def pyvrp(
    instance: Instance,
    time_limit: float,
    with_paths: bool = False,
    seed: int = 1,
    fast_avs: bool = False,
) -> float:
    """PyVRP's total cost with the same fleet, times and time limit, but no budget.

    Its shortest paths count towards the limit only `with_paths`. It has one path for each leg:
    the cheapest, or with `fast_avs` an AV's fastest.
    """
    from vrpsa_cli.engines.pyvrp_fleet import solve_fleet
    from vrpsa_cli.problem.plan import total_cost
    from vrpsa_cli.routing.dijkstra import CHEAPEST, FASTEST
    from vrpsa_cli.routing.legs import ONE_PATH, TWO_PATHS
    from vrpsa_cli.routing.planner import Planner
    from vrpsa_cli.routing.router import Router, along
    from vrpsa_cli.routing.warm_up import prepare_paths, prepare_timing
    from vrpsa_cli.runtime.clock import Clock

    prepare_paths()
    router, paths = Router(replace(instance, budget=1, roster=None)), Clock(3600)
    blends = FASTEST if fast_avs else CHEAPEST, CHEAPEST
    cost, time, *_ = np.stack([router.matrices(k, blends[k], paths) for k in KINDS], axis=1)
    stops = list(range(1, len(instance.stops)))
    clock = Clock((time_limit - (paths.elapsed if with_paths else 0)) / 0.97)
    tours = solve_fleet(
        instance, cost, time, stops, instance.fleet, clock, patience=10**9, seed=seed
    )
    if tours is None:
        return float("nan")
    if any(instance.time_cost):  # the least waiting depends on the timing
        prepare_timing()
        planner = Planner(router, paths)
        detail = TWO_PATHS if fast_avs else ONE_PATH
        routes = [planner.route(t, detail=detail) or planner.route(t) for t in tours]
        return total_cost(instance, routes)
    return sum(along(cost[kind], route) + instance.fixed_cost[kind] for kind, route in tours)


def values(results: list[Result], field: str = "total_cost") -> Floats:
    return np.array([getattr(result, field) for result in results], dtype=float)


def compare(label: str, ours: Floats, theirs: Floats | list[float]) -> None:
    ratios = ours / theirs
    print(f"{label}: mean {ratios.mean():.4f}, worst {ratios.max():.4f}", flush=True)


@dataclass
class Bench:
    jobs: int
    seeds: int = 3  # where a part takes means
    cities: tuple[Path, ...] = ()  # street configs
    cvrp: Path | None = None  # a table of best known costs, beside the files that it names
    windows: Path | None = None  # likewise
    mixed_fleets: Path | None = None  # likewise, with the vehicles

    def run(self, tasks: Iterable[Task]) -> list[Any]:
        with ProcessPoolExecutor(self.jobs, get_context("spawn")) as pool:
            futures = [pool.submit(work, instance, **options) for work, instance, options in tasks]
            return [future.result() for future in futures]

    def solve(self, problems: list[Instance], **options: Any) -> list[Result]:
        return self.run((ours, instance, options) for instance in problems)

    def repeat(self, problems: list[Instance], **options: Any) -> list[list[Result]]:
        """The results for each seed."""
        seeds = range(1, self.seeds + 1)
        found = self.run((ours, i, options | {"seed": seed}) for seed in seeds for i in problems)
        return [found[at : at + len(problems)] for at in range(0, len(found), len(problems))]

    def against_pyvrp(
        self, problems: list[Instance], seconds: float
    ) -> tuple[list[Result], list[float]]:
        """Both take turns, so that they see the same machine."""
        found = self.run((w, i, {"time_limit": seconds}) for i in problems for w in (ours, pyvrp))
        return found[::2], found[1::2]


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def launch(*arguments: object, **settings: Any) -> subprocess.Popen[bytes]:
    words = [sys.executable, "-m", "vrpsa_cli", *map(str, arguments)]
    return subprocess.Popen(words, stdout=subprocess.DEVNULL, **settings)


def command(*arguments: object, **settings: Any) -> Usage:
    """The wall time of a vrpsa command, and the peak memory of its largest process."""
    start = time.monotonic()
    _, status, usage = os.wait4(launch(*arguments, **settings).pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1)
    return Usage(
        time.monotonic() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    )
