"""How good the plans and the bounds are."""

from dataclasses import replace

import numpy as np

from benchmarks.common import TABLE, Bench, column, compare, instances, values
from benchmarks.records import keep_if_best, write_table
from vrpsa_cli import read_instance
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.arrays import Floats

NAMES = [row["instance"] for row in TABLE]
OTHERS = "A-n45-k7 A-n80-k10 B-n50-k8 B-n78-k10 E-n76-k10 E-n101-k14 X-n101-k25 X-n139-k10"


def _against_best(label: str, runs: list[list[Result]], setting: str) -> None:
    """Compares the results of each seed with the records, and stores any that beat their plan."""
    compare(
        f"{label} over the records",
        np.array([values(r) for r in runs]),
        column(f"best_total_{setting}"),
    )
    for result in (result for results in runs for result in results):
        keep_if_best(result, setting)
    write_table()


def two_phase(bench: Bench) -> None:
    """the paper's method, 30 s"""
    results = bench.solve(instances(), method="two-phase", time_limit=30)
    compare("routing cost over f1", values(results, "routing_cost"), column("av_only_cost"))
    delayed = [r.instance.name for r in results if all(s["name"] != "re-routing" for s in r.stages)]
    missed = [
        name
        for name, flag in zip(NAMES, column("paper_rescheduled"))
        if flag and name not in delayed
    ]
    print(f"{len(delayed)} need no re-routing; of the paper's eight, these do: {missed}")
    print(f"mean {values(results, 'seconds').mean():.1f} s")


def search(bench: Bench) -> None:
    """the search in 1 s and 10 s, against the records and the paper"""
    _against_best("1 s", bench.repeat(instances(), time_limit=1), "default")
    _against_best("10 s", runs := bench.repeat(instances(), time_limit=10), "default")
    routing = np.array([values(results, "routing_cost") for results in runs])
    compare("10 s routing cost over f1", routing, column("av_only_cost"))
    paper = np.minimum(column("paper_random_order_cost"), column("paper_priority_cost"))
    compare("10 s routing cost over the paper's better column", routing, paper)


def tight(bench: Bench) -> None:
    """the search in the tight setting, 10 s"""
    _against_best("tight", bench.repeat(instances(tight=True), time_limit=10), "tight")


def no_budget(bench: Bench) -> None:
    """the search with a controller for each AV, 10 s"""
    free = [replace(instance, budget=instance.fleet[0]) for instance in instances()]
    _against_best("no budget", [bench.solve(free, time_limit=10)], "no_budget")


def _retimed(instance: Instance, roads: float | Floats, horizon: float) -> Instance:
    network = replace(instance.network, time=instance.network.time * roads)
    return replace(instance, network=network, horizon=instance.horizon * horizon)


def units(bench: Bench) -> None:
    """other time units, and road times jittered by up to 20%; 2 s"""
    base = values(bench.solve(instances(), time_limit=2))
    for factor in (47.3, 0.013):
        scaled = bench.solve([_retimed(i, factor, factor) for i in instances()], time_limit=2)
        compare(f"times x {factor} over times x 1", values(scaled), base)
    rng = np.random.default_rng(1)
    jittered = [_retimed(i, rng.uniform(0.8, 1.2, len(i.network.time)), 1) for i in instances()]
    compare(
        "jittered over plain, every plan valid", values(bench.solve(jittered, time_limit=2)), base
    )


def other_sets(bench: Bench) -> None:
    """sets A, B, E and X at the default budget, over PyVRP with no budget; 10 s"""
    results, peer = bench.against_pyvrp([read_instance(name) for name in OTHERS.split()], 10)
    for result, theirs in zip(results, peer):
        print(f"  {result.instance.name}: {result.total_cost} against {theirs:.1f}")
    compare("over PyVRP", values(results), peer)


def _gaps(results: list[Result], setting: str) -> None:
    name = f"best_total_{setting}"
    bounds = values(results, "lower_bound")
    compare("total cost over bound", values(results), bounds)
    print(f"{sum(result.status == 'optimal' for result in results)} proven optimal")
    print(f"{(bounds > np.array(column(name)) + 1e-6).sum()} bounds above {name}")
    _against_best("plans", [results], setting)


def bound(bench: Bench) -> None:
    """search with --bound, 60 s"""
    _gaps(bench.solve(instances(), bound=True, time_limit=60), "default")


def tight_bound(bench: Bench) -> None:
    """search with --bound in the tight setting, 60 s"""
    _gaps(bench.solve(instances(tight=True), bound=True, time_limit=60), "tight")
