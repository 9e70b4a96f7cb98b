"""Instances and shortcuts that the tests share."""

import csv
import json
import math
import os
import random
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from vrpsa_cli import check, make_instance, solve
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import BreakRule
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.roster import Shift
from vrpsa_cli.routing.warm_up import prepare_timing
from vrpsa_cli.runtime.clock import Clock

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
FAULTS = DATA / "faults"
DAY_CASES = DATA / "day-cases"
FLEET_CASES = DATA / "fleet-cases"
RULE_CASES = DATA / "rule-cases"
SOLVERS = ["highs", "gurobi"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="the test itself needs signals or fork")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def optima(folder):
    """The optimal cost of each case in a folder; None if it has no plan."""
    stated = {row["case"]: row["optimal_total_cost"] for row in rows(folder / "optima.csv")}
    return {name: None if text == "infeasible" else float(text) for name, text in stated.items()}


OPTIMA = optima(CASES)
BENCHMARK = {row["instance"]: row for row in rows(ROOT / "benchmarks" / "benchmark.csv")}

VRP = """NAME : tiny
COMMENT : four points
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 7
3 10 10
4 7 3
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""


def document(name="delay", **changes):
    return json.loads((CASES / f"{name}.json").read_text()) | changes


def case(name="delay", **changes):
    return make_instance(document(name, **changes))


def two_way(roads, customers, **changes):
    """An instance from roads `(a, b, length, av_enabled)` and customer nodes, with depot 0."""
    edges = [
        {"from": a, "to": b, "cost": length, "time": length, "av_enabled": enabled}
        for one, other, length, enabled in roads
        for a, b in ((one, other), (other, one))
    ]
    nodes = [{"id": node} for node in sorted({edge["from"] for edge in edges})]
    served = [{"id": at, "node": node, "demand": 1} for at, node in enumerate(customers, 1)]
    return case(nodes=nodes, edges=edges, customers=served, **changes)


def random_instance(seed, nodes=5, customers=3, real=False):
    """A ring with chords: one-way roads, fractional and zero demands, and flexible speeds."""
    rng = random.Random(seed)
    pairs = {(node, (node + 1) % nodes) for node in range(nodes)}
    pairs |= {tuple(rng.sample(range(nodes), 2)) for _ in range(nodes)}
    pairs |= {(b, a) for a, b in sorted(pairs) if rng.random() < 0.6}
    edges = [
        {
            "from": a,
            "to": b,
            "cost": round(rng.uniform(1, 5), 2),
            "time": rng.uniform(0.5, 2.5) if real else rng.randint(1, 2),
            "av_enabled": rng.random() < 0.5,
        }
        for a, b in sorted(pairs)
    ]
    return case(
        nodes=[{"id": node} for node in range(nodes)],
        edges=edges,
        customers=[
            {"id": f"c{at}", "node": rng.randrange(nodes), "demand": rng.choice([0, 0.7, 1, 1.3])}
            for at in range(customers)
        ],
        capacity=2,
        fleet={"av": customers - 1, "hdv": rng.choice([0, 1, customers // 2])},
        fixed_cost={"av": rng.choice([0, 1]), "hdv": rng.choice([1, 5])},
        horizon=nodes + rng.randint(1, 4),
        budget=rng.choice([0, 1, 1, 1, 2]),
        time_factor=rng.choice([[1, 1], [1, 1], [0.8, 1.3] if real else [1, 2]]),
    )


def day_case(name, **changes):
    return make_instance(json.loads((DAY_CASES / f"{name}.json").read_text()) | changes)


def fleet_case(name, **changes):
    return make_instance(json.loads((FLEET_CASES / f"{name}.json").read_text()) | changes)


def rule_case(name, **changes):
    return make_instance(json.loads((RULE_CASES / f"{name}.json").read_text()) | changes)


def fleet_day():
    """One AV makes two trips on a road of 1.1 km, and cannot serve the third stop."""
    road = {"cost": 1, "time": 600, "av_enabled": False}
    return document(
        nodes=[{"id": 0, "x": 0, "y": 0}, {"id": 1, "x": 0.01, "y": 0}],
        edges=[{"from": 0, "to": 1} | road, {"from": 1, "to": 0} | road],
        customers=[
            {"id": "a", "node": 1, "demand": 3, "window": [0, 600], "note": "=1+1"},
            {"id": "b", "node": 1, "demand": 2},
            {"id": "c", "node": 1, "demand": 1, "needs_person": True},
        ],
        capacity=3,
        fleet={"av": 1, "hdv": 0},
        av_cost_factor={"av_enabled": 1, "ordinary": 1},
        time_cost={"av": 1e-4, "hdv": 0},
        roster=[[0, 300, 1], [300, 3600, 1]],
        **{"horizon": 3600, "reload_time": 400, "unserved_cost": 9},
        **{"geographic": True, "day_start": "8:00"},
    )


def random_day(seed, real=False, **sizes):
    """A random instance with some of service times, windows, waiting and a hand-over."""
    rng, instance = random.Random(-seed), random_instance(seed, real=real, **sizes)
    draw, horizon = rng.uniform if real else rng.randint, int(instance.horizon) + 2
    customers = []
    for customer in instance.customers:
        opens = draw(0, horizon // 2)
        window = (opens, opens + draw(1, horizon // 2)) if rng.random() < 0.5 else None
        customers.append(
            customer._replace(service_time=rng.choice([0, 1]) * draw(1, 2), window=window)
        )
    rules = {"waiting": rng.random() < 0.6, "handover": rng.choice([0, 1]) * draw(1, 2)}
    return replace(instance, customers=tuple(customers), horizon=float(horizon), **rules)


def with_fleet_rules(instance, seed, reloading=False):
    """Adds some of a real fleet's rules, with whole times."""
    rng, net, horizon = random.Random(seed), instance.network, int(instance.horizon)
    ordinary = [edge for edge in range(len(net.tail)) if not net.av_enabled[edge]]
    closed = frozenset(edge for edge in ordinary if rng.random() < 0.1)
    change = rng.randint(1, horizon - 1)
    shifts = Shift(0, change, rng.randint(0, 2)), Shift(rng.randint(0, change), horizon, 1)
    instance = instance.with_vehicles(
        capacity=(instance.capacity * rng.choice([0.5, 1]), instance.capacity),
        time_cost=(rng.choice([0, 0, 0.2]), rng.choice([0, 0.5])),
    )
    return replace(
        instance,
        network=replace(net, av_closed=closed),
        customers=tuple(c._replace(needs_person=rng.random() < 0.15) for c in instance.customers),
        roster=rng.choice([None, shifts]),
        unserved_cost=rng.choice([None, None, 6, 40]),
        reload_time=rng.randint(0, 1) if reloading else None,
    )


