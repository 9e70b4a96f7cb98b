"""The instance as the kernels read it."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.clocks import Window, make_windows
from vrpsa_cli.methods.search.params import MOVES, PENALTIES, RECREATE, Mode
from vrpsa_cli.problem.instance import HDV, KINDS, RELOAD
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Float32, Indices, Int32, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, int64


class Rules(Record):
    horizon: float
    budget: int  # the most controllers on duty
    handover: float
    waiting: bool
    windows: bool  # some stop has one, or the hours of duty act like one
    duty_start: float  # of the first shift
    duty_end: float  # of the last
    reloading: bool
    reload_time: float
    optional: bool  # customers may be left out
    unserved_cost: float
    highest_penalty: float  # as a factor on each penalty's scale
    stretch: float  # without exact timing: as in `Buffer`
    speedup_cost: float  # per unit of lateness that faster legs, or no buffer, would avoid
    rate: float  # a typical cost per unit of time
    load_rate: float  # a typical cost per unit of load


class VehicleData(Record):
    available: int
    max_load: float
    fixed_cost: float
    time_cost: float


class StopData(Record):
    demand: float
    service: float
    remoteness: float  # the cost of driving to it from the depot


class NearCost(Record):
    """Of the links between a stop and a near one, with costs rounded up. Filled in on first use."""

    there: Float32
    back: Float32
    hold_there: Float32
    hold_back: Float32
    stamp: Int32  # as in `Distances`


class Problem(NamedTuple):
    mode: Mode
    rules: Rules
    vehicles: Records[VehicleData]  # [kind]
    stops: Records[StopData]
    windows: RecordTable[Window]  # [clock, stop]
    distances: Distances
    near: Indices  # [stop, rank]: the nearest customers, itself first
    near_costs: RecordTable[NearCost]  # [kind * stops + stop, rank]


def make_problem(router: Router, distances: Distances, near: Indices, mode: Mode) -> Problem:
    instance = router.instance
    vehicles = VehicleData.array(len(KINDS))
    vehicles[:] = [
        (v.available, v.max_load, v.fixed_cost, v.time_cost) for v in instance.vehicle_types
    ]

    stops = StopData.array(len(instance.stops))
    stops["demand"], stops["service"] = instance.demands, instance.service
    stops["service"][0] = 0.0  # reloads are part of links
    windows = make_windows(instance, by_duty=not mode.exact_timing)
    remoteness = router.measure(HDV, CHEAPEST, instance.depot, instance.stops).cost
    stops["remoteness"] = np.nan_to_num(remoteness, posinf=0.0)

    rules = Rules.one()
    rules.horizon, rules.budget = instance.horizon, instance.controllers.peak
    rules.handover, rules.waiting = instance.handover, instance.waiting
    rules.duty_start, rules.duty_end = instance.controllers.span
    rules.windows = instance.has_windows or len(windows) > 1
    rules.reloading, rules.reload_time = instance.reload_time is not None, instance.service[RELOAD]
    rules.optional = instance.unserved_cost is not None
    rules.unserved_cost = instance.unserved_cost or 0.0
    typical_cost, lump = stops["remoteness"].mean() or 1.0, max(instance.fixed_cost)
    rules.highest_penalty = PENALTIES.highest * (1 + (lump + rules.unserved_cost) / typical_cost)
    rules.speedup_cost = instance.rate
    rules.rate, rules.load_rate = instance.rate, typical_cost / (instance.demands.mean() or 1.0)

    # A flip takes the longer, the more stops a route has. Noise helps only small instances.
    flip_rate = MOVES.flips_per_route * instance.fewest_trips() / len(stops)
    mode = mode._replace(
        flip_rate=min(mode.flip_rate, flip_rate) if all(instance.fleet) else 0.0,
        dissolve_rate=mode.dissolve_rate if lump else 0.0,
        noise_rate=min(mode.noise_rate, RECREATE.noise_scale / len(stops) ** 2),
    )
    near_costs = NearCost.table(len(KINDS) * len(stops), near.shape[1])
    return Problem(mode, rules, vehicles, stops, windows, distances, near, near_costs)


@inline
def stop_at(problem: Problem, node: int) -> int:
    """The stop that a node of a route stands for. All depot nodes stand for stop 0."""
    return int64(node if node < len(problem.stops) else 0)
