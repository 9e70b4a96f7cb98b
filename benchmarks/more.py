"""More must never cost more: a further shift or vehicle, reloading, or a later horizon."""

import random
from dataclasses import replace

import numpy as np

from benchmarks.common import Bench, values
from vrpsa_cli import make_instance
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.roster import Shift

DAYS, SIDE, HOUR = 20, 25, 3600


def generated_day(seed: int) -> Instance:
    """A grid on which every fourth street is AV-enabled, with a morning shift. Half reload."""
    rng, stops = random.Random(seed), 150 + 450 * seed // (DAYS - 1)
    roads = [(n, n + 1, n // SIDE) for n in range(SIDE**2) if (n + 1) % SIDE]
    roads += [(n, n + SIDE, n % SIDE) for n in range(SIDE * (SIDE - 1))]
    edges = []
    for one, other, line in roads:
        km = rng.uniform(0.2, 0.4)
        road = {"cost": 0.3 * km, "time": 120 * km, "av_enabled": line % 4 == 0}
        edges += [{"from": a, "to": b} | road for a, b in ((one, other), (other, one))]
    customers = []
    for number in range(stops):
        opens = HOUR * rng.randrange(0, 6, 2)
        window = [opens, opens + 2 * HOUR] if rng.random() < 0.3 else None
        own = {"id": number, "node": rng.randrange(SIDE**2), "demand": rng.randint(1, 4)}
        customers.append(own | {"service_time": 150, "window": window})
    controllers = 1 + stops // 250
    return make_instance(
        {
            "format": "vrpsa-instance",
            "version": 1,
            "name": f"day-{seed}",
            "nodes": [{"id": node} for node in range(SIDE**2)],
            "edges": edges,
            "depot": 12 * SIDE + 12,
            "customers": customers,
            "capacity": {"av": 40, "hdv": 150},
            "fleet": {"av": 2 + stops // 100, "hdv": 2 + stops // 50},
            "fixed_cost": {"av": 25, "hdv": 60},
            "time_cost": {"av": 0, "hdv": 22 / HOUR},
            "av_cost_factor": {"av_enabled": 0.4, "ordinary": 0.4},
            "horizon": 7 * HOUR,
            "budget": 2 * controllers,
            "roster": [[0, 3 * HOUR, controllers]],
            "waiting": True,
            "handover": 20,
            "reload_time": 600 if seed % 2 else None,
        }
    )


def with_more(day: Instance) -> dict[str, Instance]:
    """Every plan of the day is also one of each of these."""
    avs, hdvs = day.fleet[AV], day.fleet[HDV]
    later = Shift(4 * HOUR, 7 * HOUR, day.roster[0].controllers)
    changed = {
        "a shift": replace(day, roster=(*day.roster, later)),
        "a vehicle": day.with_vehicles(available=(avs + 1, hdvs)),
        "a later horizon": replace(day, horizon=8 * HOUR),
    }
    return changed | ({} if day.reload_time else {"reloading": replace(day, reload_time=600.0)})


def more(bench: Bench) -> None:
    """20 days of 150 to 600 stops: the cost with one thing more, over that without; 10 s"""
    ratios: dict[str, list[float]] = {}
    for day in map(generated_day, range(DAYS)):
        changed = with_more(day)
        plain, *costs = np.mean([values(r) for r in bench.repeat([day, *changed.values()])], axis=0)
        for name, cost in zip(changed, costs):
            ratios.setdefault(name, []).append(cost / plain)
        print(f"  {day.name}: {plain:.1f}, {np.round(np.divide(costs, plain), 3)}", flush=True)
    for name, own in ratios.items():
        print(f"{name}: mean {np.mean(own):.4f}, worst {np.max(own):.4f}", flush=True)
