"""Cities: the street configs that are given, or else a generated town with 1,000 stops."""

import math
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import Bench, command, ours, pyvrp, values
from benchmarks.town import write_town
from vrpsa_cli import read_instance, read_result, simulate, solve, write_instance
from vrpsa_cli.decisions.sizing.outcome import vehicles_of
from vrpsa_cli.instances.apply_options import with_margin
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.result import Result


@cache
def _build(config: Path | None) -> list[Instance]:
    with TemporaryDirectory() as name:
        config = config or write_town(Path(name), 20_000, 1000)
        command("build-instances", config, "--output", Path(name) / "built")
        return [read_instance(path) for path in sorted((Path(name) / "built").glob("*.json"))]


def cities(bench: Bench) -> list[Instance]:
    return [instance for config in bench.cities or [None] for instance in _build(config)]


def weeks(bench: Bench) -> list[list[Instance]]:
    """The days of each config that has several, and wages."""
    return [days for days in map(_build, bench.cities) if days[1:] and any(days[0].time_cost)]


def _against_peer(
    bench: Bench, rows: list[tuple[Instance, float]], peer: dict[str, float | bool]
) -> None:
    """Each row is an instance and a time limit. PyVRP gets it too, unless `peer` has one."""
    seeds = range(1, bench.seeds + 1)
    rows = sorted(rows, key=lambda row: -row[1])
    peers = {(i.name, peer.get("time_limit", limit)): i for i, limit in rows}
    tasks = [(pyvrp, i, peer | {"time_limit": limit}) for (_, limit), i in peers.items()]
    tasks += [(ours, i, {"time_limit": limit, "seed": s}) for i, limit in rows for s in seeds]
    found = iter(bench.run(tasks))
    theirs = {key: next(found) for key in peers}
    for instance, limit in rows:
        results = [next(found) for _ in seeds]
        cost, other = values(results).mean(), theirs[instance.name, peer.get("time_limit", limit)]
        print(
            f"{instance.name}, budget {instance.budget}, {limit} s: {cost:.1f} "
            f"{values(results).round(1)}, {cost / other:.4f} of PyVRP's {other:.1f}",
            flush=True,
        )


def city(bench: Bench) -> None:
    """10 s and 60 s, and 60 s with 60% of the budget; over PyVRP's 60 s with no budget"""
    rows = [(instance, limit) for instance in cities(bench) for limit in (10, 60)]
    rows += [(replace(i, budget=round(0.6 * i.budget)), 60) for i in cities(bench) if i.budget > 3]
    _against_peer(bench, rows, {"time_limit": 60})


def margin(bench: Bench) -> None:
    """cities with windows, with a margin of 10 minutes for the search and for PyVRP"""
    buffered = [with_margin(instance, 600) for instance in cities(bench) if instance.has_windows]
    _against_peer(bench, [(i, limit) for i in buffered for limit in (10, 60)], {"time_limit": 60})


def no_budget(bench: Bench) -> None:
    """a controller for each AV, beside PyVRP in the same total time"""
    free = [replace(instance, budget=instance.fleet[AV]) for instance in cities(bench)]
    _against_peer(bench, [(i, limit) for i in free for limit in (10, 60)], {"with_paths": True})


def _fleets_near(plan: Result, most: tuple[int, int]) -> list[tuple[int, int]]:
    """Four: that of our plan, and those with a vehicle or two more, or one exchanged."""
    avs, hdvs = vehicles_of(plan)
    changes = (0, 0), (1, 0), (0, 1), (-1, 1), (0, 2), (0, -1), (0, 3), (0, 4)
    near = [(avs + a, hdvs + h) for a, h in changes]
    return [(a, h) for a, h in near if 0 <= a <= most[AV] and 0 <= h <= most[HDV] and a + h][:4]


def _best_peer(bench: Bench, safe: Instance, plan: Result, seconds: float) -> tuple[float, str]:
    """PyVRP's mean cost with the best of its set-ups, which the first seed chooses.

    It does not shed vehicles that reload, so an expert would offer it no more than it needs.
    """

    def costs(setups: list[tuple[tuple[int, int], bool, int]]) -> list[float]:
        found = bench.run(
            (
                pyvrp,
                safe.with_vehicles(available=f),
                {"time_limit": seconds, "fast_avs": v, "seed": s},
            )
            for f, v, s in setups
        )
        return np.nan_to_num(found, nan=math.inf).tolist()

    setups = [(fleet, False, 1) for fleet in _fleets_near(plan, safe.fleet)]
    tried = dict(zip(setups, costs(setups)))
    if (fleet := min(tried, key=tried.get)[0])[AV]:
        [tried[fleet, True, 1]] = costs([(fleet, True, 1)])
    fleet, fast, _ = best = min(tried, key=tried.get)
    found = [tried[best], *costs([(fleet, fast, seed) for seed in range(2, bench.seeds + 1)])]
    each = ", ".join(f"{f}{' fast' * v}: {cost:.1f}" for (f, v, _), cost in tried.items())
    return np.mean([c for c in found if c < math.inf]), f"{np.round(found, 1)}; tried {each}"


