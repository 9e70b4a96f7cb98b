"""How good the plans and the bounds are."""

from dataclasses import replace

import numpy as np

from benchmarks.common import TABLE, Bench, column, instances
from vrpsa_cli import read_instance
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.arrays import Floats

NAMES = [row["instance"] for row in TABLE]
OTHERS = "A-n45-k7 A-n80-k10 B-n50-k8 B-n78-k10 E-n76-k10 E-n101-k14 X-n101-k25 X-n139-k10"


def _values(results: list[Result], field: str = "total_cost") -> Floats:
    return np.array([getattr(result, field) for result in results], dtype=float)


def _compare(label: str, ours: Floats, theirs: Floats | list[float]) -> None:
    ratios = ours / theirs
    print(f"{label}: mean {ratios.mean():.4f}, worst {ratios.max():.4f}", flush=True)


def _against_best(label: str, results: list[Result], name: str) -> None:
    _compare(f"{label} over {name}", _values(results), column(name))
    for instance, ours, best in zip(NAMES, _values(results), column(name)):
        if ours < best - 1e-6:
            print(f"  beats {instance}: {ours} against {best}")


def two_phase(bench: Bench) -> None:
    """the paper's method, 30 s"""
    results = bench.solve(instances(), method="two-phase", time_limit=20)
    _compare("routing cost over f1", _values(results, "routing_cost"), column("av_only_cost"))
    delayed = [r.instance.name for r in results if all(s["name"] != "re-routing" for s in r.stages)]
    missed = [
        name
        for name, flag in zip(NAMES, column("paper_rescheduled"))
        if flag and name not in delayed
    ]
    print(f"{len(delayed)} need no re-routing; of the paper's eight, these do: {missed}")
    print(f"mean {_values(results, 'seconds').mean():.1f} s")


def search(bench: Bench) -> None:
    """the search in 10 s and 1 s, against the best known values, the paper and PyVRP"""
    results, peer = bench.against_pyvrp(instances(), 10)
    _against_best("10 s", results, "best_total_default")
    _compare("10 s over PyVRP with no budget", _values(results), peer)
    routing = _values(results, "routing_cost")
    _compare("10 s routing cost over f1", routing, column("av_only_cost"))
    paper = np.minimum(column("paper_random_order_cost"), column("paper_priority_cost"))
    _compare("10 s routing cost over the paper's better column", routing, paper)
    quick = _values(bench.solve(instances(), time_limit=1), "routing_cost")
    _compare("1 s routing cost over f1", quick, column("av_only_cost"))
    _against_best(
        "tight, 10 s", bench.solve(instances(tight=True), time_limit=10), "best_total_tight"
    )


def _retimed(instance: Instance, roads: float | Floats, horizon: float) -> Instance:
    network = replace(instance.network, time=instance.network.time * roads)
    return replace(instance, network=network, horizon=instance.horizon * horizon)


def units(bench: Bench) -> None:
    """other time units, and road times jittered by up to 20%; 2 s"""
    base = _values(bench.solve(instances(), time_limit=2))
    for factor in (47.3, 0.013):
        scaled = bench.solve([_retimed(i, factor, factor) for i in instances()], time_limit=2)
        _compare(f"times x {factor} over times x 1", _values(scaled), base)
    rng = np.random.default_rng(1)
    jittered = [_retimed(i, rng.uniform(0.8, 1.2, len(i.network.time)), 1) for i in instances()]
    _compare(
        "jittered over plain, every plan valid", _values(bench.solve(jittered, time_limit=2)), base
    )


def other_sets(bench: Bench) -> None:
    """sets A, B, E and X at the default budget, over PyVRP with no budget; 10 s"""
    results, peer = bench.against_pyvrp([read_instance(name) for name in OTHERS.split()], 10)
    for result, theirs in zip(results, peer):
        print(f"  {result.instance.name}: {result.total_cost} against {theirs:.1f}")
    _compare("over PyVRP", _values(results), peer)


def _gaps(results: list[Result], name: str) -> None:
    bounds = _values(results, "lower_bound")
    _compare("total cost over bound", _values(results), bounds)
    print(f"{sum(result.status == 'optimal' for result in results)} proven optimal")
    print(f"{(bounds > np.array(column(name)) + 1e-6).sum()} bounds above {name}")
    _against_best("plans", results, name)


def bound(bench: Bench) -> None:
    """search with --bound, 60 s"""
    _gaps(bench.solve(instances(), bound=True, time_limit=60), "best_total_default")


def tight_bound(bench: Bench) -> None:
    """search with --bound in the tight setting, 60 s"""
    _gaps(bench.solve(instances(tight=True), bound=True, time_limit=60), "best_total_tight")
