"""How long things take, and whether limits are kept."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec import structs

from benchmarks.common import ROOT, Bench, command, launch, ours, read_rows
from vrpsa_cli import InputError, evaluate, make_instance, read_instance, read_result, write_result
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp
from vrpsa_cli.instances.grid.from_cvrp import build_instance
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.rules import knows

CASES = ("cases", "day-cases", "fleet-cases", "rule-cases", "faults/search-misses")
LARGEST = ROOT / "instances" / "P-n101-k4.json"
SMALLEST = ROOT / "instances" / "P-n16-k8.json"


def cases(bench: Bench) -> None:
    """the small cases with known optima"""
    for folder in CASES:
        print(f"{folder}:")
        _cases(bench, ROOT / "tests" / "data" / folder)


def _cases(bench: Bench, folder: Path) -> None:
    rows = read_rows(folder / "optima.csv")
    problems = [read_instance(folder / f"{row['case']}.json") for row in rows]
    optima = [
        None if (v := row["optimal_total_cost"]) == "infeasible" else float(v) for row in rows
    ]
    searched = bench.solve(problems, time_limit=3)
    hits = sum(result.total_cost == optimum for result, optimum in zip(searched, optima))
    slowest = max(result.history[-1][0] for result in searched if result.history)
    print(f"search: {hits} of {len(rows)} right, the last found after {slowest:.2f} s")
    taken = {at: problem for at, problem in enumerate(problems) if knows("method exact", problem)}
    proven = bench.solve(list(taken.values()), method="exact", warm_start=False, time_limit=30)
    hits = sum(
        result.total_cost == optima[at] and result.status in ("optimal", "infeasible")
        for at, result in zip(taken, proven)
    )
    slowest = max(result.seconds for result in proven)
    print(f"time-expanded: {hits} of {len(taken)} proven, the slowest in {slowest:.1f} s")


def evaluation(bench: Bench) -> None:
    """`evaluate` on the tours of the default records"""
    ratios = []
    for path in sorted((ROOT / "results" / "best").glob("*-default.json")):
        record = read_result(path)
        instance = read_instance(ROOT / "instances" / f"{record.instance.name}.json")
        tours = [(route.vehicle, route.customers) for route in record.routes]
        cost = evaluate(instance, tours, **record.overrides).total_cost or float("inf")
        ratios.append(cost / record.total_cost)
    print(f"{sum(ratio <= 1.005 for ratio in ratios)} within 0.5%; worst {max(ratios):.4f}")
    record = read_result(ROOT / "results" / "best" / f"{LARGEST.stem}-default.json")
    instance, seconds = read_instance(LARGEST), []
    for _ in range(21):
        tours = [(route.vehicle, route.customers) for route in record.routes]
        start = time.monotonic()
        assert evaluate(instance, tours, budget=len(tours)).has_plan
        seconds.append(time.monotonic() - start)
    print(f"100 customers, no clash: {1000 * max(seconds[1:]):.1f} ms at most after the first call")


def _verdict(instance: Instance, **options: Any) -> str:
    try:
        result = ours(instance, method="exact", warm_start=False, time_limit=30, **options)
    except InputError:
        return "refused"
    model = result.stages[-1]
    return f"{model['status']} in {result.seconds:.1f} s, {model['estimated_nonzeros']:,} non-zeros"


def exact(bench: Bench) -> None:
    """the first customers of P-n16-k8 on 2 divisions, with budget 1; no warm start, 30 s"""
    whole, tasks = read_vrp(catalogue()["P-n16-k8"]), []
    for size in (3, 4, 6, 8):
        first = {name: getattr(whole, name)[: size + 1] for name in ("ids", "points", "demands")}
        instance = replace(build_instance(whole._replace(**first), Recipe((2, 2))), budget=1)
        tasks += [
            (_verdict, instance, {"formulation": f})
            for f in ("time-expanded", "time-slots", "controllers")
        ]
    for (_, instance, options), verdict in zip(tasks, bench.run(tasks)):
        size = f"{len(instance.customers)} customers, {len(instance.network.tail)} edges"
        print(f"{size}, {instance.fleet[0]} AVs, {options['formulation']}: {verdict}")


def start_up(bench: Bench) -> None:
    """compilation, and what comes on top of the time limit"""
    with TemporaryDirectory() as folder:
        settings = {"cwd": folder, "env": os.environ | {"VRPSA_CACHE": folder}}
        for label, more in (("first", []), ("second", []), ("first --bound", ["--bound"])):
            usage = command("solve", LARGEST, "--time-limit", 1, *more, **settings)
            print(f"{label} solve: {usage.seconds - 1:.1f} s on top, {usage.megabytes:.0f} MB")


def _line(customers: int) -> Instance:
    """One road with a customer at each junction, so that plans have very long walks."""
    edges = [
        {"from": a, "to": b, "cost": 1, "time": 1, "av_enabled": node % 2 == 1}
        for node in range(customers)
        for a, b in ((node, node + 1), (node + 1, node))
    ]
    line = {
        "format": "vrpsa-instance",
        "version": 1,
        "name": "line",
        "nodes": [{"id": node} for node in range(customers + 1)],
        "edges": edges,
        "customers": [{"id": n, "node": n, "demand": 1} for n in range(1, customers + 1)],
        "depot": 0,
        "capacity": 10,
        "fleet": {"av": customers // 10, "hdv": customers // 10},
        "fixed_cost": {"av": 1, "hdv": 1},
        "av_cost_factor": {"av_enabled": 0.5, "ordinary": 1.2},
        "budget": 2,
        "horizon": 4 * customers,
    }
    return make_instance(line)


def limits(bench: Bench) -> None:
    """time limits of 3 s, and Ctrl-C 5 s after the start; the default 10 s on a long line"""
    runs = [
        (LARGEST, "--method search"),
        (LARGEST, "--bound"),
        (LARGEST, "--method two-phase"),
        (LARGEST, "--method two-phase --phase1 mixed"),
        (LARGEST, "--method two-phase --rerouter milp --iterations 50"),
        (SMALLEST, "--method two-phase --rescheduler pairwise --budget 1 --horizon 190"),
        (SMALLEST, "--method exact --prune --fleet-av 4 --fleet-hdv 4"),
        (SMALLEST, "--method exact --formulation time-slots --layers 2"),
    ]
    with TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        for path, options in runs:
            command("solve", path, *options.split(), "--time-limit", 3, "--output", output)
            taken = read_result(output).seconds
            process = launch("solve", path, *options.split(), "--output", output)
            time.sleep(5)
            process.send_signal(signal.SIGINT)
            start = time.monotonic()
            code = process.wait()
            print(f"{options}: {taken:.2f} s; exit {code} after {time.monotonic() - start:.2f} s")
    print(f"A line of 2,500 customers: {ours(_line(2500)).seconds:.2f} s")


def report(bench: Bench) -> None:
    """a report with its page, on 5,000 results"""
    stored = [read_result(path) for path in sorted((ROOT / "results" / "baseline").glob("*.json"))]
    with TemporaryDirectory() as folder:
        for number in range(5000):
            seed, result = number // len(stored), stored[number % len(stored)]
            copy = structs.replace(result, parameters=result.parameters | {"seed": seed})
            write_result(Path(folder) / f"{number}.json", copy)
        print(f"{command('report', folder, '--html', Path(folder) / 'page.html').seconds:.1f} s")
