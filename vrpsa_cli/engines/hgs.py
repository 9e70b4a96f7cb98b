"""HGS-CVRP (Vidal, 2022) through hygese, guarded against the inputs on which it fails.

Where hygese is not installed, PyVRP solves the same problem.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

INSTALLED = find_spec("hygese") is not None  # it has no wheel for some systems
STAND_IN = "hygese is not installed, so PyVRP took the place of HGS"
SECONDS_PER_STOP = 8e-6  # about what one iteration takes for each customer
OTHER_SEED = 2**31 - 2  # in place of 0, which HGS takes for 1


class Answer(NamedTuple):
    routes: list[list[int]]
    repeatable: bool  # it ended on its iteration limit, not on the clock


def solve_cvrp(
    cost: Floats,
    demands: Floats,
    capacity: float,
    clock: Clock,
    *,
    patience: int,
    seed: int,
    vehicles: int | None = None,
    xy: Floats | None = None,
) -> Answer | None:
    """Routes over stops 1 to n, or None if HGS finds none in time.

    It stops after `patience` iterations without progress. HGS cannot have both that limit and a
    time limit, so it runs in a child: briefly on time, for a fallback, and then on iterations.
    """
    size = len(demands) - 1
    vehicles = min(size, _enough(demands, capacity) if vehicles is None else vehicles)
    if vehicles < min(1, size) or demands.max() > capacity or demands.sum() > vehicles * capacity:
        return None  # HGS would crash
    if size <= 1 or not cost.any():  # HGS would hang or crash, and any packing is optimal
        routes = first_fit(demands, capacity)
        return Answer(routes, True) if len(routes) <= vehicles else None
    if not INSTALLED:
        return _by_pyvrp(cost, demands, capacity, vehicles, clock, patience, seed)
    import hygese

    data = _scaled(cost, demands, capacity, xy) | {"num_vehicles": vehicles}
    # HGS prices overload, and can settle for a very small one. In whole percents none is small.
    percents = np.minimum(np.ceil(100 * demands / capacity), 100)
    coarse = _scaled(cost, percents, 100, xy) | {"num_vehicles": vehicles}
    population = int(np.clip(patience // 40, 2, 25))
    expected = SECONDS_PER_STOP * size * max(1, size / 150) * (2 * patience + 12 * population)

    def run(data: dict[str, object], **limit: float) -> list[list[int]]:
        swap_star = xy is not None
        settings = hygese.AlgorithmParameters(
            seed=seed or OTHER_SEED,
            mu=population,
            nbElite=min(4, population - 1),
            useSwapStar=swap_star,
            **limit,
        )
        routes: list[list[int]] = hygese.Solver(settings, verbose=False).solve_cvrp(data).routes
        served = sorted(stop for route in routes for stop in route) == list(range(1, size + 1))
        return routes if served and all(demands[r].sum() <= capacity for r in routes) else []

    def attempts() -> Iterator[Answer]:
        if routes := run(data, timeLimit=min(clock.left, expected) / 20):
            yield Answer(routes, False)
        for loads in (data, coarse) if percents.sum() <= 100 * vehicles else (data,):
            repeatable = expected < 0.6 * clock.left
            limit = (
                {"nbIter": patience} if repeatable else {"timeLimit": max(1e-3, 0.7 * clock.left)}
            )
            if found := run(loads, **limit):
                yield Answer(found, repeatable)
                return
        if not routes and len(packed := first_fit(demands, capacity)) <= vehicles:
            yield Answer(packed, repeatable)

    return isolated(attempts, clock)


def _by_pyvrp(
    cost: Floats,
    demands: Floats,
    capacity: float,
    vehicles: int,
    clock: Clock,
    patience: int,
    seed: int,
) -> Answer | None:
    from vrpsa_cli.engines.pyvrp_fleet import solve_plain

    def attempt() -> Iterator[Answer]:
        soft = clock.share(0.9)
        found = solve_plain(cost, demands, capacity, vehicles, soft, patience=patience, seed=seed)
        if len(routes := found or first_fit(demands, capacity)) <= vehicles:
            yield Answer(routes, not soft.expired)

    return isolated(attempt, clock, grace=0.5)


def first_fit(demands: Floats, capacity: float) -> list[list[int]]:
    """First-fit decreasing: a packing that ignores distance."""
    loads = np.zeros(len(demands))
    routes: dict[int, list[int]] = {}
    for stop in np.argsort(-demands[1:], kind="stable") + 1:
        route = int(np.argmax(loads + demands[stop] <= capacity))
        loads[route] += demands[stop]
        routes.setdefault(route, []).append(int(stop))
    return list(routes.values())


def _enough(demands: Floats, capacity: float) -> int:
    """As good as no limit. HGS's own default can be too few for any packing."""
    return int(1.3 * len(first_fit(demands, capacity))) + 3


def _scaled(cost: Floats, demands: Floats, capacity: float, xy: Floats | None) -> dict[str, object]:
    """HGS crashes unless the largest distance and demand lie between 0.1 and 100,000.

    Scaling by powers of two is exact.
    """
    if not demands.any():
        demands, capacity = np.minimum(np.arange(len(demands)), 1.0), len(demands)
    unit = 2.0 ** np.floor(np.log2(32 / demands.max()))
    data: dict[str, object] = {
        "distance_matrix": cost * 2.0 ** np.floor(np.log2(256 / cost.max())),
        "demands": demands * unit,
        "vehicle_capacity": min(capacity, 2 * demands.sum()) * unit,
    }
    if xy is not None:
        data["x_coordinates"], data["y_coordinates"] = (xy - xy.min(axis=0)).T
    return data