def with_fair_rules(instance, seed):
    """Adds some of: a second load, own prices, hours, a break and a range, with whole numbers."""
    rng, net, horizon = random.Random(f"fair {seed}"), instance.network, int(instance.horizon)

    def by_kind(low, high, off):
        return [rng.choice([off, rng.randint(low, high)]) for _ in range(2)]

    customers = tuple(
        c._replace(demand=(c.demand, rng.randint(0, 3)), unserved_cost=rng.choice([None, None, 15]))
        for c in instance.customers
    )
    ranges = by_kind(5, 12, math.inf)
    return replace(
        instance.with_vehicles(
            capacity=[(own.capacity, rng.randint(3, 6)) for own in instance.vehicle_types],
            min_paid=by_kind(1, horizon, 0),
            max_duration=by_kind(horizon // 3, horizon, math.inf),
            range=ranges,
            recharge=[rng.choice([0, 2, own]) if own < math.inf else 0 for own in ranges],
        ),
        customers=customers,
        network=replace(net, length=np.array([rng.randint(1, 3) for _ in net.cost], float)),
        break_rule=rng.choice([None, BreakRule(rng.randint(3, horizon // 2), rng.randint(1, 2))]),
    )


def random_town(seed, customers, day=False, **changes):
    """A grid of two-way streets, of which every fourth is AV-enabled."""
    rng, side = random.Random(seed), 13
    roads = [(n, n + 1, n // side) for n in range(side**2) if (n + 1) % side]
    roads += [(n, n + side, n % side) for n in range(side * (side - 1))]
    roads = [(a, b, rng.uniform(1, 2), line % 4 == 0) for a, b, line in roads]
    settings = {"capacity": 12, "fleet": {"av": customers // 9, "hdv": customers // 9}}
    settings |= {
        "horizon": 200,
        "budget": 3,
        "av_cost_factor": {"av_enabled": 0.3, "ordinary": 1.1},
    }
    instance = two_way(roads, rng.choices(range(side**2), k=customers), **settings | changes)
    if not day:
        return instance
    windows = [None, None, (0, 90), (60, 140.5)]
    timed = [
        c._replace(service_time=rng.random(), window=rng.choice(windows))
        for c in instance.customers
    ]
    return replace(instance, customers=tuple(timed), waiting=True, handover=0.4)


def solved(instance, **options):
    """Solves, and insists that the checker passes the plan and rejected none on the way."""
    result = solve(instance, **options)
    assert not [note for note in result.notes if "rejected" in note or "failed" in note]
    assert not result.has_plan or check(instance, result) == []
    return result


def cost(result):
    return result.total_cost if result.has_plan else float("inf")


def assert_bounds(result, optimum):
    """If a plan exists, the result must have a bound, and that must be no higher."""
    if optimum < float("inf"):
        assert result.status != "infeasible" and result.lower_bound is not None
        assert 0 <= result.lower_bound <= optimum * (1 + 1e-7)


def stage(result, name):
    return next(entry for entry in result.stages if entry["name"] == name)


def new_run(instance, **options):
    prepare_timing()
    return Run(instance, Options(**options), Clock(60))


def spawn(*arguments, module="vrpsa_cli", **settings):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **settings
    )


def until(condition):
    """Waits for a condition. The limit only keeps a broken test from hanging."""
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.03)
    raise AssertionError("the condition never held")


def children(process):
    """The latest first, so that a worker comes before the helpers that its library started."""
    return sorted(psutil.Process(process.pid).children(recursive=True), key=lambda each: -each.pid)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
