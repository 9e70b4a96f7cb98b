"""Classical instances as they are published: on complete graphs, with no controllers."""

from collections.abc import Callable
from itertools import permutations
from math import dist, floor
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from benchmarks.common import Bench, compare, read_rows, values
from vrpsa_cli import make_instance
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.problem.instance import VEHICLES, Instance


def complete_graph(
    file: Cvrp,
    rounded: Callable[[float], float],
    vehicles: int,
    unit_cost: float = 1.0,
    **changes: Any,
) -> Instance:
    """There are no AVs and no fixed costs, unless `changes` to the instance's keys add them."""
    nodes = {point: at for at, point in enumerate(dict.fromkeys(file.points))}
    edges = [(nodes[a], nodes[b], rounded(dist(a, b))) for a, b in permutations(nodes, 2)]
    customers = [
        {"id": id, "node": nodes[point], "demand": demand}
        for id, point, demand in zip(file.ids, file.points, file.demands)
    ]
    for customer, service, window in zip(customers, file.service or (), file.windows or ()):
        customer |= {"service_time": service, "window": window}
    ample = len(customers) * max(length for _, _, length in edges)
    return make_instance(
        {
            "format": "vrpsa-instance",
            "version": 1,
            "name": file.name,
            "nodes": [{"id": node} for node in nodes.values()],
            "edges": [
                {"from": a, "to": b, "cost": unit_cost * d, "time": d, "av_enabled": True}
                for a, b, d in edges
            ],
            "depot": 0,
            "customers": customers[1:],
            "capacity": file.capacity,
            "fleet": {"av": 0, "hdv": vehicles},
            "fixed_cost": {"av": 0, "hdv": 0},
            "av_cost_factor": {"av_enabled": 1, "ordinary": 1},
            "horizon": file.windows[0][1] if file.windows else ample,
            "budget": 0,
            "waiting": bool(file.windows),
        }
        | changes
    )


def cvrp_instance(path: Path, row: dict[str, str]) -> Instance:
    file = read_vrp(path)
    return complete_graph(file, round, len(file.ids) // 5)


def window_instance(path: Path, row: dict[str, str]) -> Instance:
    file = read_vrp(path)
    return complete_graph(file, lambda length: floor(10 * length) / 10, len(file.ids) // 4)


def mixed_instance(path: Path, row: dict[str, str]) -> Instance:
    """The row gives two of the file's types of vehicle as the AV and the HDV."""
    data = vrplib.read_instance(path, compute_edge_weights=False)
    points, demands = list(map(tuple, data["node_coord"].tolist())), data["demand"].tolist()
    file = Cvrp(
        name=path.stem,
        credit="",
        ids=list(range(len(points))),
        points=points,
        demands=demands,
        capacity=1,
    )
    by_kind = {
        key: {kind: number(row[f"{key}_{kind}"]) for kind in VEHICLES}
        for key, number in (("capacity", float), ("fixed_cost", float), ("fleet", int))
    }
    unit_cost = float(row["unit_cost_hdv"])
    factors = dict.fromkeys(("av_enabled", "ordinary"), float(row["unit_cost_av"]) / unit_cost)
    return complete_graph(file, float, 0, unit_cost, av_cost_factor=factors, **by_kind)


def _against_records(
    bench: Bench, table: Path | None, make: Callable[[Path, dict[str, str]], Instance], seconds: int
) -> None:
    if table is None:
        print("skipped: its table was not given")
        return
    rows = read_rows(table)
    problems = [make(table.with_name(f"{row['instance']}.vrp"), row) for row in rows]
    runs = bench.repeat(problems, time_limit=seconds)
    costs = np.mean([values(results) for results in runs], axis=0)
    for row, cost in zip(rows, costs):
        print(f"  {row['instance']}: {cost:.0f}, {cost / float(row['best_known']):.4f}")
    compare("over the best known", costs, [float(row["best_known"]) for row in rows])


def cvrp(bench: Bench) -> None:
    """the CVRPLIB files of --cvrp, with whole distances, over their best known costs; 60 s"""
    _against_records(bench, bench.cvrp, cvrp_instance, 60)


def large_windows(bench: Bench) -> None:
    """the files of --windows, with distances cut to one decimal, over their best known; 60 s"""
    _against_records(bench, bench.windows, window_instance, 60)


def mixed_fleets(bench: Bench) -> None:
    """the files of --mixed-fleets, with exact distances, over their best known costs; 30 s"""
    _against_records(bench, bench.mixed_fleets, mixed_instance, 30)
