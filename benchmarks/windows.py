"""Instances with time windows: Solomon's as plain VRPTW, and on their grids."""

from dataclasses import replace
from math import floor

import numpy as np

from benchmarks.common import ROOT, Bench, compare, read_rows, values
from benchmarks.plain import complete_graph
from vrpsa_cli import read_instance
from vrpsa_cli.formats.benchmark_file import read_vrp, window_catalogue
from vrpsa_cli.problem.instance import Instance

OPTIMA = {
    row["instance"]: float(row["optimal_distance"])
    for row in read_rows(ROOT / "benchmarks" / "solomon.csv")
}
CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
SAMPLE = [name for group in CLASSES for name in (f"{group}03", f"{group}_2_5")]


def plain(name: str) -> Instance:
    """Distances are cut to one decimal."""
    file = read_vrp(window_catalogue()[name])
    return complete_graph(file, lambda length: floor(10 * length + 1e-9) / 10, vehicles=25)


def solomon(bench: Bench) -> None:
    """Solomon's first series as plain VRPTW, over the published optima; 10 s"""
    results, peer = bench.against_pyvrp(list(map(plain, OPTIMA)), 10)
    compare("the search", values(results), list(OPTIMA.values()))
    compare("PyVRP", np.array(peer), list(OPTIMA.values()))


def solomon_bound(bench: Bench) -> None:
    """the same with --bound, 60 s"""
    results = bench.solve(list(map(plain, OPTIMA)), time_limit=60, bound=True)
    compare("total cost over bound", values(results), values(results, "lower_bound"))
    proven = [result.instance.name for result in results if result.status == "optimal"]
    print(f"{len(proven)} proven optimal: {' '.join(proven)}")
    above = values(results, "lower_bound") > np.array(list(OPTIMA.values())) + 1e-6
    print(f"{above.sum()} bounds above the published optimum")


def window_grids(bench: Bench) -> None:
    """one of each class and size on its grid, 10 s: no budget, then budget 2 with hand-over 1"""
    built = list(map(read_instance, SAMPLE))
    free, peer = bench.against_pyvrp([replace(i, budget=i.fleet[0]) for i in built], 10)
    ours = bench.solve(built, time_limit=10, budget=2, handover=1)
    theirs = bench.solve(built, time_limit=10, budget=2, handover=1, method="two-phase")
    for name, *costs in zip(SAMPLE, values(free), peer, values(ours), values(theirs)):
        print("  {}: {:.1f}, PyVRP {:.1f}; {:.1f}, two-phase {:.1f}".format(name, *costs))
    compare("no budget over PyVRP", values(free), peer)
    compare("budget 2 over no budget", values(ours), values(free))
    found = ~np.isnan(values(theirs))
    compare(f"over two-phase's {found.sum()} plans", values(ours)[found], values(theirs)[found])
