"""An instance: its customers, vehicles and rules. Stops are referred to by position."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.problem.controllers import Controllers
from vrpsa_cli.problem.network import Id, Network
from vrpsa_cli.problem.parsers import short_clock
from vrpsa_cli.problem.roster import Roster, Shift, periods
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices
from vrpsa_cli.words import duration

Interval: TypeAlias = tuple[float, float]
Load: TypeAlias = float | tuple[float, ...]  # several, such as crates and kilograms
Vehicle: TypeAlias = Literal["av", "hdv"]

AV, HDV = 0, 1
KINDS = (AV, HDV)
VEHICLES: tuple[Vehicle, Vehicle] = ("av", "hdv")
RELOAD = 0  # among the stops of a route, the depot stands for a reload
MOST_LOADS = 4
LOAD_TOLERANCE = 1e-13  # relative; it only absorbs the rounding in sums such as 0.1 + 0.2
RANGE_TOLERANCE = 1e-6  # relative


def amounts(load: Load) -> tuple[float, ...]:
    return load if isinstance(load, tuple) else (load,)


def load_text(load: Load, form: str = ".15g") -> str:
    return " / ".join(format(amount, form) for amount in amounts(load))


class Customer(NamedTuple):
    id: Id
    node: int
    demand: Load
    service_time: float | None = None
    window: Interval | None = None  # the earliest and the latest start of service
    needs_person: bool = False  # only an HDV may serve it
    note: str = ""  # for the dispatch sheets, such as an address
    unserved_cost: float | None = None  # in place of the instance's
    required: bool = False  # it must be served, even if the instance has a price


class VehicleType(NamedTuple):
    """What all vehicles of one kind share."""

    available: int
    capacity: Load
    fixed_cost: float  # for each one that is dispatched
    time_cost: float = 0.0  # per unit of time, from the start of a route to its end
    min_paid: float = 0.0  # that is paid for at least this long
    max_duration: float = math.inf  # of a route
    range: float = math.inf  # the length that it can drive when it is full, as it is at its start
    recharge: float = 0.0  # the range that each reload gives back


class BreakRule(NamedTuple):
    """A driver takes at most one break, and works no longer than `after` before or after it."""

    after: float
    length: float


NO_BREAKS = BreakRule(math.inf, 0.0)


class Reference(NamedTuple):
    """The paper's yardsticks: f2, f1 and the duration of the longest route behind f2."""

    hdv_cost: float | None = None
    av_cost: float | None = None
    longest_hdv_route: float | None = None