def fleet(bench: Bench) -> None:
    """cities with wages, beside PyVRP's best of four fleets, with a controller for each AV"""
    for given in (instance for instance in cities(bench) if any(instance.time_cost)):
        seconds, peer_seconds = (10, 30) if len(given.customers) <= 500 else (60, 60)
        for budget in (given.fleet[AV], 2, 0):
            own = replace(given, budget=budget, roster=None)
            safe = own.with_vehicles(available=(budget, given.fleet[HDV]))
            runs = [r for [r] in bench.repeat([own if budget else safe], time_limit=seconds)]
            guide = min(runs, key=lambda result: result.total_cost)
            if vehicles_of(guide)[AV] > budget:
                [guide] = bench.solve([safe], time_limit=seconds)
            theirs, details = _best_peer(bench, safe, guide, peer_seconds)
            print(
                f"{given.name}, budget {budget}, {seconds} s: {values(runs).mean():.1f}, "
                f"{values(runs).mean() / theirs:.4f} of PyVRP's {theirs:.1f} in {peer_seconds} s "
                f"{details}",
                flush=True,
            )


def seeds(bench: Bench) -> None:
    """the best and the worst of eight seeds; 10 s"""
    for instance in cities(bench):
        costs = np.ravel([values(run) for run in replace(bench, seeds=8).repeat([instance])])
        spread = f"{costs.min():.1f} to {costs.max():.1f}, {costs.max() / costs.min():.4f}"
        print(f"{instance.name}, budget {instance.budget}: {spread}", flush=True)


def thresholds(bench: Bench) -> None:
    """where the strategy changes: what one more customer adds, who is free to serve; 10 s"""
    for given in cities(bench):
        for size in (STRATEGY.most_timed, STRATEGY.most_blended):
            budget = math.ceil(given.budget * size / len(given.customers))
            below = replace(given, customers=given.customers[:size], budget=budget)
            twin = below.customers[0]._replace(id="twin", demand=0.0, service_time=0.0)
            above = replace(below, customers=(*below.customers, twin))
            one, other = np.mean([values(run) for run in bench.repeat([below, above])], axis=0)
            print(f"{given.name}, {size}: {one:.1f} and {other:.1f}, {other / one:.4f}", flush=True)


def threads(bench: Bench) -> None:
    """two threads for 30 s, and one for 45 s"""
    for instance in cities(bench):
        one = bench.repeat([instance], time_limit=45)
        two = replace(bench, jobs=1).repeat([instance], time_limit=30, threads=2)
        means = (np.mean([values(results) for results in runs]) for runs in (two, one))
        print("{}: {:.1f} and {:.1f}".format(instance.name, *means), flush=True)


def _with_stops(instance: Instance, count: int) -> Instance:
    """The same roads, with customers drawn again and put on random nodes; other sizes follow."""
    rng, factor = np.random.default_rng(count), count / len(instance.customers)
    drawn = rng.integers(len(instance.customers), size=count).tolist()
    nodes = rng.integers(len(instance.network.ids), size=count).tolist()
    customers = [instance.customers[at]._replace(id=n, node=nodes[n]) for n, at in enumerate(drawn)]
    fleet = tuple(math.ceil(factor * size) for size in instance.fleet)
    budget = math.ceil(factor * instance.budget)
    instance = instance.with_vehicles(available=fleet)
    return replace(instance, customers=tuple(customers), budget=budget, source={})


def _scipy_seconds(instance: Instance) -> float:
    net, start = instance.network, time.monotonic()
    for cost in instance.road_cost:
        graph = csr_array((cost, (net.tail, net.head)), (len(net.ids),) * 2)
        dijkstra(graph, indices=instance.stops)[:, instance.stops]
    return time.monotonic() - start


def growth(bench: Bench) -> None:
    """the default 10 s on the first city, and on its roads with 1,000 and 10,000 random stops"""
    given = cities(bench)[0]
    with TemporaryDirectory() as folder:
        path, output = Path(folder) / "city.json", Path(folder) / "result.json"
        for instance in (given, _with_stops(given, 1000), _with_stops(given, 10_000)):
            write_instance(path, instance)
            usage = command("solve", path, "--output", output)
            result, checking = read_result(output), command("check", path, output)
            first = result.history[0][0]
            rate = result.stages[-1]["iterations"] / (result.seconds - first)
            print(
                f"{len(instance.customers):,} stops: first plan after {first:.1f} s, "
                f"{result.total_cost:.1f} after {result.seconds:.1f} s, {rate:,.0f} iterations a "
                f"second, {usage.megabytes:.0f} MB; check takes {checking.seconds:.1f} s",
                flush=True,
            )
    print(f"scipy needs {_scipy_seconds(given):.1f} s for the two cost tables of {given.name}")


def simulation(bench: Bench) -> None:
    """one row of a simulation on the last city, and on its roads with 3,000 random stops"""
    given = cities(bench)[-1]
    for instance in (given, _with_stops(given, 3000)):
        result = solve(instance)
        simulate(instance, result, days=1)
        for days in (1000, 10_000):
            start = time.monotonic()
            simulate(instance, result, days=days, controllers=instance.budget)
            size = f"{len(instance.customers):,} stops, {days:,} days"
            print(f"{size}: {time.monotonic() - start:.2f} s", flush=True)
