"""Lays out a stop order for timing: its legs, and the times that it must keep at each position."""

from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.battery import Battery, end_trip
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.hours import NO_BREAK, Call, Hours, plan_day
from vrpsa_cli.routing.legs import NO_LEG, Legs, find_leg
from vrpsa_cli.runtime.arrays import Indices, Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64

LATE_TOLERANCE = 1e-10  # as a share of the horizon


class Position(Record):
    """The depot at either end of the route, or a stop or the break between."""

    ahead: float  # the least cost of the rest of the route
    earliest: float  # start of service
    latest: float  # start of service from which the rest of the route can keep its times
    leave: float  # the latest time to drive on
    fastest: float  # the least time of the next leg
    shortest: float  # its least length
    most_used: float  # of the range on arrival, for the rest of the route to keep within it
    recharge: float  # the range that it gets back here
    service: Int32  # its stretch; WAIT, which takes no time, at either end
    leg: Int32  # the next one, in `Legs.legs`
    first: Int32  # that leg's options, in `Legs.options`
    count: Int32
    kept: Int32  # labels that were expanded here
    last_kept: Int32  # the latest of them, or NONE


@inner
def _set_leg(legs: Legs, here: Position, kind: int, a: int, b: int) -> bool:
    """Returns whether there is such a leg."""
    here.leg = find_leg(legs, kind, a, b)
    leg = legs.legs[here.leg]
    here.first, here.count = leg.first, leg.count
    here.fastest, here.shortest = leg.fastest, leg.shortest
    return here.leg != NO_LEG


@inline
def find_legs(legs: Legs, positions: Records[Position], kind: int, stops: Indices) -> bool:
    """Gives each position its window and its next leg. Returns whether all legs exist."""
    size = len(stops)
    for at in range(size + 2):
        here, stop = positions[at], int64(stops[at - 1] if 0 < at <= size else 0)
        here.service = len(legs.stops) if stop == RELOAD and 0 < at <= size else stop
        here.earliest, here.latest = legs.windows[stop, 0], legs.windows[stop, 1]
        if at <= size and not _set_leg(
            legs, here, kind, stop, int64(stops[at] if at < size else 0)
        ):
            return False
    return True


@inline
def frame(
    legs: Legs,
    positions: Records[Position],
    calls: Records[Call],
    hours: Hours,
    kind: int,
    share: float,
) -> int:
    """Narrows the day so that the route keeps its hours. Returns how many positions there are then.

    It goes by the cheapest legs if those will do, and else by the fastest.
    """
    end, blur = len(calls) - 1, LATE_TOLERANCE * legs.store.horizon
    for hurry in range(2):
        for at in range(end + 1):
            here, call = positions[at], calls[at]
            call.service, call.opens, call.closes = (
                legs.stretches[here.service].low,
                here.earliest,
                here.latest,
            )
            call.drive = here.fastest if hurry else legs.options[here.first].low
            call.customer = here.service < len(legs.stops)
        day = plan_day(hours, calls, share)
        if day.warp <= blur:
            break
    positions[0].earliest, positions[end].latest = day.start, day.end
    if day.rest == NO_BREAK:
        return end + 1
    for at in range(end, day.rest - 1, -1):
        positions[at + 1] = positions[at]
    here, rest = positions[day.rest], positions[day.rest + 1]
    if not _set_leg(legs, here, kind, int64(here.service), int64(here.service)):
        return 0
    here.count, rest.service = 1, len(legs.stops) + 1  # only the empty way leads to the break
    rest.earliest = max(0.0, day.end - hours.after - hours.pause)
    rest.latest = day.start + hours.after
    return end + 2


@inline
def set_reserves(legs: Legs, positions: Records[Position], battery: Battery) -> float:
    """Like `set_deadlines`, for the range: it is stretched until the shortest legs keep to it."""
    used = late = 0.0
    for at in range(len(positions)):
        here, reload = positions[at], positions[at].service == len(legs.stops)
        here.most_used, here.recharge = max(battery.reach, used), battery.recharge * reload
        if reload or at == len(positions) - 1:
            used, late = end_trip(battery, used, late)
        used += here.shortest
    for at in range(len(positions) - 2, -1, -1):
        here, after = positions[at], positions[at + 1]
        here.most_used = min(here.most_used, after.most_used - here.shortest + here.recharge)
    return late


@inline
def set_deadlines(legs: Legs, positions: Records[Position]) -> float:
    """Returns the lateness.

    A deadline that even the fastest legs miss is put off until they meet it. The lateness is the
    time warp: a vehicle that is late counts as if it had been just in time from there on.
    """
    time, warped, late = 0.0, 0.0, 0.0
    for at in range(len(positions)):
        here = positions[at]
        here.kept, here.last_kept, here.ahead, closes = 0, NONE, 0.0, here.latest
        time, warped = max(time, here.earliest), max(warped, here.earliest)
        late += max(0.0, warped - closes)
        here.latest, step = max(closes, time), legs.stretches[here.service].low + here.fastest
        time, warped = time + step, min(warped, closes) + step
    for at in range(len(positions) - 2, -1, -1):
        here, after = positions[at], positions[at + 1]
        here.ahead = (
            legs.options[here.first].cost + legs.stretches[after.service].cost + after.ahead
        )
        here.leave = after.latest - here.fastest
        here.latest = min(here.latest, here.leave - legs.stretches[here.service].low)
    return late if late > LATE_TOLERANCE * legs.store.horizon else 0.0
