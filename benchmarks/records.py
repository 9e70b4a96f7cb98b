"""The best known plans, under `results/best/`, and the table of their costs in the package.

Usage: python -m benchmarks.records [SETTING]

It takes the better plans of the sweep in `results/SETTING`, and writes the table anew.
"""

import sys
from pathlib import Path

from msgspec.structs import replace

from benchmarks.common import ROOT
from vrpsa_cli import check, read_instance, read_result, write_result
from vrpsa_cli.experiments.records import problem_hash
from vrpsa_cli.experiments.store import Store
from vrpsa_cli.formats.benchmark_file import catalogue, natural, read_vrp, window_catalogue
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.from_result import DERIVED, as_planned
from vrpsa_cli.instances.grid.from_cvrp import lay_out
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import override
from vrpsa_cli.problem.result import InstanceTag, Result

BEST = ROOT / "results" / "best"


def _instance(name: str) -> Instance:
    """A record states its own sizes, so it needs no references."""
    if (path := ROOT / "instances" / f"{name}.json").exists():
        return read_instance(path)
    return lay_out(read_vrp((catalogue() | window_catalogue())[name]), Recipe())


def keep_if_best(result: Result, setting: str) -> None:
    """Stores the plan so that `vrpsa check` passes it on the instance of its name."""
    name = result.instance.name
    path = BEST / (f"open/{name}.json" if setting == "open" else f"{name}-{setting}.json")
    if not result.has_plan or (
        path.exists() and read_result(path).total_cost <= result.total_cost + 1e-6
    ):
        return
    instance = _instance(name)
    overrides = override(result.overrides, {rule: result.parameters[rule] for rule in DERIVED})
    tag = result.instance if setting == "open" else InstanceTag(name, digest(instance))
    record = replace(result, instance=tag, overrides=overrides, stages=[], history=[])
    assert not check(instance, record)
    write_result(path, record)
    print(f"  stored {path.name}: {result.total_cost}")


def write_table() -> None:
    """Where two settings pose the same problem, the cheaper plan counts."""
    best: dict[str, tuple[float, Path]] = {}
    for path in sorted(BEST.rglob("*.json"), key=lambda path: natural(path.stem)):
        plan = read_result(path)
        problem = problem_hash(as_planned(_instance(plan.instance.name), plan))
        best[problem] = min(best.get(problem, (plan.total_cost, path)), (plan.total_cost, path))
    lines = [
        f"{path.relative_to(BEST)},{cost},{problem}\n" for problem, (cost, path) in best.items()
    ]
    table = ROOT / "vrpsa_cli" / "experiments" / "records.csv"
    write_atomically(table, "".join(["plan,total_cost,problem\n", *lines]))


if __name__ == "__main__":
    for setting in sys.argv[1:]:
        folder = ROOT / "results" / setting
        results = [read_result(folder / name) for name in Store(folder).planned()]
        for result in sorted(results, key=lambda result: result.total_cost or 0):
            keep_if_best(result, setting)
    write_table()
