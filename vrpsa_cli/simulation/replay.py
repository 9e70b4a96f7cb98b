"""One day of a plan under delays, with controllers that answer first come, first served.

Once a call is answered, all that the AV does until its next call is known, and so is the time at
which it lets the controller go. So calls are the only events.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.heap import Heap, pop, push
from vrpsa_cli.runtime.arrays import Floats, Indices, Int32, Record, Records
from vrpsa_cli.runtime.draws import uniform
from vrpsa_cli.runtime.jit import inline, int64, kernel


class Step(Record):
    """A service, a break, or roads of one leg that all need a controller or none."""

    start: float  # it does not begin before this
    length: float  # as planned
    leave: float  # the vehicle does not go on before this
    latest: float  # it is late if it begins after this
    factor: Int32  # which of the day's factors stretches it; NONE for a break
    held: bool
    drives: bool
    alone: bool  # an AV drives it without a controller, and so may call for help


class VehicleState(Record):
    first: int  # its steps
    end: int
    at: int  # the next one
    time: float  # when it would begin that, or go on with it
    driven: float  # of that step, before it called for help
    until_assist: float  # the time that it will drive alone before it next does so
    random: int  # the state of its own generator, so that its assists are alike in every row


class Day(Record):
    """What one day came to."""

    calls: int
    late_stops: int
    late_returns: int
    taken: float  # controller time


class Fleet(NamedTuple):
    steps: Records[Step]
    vehicles: Records[VehicleState]
    departures: Floats  # [vehicle]
    calls: Heap  # of vehicles, by the time of their call
    free: Heap  # of controllers, by the time from which they are free
    handover: float
    horizon: float
    assist_every: float  # infinite without assists
    assist_time: float
    blur: float  # a wait or a lateness up to this is none: the checker allows it in a plan


@inline
def _drive_on(
    fleet: Fleet, vehicle: VehicleState, factors: Floats, day: Day, guided: bool
) -> float:
    """Goes on until the vehicle needs a new controller, or is home. Returns its latest release."""
    release = vehicle.time if guided else -np.inf
    while vehicle.at < vehicle.end:
        step = fleet.steps[vehicle.at]
        if step.held and vehicle.time - fleet.handover > release + 1e-10 * fleet.horizon:
            return release
        start = max(vehicle.time, step.start)
        day.late_stops += start > step.latest + fleet.blur
        length = (
            step.length * (1.0 if step.factor == NONE else factors[step.factor]) - vehicle.driven
        )
        if step.alone and vehicle.until_assist < length:
            vehicle.time += vehicle.until_assist
            vehicle.driven += vehicle.until_assist
            return release
        vehicle.until_assist -= length if step.alone else 0.0
        vehicle.time, vehicle.driven = max(start + length, step.leave), 0.0
        if step.held:
            release = vehicle.time
        vehicle.at += 1
    day.late_returns += vehicle.time > fleet.horizon + fleet.blur
    return release


@inline
def _queue_call(fleet: Fleet, calling: int, number: int) -> int:
    """Unless the vehicle is home. Returns how many are calling then."""
    vehicle = fleet.vehicles[number]
    if vehicle.at == vehicle.end:
        return calling
    lead = fleet.handover if fleet.steps[vehicle.at].held else 0.0
    return push(fleet.calls, calling, vehicle.time - lead, number)


@inline
def _replay_day(
    fleet: Fleet, shifts: Floats, factors: Floats, seeds: Indices, day: Day, waits: Floats
) -> None:
    calling = free = int64(0)
    for controller in range(len(shifts)):
        free = push(fleet.free, free, shifts[controller, 0], controller)
    for number in range(len(fleet.vehicles)):
        vehicle = fleet.vehicles[number]
        vehicle.at, vehicle.time = vehicle.first, fleet.departures[number]
        vehicle.random = seeds[number]
        vehicle.until_assist = -fleet.assist_every * np.log(uniform(vehicle))
        _drive_on(fleet, vehicle, factors, day, False)
        calling = _queue_call(fleet, calling, number)
    while calling:
        call, number, calling = pop(fleet.calls, calling)
        ready, controller, free = pop(fleet.free, free)
        while max(ready, call) >= shifts[controller, 1]:  # that one has gone home
            ready, controller, free = pop(fleet.free, free)
        vehicle, wait = fleet.vehicles[number], ready - call if ready > call + fleet.blur else 0.0
        waits[min(day.calls, len(waits) - 1)] = wait
        day.calls += 1
        vehicle.time += wait
        if fleet.steps[vehicle.at].alone:
            vehicle.time -= fleet.assist_time * np.log(uniform(vehicle))
            vehicle.until_assist = -fleet.assist_every * np.log(uniform(vehicle))
        release = _drive_on(fleet, vehicle, factors, day, True)
        day.taken += release - call - wait
        free = push(fleet.free, free, release, controller)
        calling = _queue_call(fleet, calling, number)


@kernel
def replay(
    fleet: Fleet, shifts: Floats, factors: Floats, seeds: Indices, days: Records[Day], waits: Floats
) -> None:
    """Replays a day for each row of `factors`, and writes its calls' waits to `waits`.

    `seeds[day, vehicle]` decide the assists. Waits are lost if a day has more calls than room.
    `shifts` has the start and the end of each controller's. At least one must have no end.
    """
    for number in range(len(days)):
        _replay_day(fleet, shifts, factors[number], seeds[number], days[number], waits[number])
