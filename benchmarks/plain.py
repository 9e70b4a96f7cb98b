"""Classical instances as they are published: on complete graphs, with HDVs alone."""

from collections.abc import Callable
from itertools import permutations
from math import dist

import numpy as np

from benchmarks.common import Bench, compare, read_rows, values
from vrpsa_cli import make_instance
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.problem.instance import Instance


def complete_graph(file: Cvrp, rounded: Callable[[float], float], vehicles: int) -> Instance:
    """There are no fixed costs."""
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
                {"from": a, "to": b, "cost": d, "time": d, "av_enabled": False} for a, b, d in edges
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
    )


def cvrp(bench: Bench) -> None:
    """the CVRPLIB files of --cvrp, with whole distances, over their best known costs; 60 s"""
    if bench.cvrp is None:
        print("skipped: no --cvrp")
        return
    rows = read_rows(bench.cvrp)
    files = [read_vrp(bench.cvrp.with_name(f"{row['instance']}.vrp")) for row in rows]
    problems = [complete_graph(file, round, len(file.ids) // 5) for file in files]
    costs = np.mean([values(results) for results in bench.repeat(problems, time_limit=60)], axis=0)
    for row, cost in zip(rows, costs):
        print(f"  {row['instance']}: {cost:.0f}, {cost / float(row['best_known']):.4f}")
    compare("over the best known", costs, [float(row["best_known"]) for row in rows])
