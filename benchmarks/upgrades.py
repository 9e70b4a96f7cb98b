"""The study of upgrades: on the paper's instances, the saving over the length upgraded.

Usage: python -m benchmarks.upgrades [--jobs N] [--output DIR]
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np

from benchmarks.common import Bench, instances, ours
from vrpsa_cli import upgrade
from vrpsa_cli.decisions.upgrades.candidates import NO_ROAD, Candidates, edge_candidates
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.plots.charts import Data, curves
from vrpsa_cli.plots.style import figure_bytes
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.arrays import Floats, Indices

PERCENTS = 2, 5, 10, 20  # of the length of all ordinary roads
CHOICES = ["vrpsa upgrade", "Busiest roads", "Random roads"]
EFFORT = {"time_limit": 1.0}  # of each solve


def _traffic(candidates: Candidates, result: Result) -> Indices:
    """How often each road is driven."""
    edges = np.concatenate([route.edges for route in result_plan(candidates.days[0], result)])
    roads = candidates.road_of[0][edges]
    return np.bincount(roads[roads != NO_ROAD], minlength=len(candidates.lengths))


def _first(candidates: Candidates, order: Indices, length: float) -> list[int]:
    """Takes each road that still fits."""
    roads = []
    for road in order.tolist():
        if candidates.lengths[road] <= length:
            roads.append(road)
            length -= candidates.lengths[road]
    return roads


def savings(instance: Instance) -> Floats:
    """`[length, choice]`, in percent. Every choice is judged by the same solve, from one start."""
    candidates, rng = edge_candidates(instance), np.random.default_rng(1)
    road_of = {(entry["from"], entry["to"]): at for at, [entry] in enumerate(candidates.entries)}
    before, costs = ours(instance, start=ours(instance, **EFFORT), **EFFORT), []
    busiest = np.argsort(-_traffic(candidates, before), kind="stable")
    for percent in PERCENTS:
        length = candidates.lengths.sum() * percent / 100
        with TemporaryDirectory() as folder:
            found = upgrade(instance, length=length, output=folder, **EFFORT)
        choices = [[road_of[road["from"], road["to"]] for road in found.roads]]
        choices += [_first(candidates, o, length) for o in (busiest, rng.permutation(busiest))]
        upgraded = [candidates.upgraded(0, candidates.flags(roads)) for roads in choices]
        costs.append([ours(each, start=before, **EFFORT).total_cost for each in upgraded])
    return np.asarray(100 * (1 - np.array(costs, float) / before.total_cost))


def _table(title: str, columns: list[str], names: list[str], values: Floats) -> str:
    rows = [[title, *columns], ["---", *["---:"] * len(columns)]]
    rows += [[name, *(f"{value:z.1f}" for value in own)] for name, own in zip(names, values)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


@click.command()
@click.option("--jobs", default=1, help="Instances side by side. Give each a core of its own.")
@click.option("--output", default="results/upgrades", type=click.Path(path_type=Path))
def main(jobs: int, output: Path) -> None:
    problems, lengths = instances(), [f"{percent}%" for percent in PERCENTS]
    found = np.array(Bench(jobs).run((savings, instance, {}) for instance in problems))
    title, means = "Saving in total cost (%)", found.mean(axis=0)
    parts = [f"# {title}\n", _table("Ordinary length upgraded", CHOICES, lengths, means)]
    for choice, own in zip(CHOICES, found.transpose(2, 0, 1)):
        parts += [f"## {choice}\n", _table("Instance", lengths, [i.name for i in problems], own)]
    write_atomically(output / "tables.md", "\n".join(parts))
    axis, rows = "Ordinary length upgraded (%)", list(map(str, (0, *PERCENTS)))
    data = Data(
        "Mean over the instances", axis, title, rows, CHOICES, np.pad(means, ((1, 0), (0, 0)))
    )
    write_atomically(output / "saving.png", figure_bytes(curves(data, joined=True), "png"))
    print(parts[1])


if __name__ == "__main__":
    main()
