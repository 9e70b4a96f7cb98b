"""PyVRP, on the mixed-fleet problem with no budget, and on the plain CVRP in place of HGS."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import NoImprovement

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.instance import HDV, KINDS, RELOAD, Instance
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.problem.ticks import common_tick
from vrpsa_cli.routing.router import ratio
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

_NO_PATH = 10**9
TICKS = 50_000  # the most in the horizon
MOST_LOAD = 10**6  # in a vehicle


def solve_fleet(
    instance: Instance,
    cost: Floats,
    time: Floats,
    stops: list[int],
    fleet: tuple[int, int],
    clock: Clock,
    *,
    patience: int,
    seed: int,
) -> list[Tour] | None:
    """Tours over `stops` within the capacity, all times and `fleet`, or None if it finds none.

    PyVRP lets vehicles wait, whatever the instance says. `cost` and `time` are indexed by
    `[kind, from stop, to stop]`, and `cost` includes the time cost of driving.
    """
    kinds = [kind for kind in KINDS if fleet[kind] > 0]
    room = fleet @ instance.max_loads[:, 0]
    if not kinds or (instance.demands[stops].sum() > room and instance.reload_time is None):
        return None

    def work() -> Iterator[list[Tour]]:
        data = _problem(instance, cost, time, stops, {k: min(fleet[k], len(stops)) for k in kinds})
        stalled, soft = NoImprovement(patience), clock.share(0.97)
        warnings.simplefilter("ignore")
        # With reloads its iterations are so slow that its penalties would never come down.
        quick = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(solutions_between_updates=20))
        params = pyvrp.SolveParams() if instance.reload_time is None else quick
        best = pyvrp.solve(
            data, lambda c: soft.expired or stalled(c), seed, False, params=params
        ).best
        if best.is_feasible():  # an infeasible problem still returns routes
            yield [tour(route) for route in best.routes()]

    def tour(route: pyvrp.Route) -> Tour:
        calls = [stops[call.idx] if call.is_client() else RELOAD for call in route]
        return Tour(kinds[route.vehicle_type()], calls[1:-1])

    return isolated(work, clock, grace=0.5)


def solve_plain(
    cost: Floats,
    demands: Floats,
    capacity: float,
    vehicles: int,
    clock: Clock,
    *,
    patience: int,
    seed: int,
) -> list[list[int]]:
    """Routes over stops 1 to n that heed only the capacity; none if it finds no such plan."""
    unit = _load_scale(capacity, demands)
    room = int(capacity * unit * (1 + 1e-12))
    loads = np.minimum(_round_up(demands * unit * (1 - 1e-10)), room).tolist()
    distances = np.rint(cost * _scale(cost.max())).astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in loads],
        [pyvrp.Client(stop, [loads[stop]]) for stop in range(1, len(loads))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicles, [room])],
        [distances],
        [np.zeros_like(distances)],
    )
    stalled = NoImprovement(patience)
    warnings.simplefilter("ignore")
    best = pyvrp.solve(data, lambda c: clock.expired or stalled(c), seed, False).best
    routes = [[call.idx + 1 for call in route if call.is_client()] for route in best.routes()]
    return routes if best.is_feasible() else []


def _problem(
    instance: Instance, cost: Floats, time: Floats, stops: list[int], fleet: dict[int, int]
) -> pyvrp.ProblemData:
    """PyVRP truncates to integers, so values are scaled, and rounded to the safe side."""
    cells = np.ix_(list(fleet), [0, *stops], [0, *stops])
    cost, time = cost[cells], time[cells]
    money = _scale(max(cost[np.isfinite(cost)].max(), 1e-3 * max(instance.fixed_cost)))
    wages = np.array(instance.time_cost)[list(fleet)]
    cost = cost - wages[:, None, None] * np.minimum(time, _NO_PATH)
    times = np.concatenate([time.ravel(), instance.service, instance.earliest])
    times = times[(times > 0) & (times <= instance.horizon)]
    tick = 1 / (common_tick(times, instance.horizon, TICKS) or instance.horizon / TICKS)
    if wages.any():  # the highest must be whole for each tick
        money = math.ceil(money * wages.max() / tick) * tick / wages.max()
    horizon = int(instance.horizon * tick * (1 + 1e-12))
    latest = (np.minimum(instance.latest, instance.horizon) * tick * (1 + 1e-12)).astype(int)
    earliest = np.minimum(_round_up(instance.earliest * tick), latest)
    service = _round_up(instance.service * tick)
    capacities, loads = _loads(instance, stops)
    reloading = instance.reload_time is not None  # at a second depot
    vehicles = [
        pyvrp.VehicleType(
            count,
            capacities[kind].tolist(),
            unit_duration_cost=round(wages[profile] * money / tick),
            reload_depots=[1] * reloading,
            fixed_cost=round(instance.fixed_cost[kind] * money),
            shift_duration=int(min(horizon, instance.longest_day[kind] * tick)),
            max_distance=_farthest(instance, kind, money),
            tw_late=horizon if instance.has_windows else np.iinfo(np.int64).max,
            profile=profile,
        )
        for profile, (kind, count) in enumerate(fleet.items())
    ]
    clients = []
    for at, (stop, load) in enumerate(zip(stops, loads.tolist()), 1):
        rules: dict[str, Any] = {"service_duration": service[stop]}
        if instance.has_windows:
            rules |= {"tw_early": earliest[stop], "tw_late": latest[stop]}
        clients.append(pyvrp.Client(at, load, **rules))
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(len(stops) + 1)],
        clients,
        [pyvrp.Depot(0), *[pyvrp.Depot(0, service_duration=service[RELOAD])] * reloading],
        vehicles,
        list(np.rint(np.minimum(cost * money, _NO_PATH)).astype(np.int64)),
        list(_round_up(time * tick)),
    )


def _farthest(instance: Instance, kind: int, money: float) -> int:
    """PyVRP's distance is our cost, so it can limit a range only if each length costs alike."""
    if (most := instance.vehicle_types[kind].range) == math.inf:
        return int(np.iinfo(np.int64).max)
    if not (price := ratio(instance.road_cost[kind], instance.network.lengths)):
        raise InputError(
            "PyVRP can keep a range only where the cost is in proportion to the length"
        )
    return int(0.999 * most * price * money)  # the rest is for the rounding of each leg