@dataclass(frozen=True, eq=False)
class Instance:
    """A VRP-SA instance. A `kind` of vehicle is `AV` or `HDV`."""

    name: str
    network: Network = field(repr=False)
    depot: int
    customers: tuple[Customer, ...] = field(repr=False)
    vehicle_types: tuple[VehicleType, ...]  # [kind]
    av_cost_factor: tuple[float, float]  # on AV-enabled roads, on ordinary roads
    horizon: float
    budget: int  # solvers read `controllers`
    time_factor: tuple[float, float] = (1.0, 1.0)
    reference: Reference = field(default_factory=Reference)
    source: dict[str, Any] = field(default_factory=dict, repr=False)
    waiting: bool = False  # whether a vehicle may stand at a stop for longer than it serves
    handover: float = 0.0  # the time that a controller needs to take over an AV
    day_start: int | None = None  # the clock at time 0, in seconds after midnight
    roster: Roster | None = None  # without one, `budget` controllers stay all day
    unserved_cost: float | None = None  # for a customer left out, unless it has its own price
    reload_time: float | None = None  # without it, each vehicle makes one trip
    break_rule: BreakRule | None = None  # for HDVs

    @property
    def tolerance(self) -> float:
        """How far two times may differ and still count as equal."""
        return 1e-6 * self.horizon

    @property
    def grace(self) -> float:
        """The checker forgives a tolerance at each end of any part of a route, and one within."""
        return 3 * self.tolerance

    @property
    def longest_route(self) -> float:
        return self.horizon + self.grace

    def when(self, time: float) -> str:
        """A time for messages: by the clock, if the day has one."""
        if self.day_start is None or not abs(time) < 1e9:
            return f"{time:.9g}"
        return short_clock(self.day_start + time)

    @property
    def has_clock(self) -> bool:
        """Whether times are known to be seconds."""
        return self.network.geographic or self.day_start is not None

    def day_in_words(self) -> str:
        if self.day_start is None:
            return f"horizon {duration(self.horizon, self.has_clock)}"
        return f"day from {self.when(0)} to {self.when(self.horizon)}"

    def with_vehicles(self, **by_kind: Sequence[Any]) -> Instance:
        """A copy with other fields of `VehicleType`, such as `available=(3, 0)`."""
        changed = tuple(
            own._replace(**{name: values[kind] for name, values in by_kind.items()})
            for kind, own in enumerate(self.vehicle_types)
        )
        return replace(self, vehicle_types=changed)

    @property
    def fleet(self) -> tuple[int, int]:
        """How many vehicles there are of each kind."""
        return self.vehicle_types[AV].available, self.vehicle_types[HDV].available

    @property
    def kinds(self) -> list[int]:
        """The kinds of which the fleet has any."""
        return [kind for kind in KINDS if self.fleet[kind]]

    @property
    def fixed_cost(self) -> tuple[float, ...]:
        return tuple(vehicle.fixed_cost for vehicle in self.vehicle_types)

    @property
    def time_cost(self) -> tuple[float, ...]:
        return tuple(vehicle.time_cost for vehicle in self.vehicle_types)

    @property
    def breaks(self) -> tuple[BreakRule, BreakRule]:
        """`[kind]`"""
        return NO_BREAKS, self.break_rule or NO_BREAKS

    @property
    def longest_day(self) -> tuple[float, ...]:
        """`[kind]`: the most that a route may last, even with a break."""
        pairs = zip(self.vehicle_types, self.breaks)
        return tuple(min(own.max_duration, 2 * rule.after + rule.length) for own, rule in pairs)

    @property
    def entry_cost(self) -> tuple[float, ...]:
        """What a vehicle of each kind costs as soon as it goes."""
        return tuple(own.fixed_cost + own.time_cost * own.min_paid for own in self.vehicle_types)

    @cached_property
    def capacities(self) -> Floats:
        """`[kind, load]`"""
        return np.array([amounts(vehicle.capacity) for vehicle in self.vehicle_types], np.float64)

    @property
    def max_loads(self) -> Floats:
        """The capacities as solvers use them: inside the checker's tolerance."""
        return self.capacities * (1 + LOAD_TOLERANCE / 2)

    @cached_property
    def capacity(self) -> float:
        """That of the larger kind, for the parts that know only one load."""
        return float(self.capacities[:, 0].max())

    @cached_property
    def controllers(self) -> Controllers:
        """More than there are AVs are of no use."""
        most = self.budget if self.roster is None else min(self.budget, self.fleet[AV])
        return Controllers(periods(self.roster, most, self.horizon), self.handover)

    @property
    def on_duty(self) -> list[Shift]:
        """How many controllers there are in each period of the day."""
        return periods(self.roster, self.budget, self.horizon)

    @cached_property
    def stops(self) -> Indices:
        """The node of each stop. Stop 0 is the depot, and stop `i` is `customers[i - 1]`."""
        return np.array([self.depot, *(c.node for c in self.customers)], dtype=np.int64)

    @cached_property
    def stop_index(self) -> dict[Id, int]:
        """The stop of each customer id."""
        return {customer.id: stop for stop, customer in enumerate(self.customers, 1)}

    @cached_property
    def loads(self) -> Floats:
        """`[stop, load]`: the demands."""
        nothing = (0.0,) * self.capacities.shape[1]
        return np.array([nothing, *(amounts(c.demand) for c in self.customers)], dtype=np.float64)

    @cached_property
    def demands(self) -> Floats:
        """The demand of each stop, for the parts that know only one load."""
        return self.loads[:, 0].copy()

    @cached_property
    def prices(self) -> Floats:
        """What it costs to leave out each stop; infinite for one that must be served."""
        usual = np.inf if self.unserved_cost is None else self.unserved_cost
        own = (
            np.inf if c.required else usual if c.unserved_cost is None else c.unserved_cost
            for c in self.customers
        )
        return np.array([np.inf, *own], dtype=np.float64)

    @cached_property
    def has_prices(self) -> bool:
        """Whether plans may leave out customers."""
        return self.unserved_cost is not None or bool(np.isfinite(self.prices).any())

    @cached_property
    def required(self) -> Indices:
        """The stops of the customers that must be served."""
        return np.flatnonzero(np.isinf(self.prices))[1:]

    @cached_property
    def service(self) -> Floats:
        """The service time of each stop. That of the depot is a reload's."""
        return np.array([self.reload_time or 0.0, *(c.service_time or 0.0 for c in self.customers)])

    @cached_property
    def earliest(self) -> Floats:
        """The earliest start of service at each stop."""
        return np.array([0.0, *(c.window[0] if c.window else 0.0 for c in self.customers)])

    @cached_property
    def latest(self) -> Floats:
        """The latest start of service at each stop; infinite without a window."""
        return np.array([np.inf, *(c.window[1] if c.window else np.inf for c in self.customers)])

    @cached_property
    def has_windows(self) -> bool:
        return any(customer.window for customer in self.customers)

    @cached_property
    def has_timed_stops(self) -> bool:
        """Whether there are service times or windows."""
        return self.has_windows or bool(self.service[1:].any())

    @property
    def has_standing(self) -> bool:
        """Whether routes need more than one time for each node."""
        pauses = self.reload_time is not None or self.break_rule is not None
        return self.waiting or self.has_timed_stops or pauses

    @property
    def positions(self) -> Floats | None:
        """Where the stops are, if that is known for all."""
        xy = self.network.xy[self.stops]
        return None if np.isnan(xy).any() else xy

    @cached_property
    def road_cost(self) -> Floats:
        """The routing cost of each edge, for each kind of vehicle."""
        net = self.network
        return np.stack([net.cost * np.where(net.av_enabled, *self.av_cost_factor), net.cost])

    @cached_property
    def road_time(self) -> Floats:
        """The least and the most time on each edge, as `[kind, 0 or 1, edge]`."""
        net = self.network
        factors = np.ones((2, 2, len(net.time)))
        factors[AV] = np.array(self.time_factor)[:, None]
        for edge, factor in net.time_factor.items():
            factors[AV, :, edge] = factor
        return np.asarray(factors * net.time)

    @cached_property
    def driving_cost(self) -> Floats:
        """`[kind, edge]`: what paths minimise. It is the routing and the time cost at top speed."""
        return np.asarray(self.road_cost + np.array(self.time_cost)[:, None] * self.road_time[:, 0])

    @cached_property
    def road_hold(self) -> Floats:
        """The least controller time of an AV on each edge."""
        return np.where(self.needs_controller[AV], self.road_time[AV, 0], 0.0)

    @cached_property
    def contested(self) -> bool:
        """Whether an AV can ever find no controller free when it needs one."""
        fewest = min(period.controllers for period in self.controllers.periods)
        return fewest < self.fleet[AV] and not self.network.av_enabled.all()

    @property
    def has_range(self) -> bool:
        return any(vehicle.range < math.inf for vehicle in self.vehicle_types)

    @cached_property
    def road_length(self) -> Floats:
        """`[kind, edge]`: what it takes of the range; 0 for a kind that has no such limit."""
        return np.outer([own.range < math.inf for own in self.vehicle_types], self.network.lengths)

    @cached_property
    def rate(self) -> float:
        """A typical cost per unit of time."""
        net = self.network
        routing = float(net.cost.sum() / net.time.sum()) if len(net.tail) else 1.0
        return routing + max(self.time_cost)

    @cached_property
    def needs_controller(self) -> Flags:
        """`[kind, edge]`: AVs do, on ordinary roads."""
        ordinary = ~self.network.av_enabled
        return np.stack([ordinary, np.zeros_like(ordinary)])

    @cached_property
    def can_drive(self) -> Flags:
        """`[kind, edge]`: with no controllers, AVs keep to their own roads."""
        allowed = np.asarray(~self.needs_controller | (self.controllers.peak > 0))
        allowed[AV, list(self.network.av_closed)] = False
        return allowed

    @cached_property
    def can_carry(self) -> Flags:
        """`[kind, stop]`: the demand fits in an empty vehicle, as the checker sees it."""
        fits = self.loads <= self.capacities[:, None] * (1 + LOAD_TOLERANCE)
        return np.asarray(fits.all(axis=2))

    @cached_property
    def can_serve(self) -> Flags:
        """`[kind, stop]`"""
        allowed = self.can_carry.copy()
        allowed[AV, 1:] &= np.array([not c.needs_person for c in self.customers], dtype=bool)
        return allowed

    def can_take(self, kind: int, stops: list[int]) -> bool:
        """Whether a kind may serve and carry the stops. Ask before a route changes its kind."""
        largest = (self.capacities[kind] >= self.capacities).all()
        fits = largest or (self.heaviest_trip(stops) <= self.max_loads[kind]).all()
        return bool(fits and self.can_serve[kind, stops].all())

    def heaviest_trip(self, stops: list[int]) -> Floats:
        """`[load]`: the most of each that a tour carries at once."""
        trips = np.split(self.loads[stops], np.flatnonzero(np.equal(stops, RELOAD)))
        sums = [[math.fsum(load) for load in trip.T] for trip in trips]
        return np.asarray(np.max(sums, axis=0))

    def fewest_trips(self) -> int:
        """A lower bound on the number of trips, if all customers are served."""
        needed = np.ceil((self.loads.sum(axis=0) / self.capacities.max(axis=0)).max() * (1 - 1e-12))
        return max(int(needed), min(1, len(self.customers)))

    def most_stops(self) -> int:
        """The paper's k: the most customers that fit in one vehicle."""
        if self.reload_time is not None:
            return len(self.customers)
        loads = np.cumsum(np.sort(self.loads[1:], axis=0), axis=0)
        return int((loads <= self.capacities.max(axis=0) * (1 + 1e-12)).all(axis=1).sum())
