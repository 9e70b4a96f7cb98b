"""The instance as the kernels read it."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.clocks import Window, make_windows
from vrpsa_cli.methods.search.core.params import Mode
from vrpsa_cli.problem.instance import HDV, KINDS, Instance
from vrpsa_cli.routing.battery import Battery, make_batteries
from vrpsa_cli.routing.dijkstra import CHEAPEST
from vrpsa_cli.routing.hours import Hours, make_hours
from vrpsa_cli.routing.links import Distances, link_of
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Floats, FourFloats, Indices, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, int64


class Rules(Record):
    horizon: float
    budget: int  # the most controllers on duty
    loads: int  # how many of the four are in use
    handover: float
    waiting: bool
    windows: bool  # some stop has one
    reloading: bool
    ranges: bool  # some kind has one
    optional: bool  # customers may be left out
    rate: float  # a typical cost per unit of time
    flip_rate: float  # of changing a route's kind of vehicle
    # What an engine may change before it starts an annealer anew:
    keep_tours: bool  # routes are only timed again
    stretch: float  # as in `Buffer`
    queueing: float  # how long an AV waits, for each unit of controller time
    usable_hold: float  # the controller time that should fit in a timetable
    hold_price: float  # with priced holds: the price of controller time when that much is in use
    hold_scale: float  # so much more raises that price by a factor of e


class VehicleData(Record):
    available: int
    max_load: FourFloats
    fixed_cost: float
    time_cost: float
    min_paid: float


class StopData(Record):
    demand: FourFloats
    service: float
    price: float  # of leaving it out; infinite if it must be served
    remoteness: float  # the cost of driving to it from the depot


class Problem(NamedTuple):
    mode: Mode
    rules: Rules
    vehicles: Records[VehicleData]  # [kind]
    hours: Records[Hours]  # [kind]
    batteries: Records[Battery]  # [kind]
    stops: Records[StopData]
    windows: RecordTable[Window]  # [clock, stop]
    distances: Distances
    near: Indices  # [stop, rank]: the customer itself, and then the nearest ones


class Drive(NamedTuple):
    """The values of a `Link` as the search plans with them. They outlast its place in the cache."""

    cost: float
    time: float
    hold: float
    fastest: float
    length: float


def make_problem(router: Router, distances: Distances, near: Indices, mode: Mode) -> Problem:
    instance = router.instance
    vehicles = VehicleData.array(len(KINDS))
    for name in ("available", "fixed_cost", "time_cost", "min_paid"):
        vehicles[name] = [getattr(vehicle, name) for vehicle in instance.vehicle_types]
    scales = _load_scales(instance)
    vehicles["max_load"][:, : len(scales)] = scales * instance.max_loads

    stops = StopData.array(len(instance.stops))
    stops["demand"][:, : len(scales)] = scales * instance.loads
    stops["service"], stops["price"] = instance.service, instance.prices
    remoteness = router.measure(HDV, CHEAPEST, instance.depot, instance.stops).cost
    stops["remoteness"] = np.nan_to_num(remoteness, posinf=0.0)
    on_duty = [float(period.controllers > 0) for period in instance.controllers.periods]
    by_duty = any(on_duty) and not mode.exact_timing and (mode.priced_holds or not all(on_duty))
    windows = make_windows(instance, on_duty if by_duty else ())

    rules = Rules.one()
    rules.horizon, rules.budget = instance.horizon, instance.controllers.peak
    rules.handover, rules.waiting = instance.handover, instance.waiting
    rules.windows, rules.reloading = instance.has_windows, instance.reload_time is not None
    rules.optional, rules.rate, rules.loads = instance.has_prices, instance.rate, len(scales)
    rules.usable_hold, rules.hold_scale, rules.ranges = np.inf, 1.0, instance.has_range
    if all(instance.fleet):  # a flip takes the longer, the more stops a route has
        rules.flip_rate = min(mode.flip_rate, 2 * instance.fewest_trips() / len(stops))
    limits = make_hours(instance), make_batteries(instance)
    return Problem(mode, rules, vehicles, *limits, stops, windows, distances, near)


def _load_scales(instance: Instance) -> Floats:
    """All loads share one penalty, so each is scaled to about the total of the first.

    A power of two leaves an exact fit exact.
    """
    totals = instance.loads.sum(axis=0)
    totals[totals == 0] = 1.0
    return np.asarray(2.0 ** np.rint(np.log2(totals[0] / totals)))


@inline
def stop_at(problem: Problem, node: int) -> int:
    """The stop that a node of a route stands for. All depot nodes stand for stop 0."""
    return int64(node if node < len(problem.stops) else 0)


@inline
def drive(problem: Problem, kind: int, a: int, b: int) -> Drive:
    """From stop `a` to stop `b`."""
    link, rules = link_of(problem.distances, kind, a, b), problem.rules
    time = link.time * (1 + rules.stretch) + rules.queueing * link.hold
    return Drive(link.cost, time, link.hold, link.fastest, float(np.float64(link.length)))