def _loads(instance: Instance, stops: list[int]) -> tuple[Indices, Indices]:
    """`[kind, load]` and `[stop, load]`. A person is one more load, which AVs have no room for."""
    demands = instance.loads[stops]
    units = list(map(_load_scale, instance.capacities.max(axis=0), demands.T))
    capacities = (instance.max_loads * units * (1 + 1e-12)).astype(np.int64)
    loads = np.minimum(_round_up(demands * units * (1 - 1e-10)), capacities.max(axis=0))
    if any(persons := [instance.customers[stop - 1].needs_person for stop in stops]):
        size = capacities[HDV, 0]
        capacities = np.column_stack([capacities, [0, len(stops) * size]])
        loads = np.column_stack([loads, size * np.array(persons)])
    return capacities, loads


def _load_scale(capacity: float, demands: Floats) -> float:
    """One that makes all demands whole, if there is one, so that an exact fit stays a fit."""
    if capacity <= MOST_LOAD and np.array_equal(demands, np.rint(demands)):
        return 1.0
    unit = common_tick(demands[demands > 0], capacity, MOST_LOAD)
    return 1 / unit if unit else 10 * _scale(capacity)


def _scale(limit: float) -> float:
    """A power of ten that gives `limit` four digits."""
    return float(10.0 ** (3 - np.floor(np.log10(limit or 1.0))))


def _round_up(values: Floats) -> Indices:
    return np.asarray(np.ceil(np.minimum(values, _NO_PATH) * (1 - 1e-13)), dtype=np.int64)
