"""Local search on the stop order of one AV route, against the other routes' use of controllers."""

from functools import cache

import numpy as np

from vrpsa_cli.problem.instance import AV, Interval
from vrpsa_cli.problem.plan import TimedRoute, Tour, costs
from vrpsa_cli.routing.legs import COMPLETE, Legs
from vrpsa_cli.routing.planner import FORBIDDING, Planner
from vrpsa_cli.routing.timing import Timer, time_route
from vrpsa_cli.routing.usage import Moment, Piece, blocked_pieces
from vrpsa_cli.routing.warm_up import prepare_timing, tiny_planner
from vrpsa_cli.runtime.arrays import Floats, Indices, Records
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.jit import compile_once, inner, int64, kernel

BEAM = 8
PENALTIES = (2.0, 20.0, FORBIDDING)  # of overload; low ones first lead towards orders that fit
# What a move does to a run of stops. Short runs get only the first few, since the rest repeat them.
REVERSE, FIRST_TO_END, LAST_TO_FRONT, FIRST_TWO_TO_END = MOVES = range(4)
MOVE_COUNT = len(MOVES)


def best_route(
    planner: Planner,
    cost: Floats,
    stops: list[int],
    blocked: list[Interval],
    ceiling: float,
    clock: Clock,
) -> TimedRoute | None:
    """The cheapest AV route up to `ceiling`: in either direction, and given time in any order.

    `cost` holds the AV's cheapest legs, as `[from stop, to stop]`.
    """
    found = [planner.route(Tour(AV, order), blocked) for order in (stops, stops[::-1])]
    for penalty in PENALTIES:
        if not clock.expired:
            stops = _descend(planner, cost, stops, blocked_pieces(blocked), penalty, ceiling, clock)
            found.append(planner.route(Tour(AV, stops), blocked))
    found_costs = [(costs(planner.instance, [route]).routing, route) for route in found if route]
    least, route = min(found_costs, key=lambda pair: pair[0], default=(np.inf, None))
    return route if least <= ceiling else None


@cache
def prepare_reordering() -> None:
    prepare_timing()
    compile_once(
        "re-routing",
        [_improve_from],
        lambda: best_route(tiny_planner(), np.zeros((3, 3)), [1, 2], [], np.inf, Clock(3600)),
    )


def _descend(
    planner: Planner,
    cost: Floats,
    stops: list[int],
    pieces: Records[Piece],
    penalty: float,
    ceiling: float,
    clock: Clock,
) -> list[int]:
    """Goes round the positions until no move from any of them improves the order."""
    timing = planner.time(Tour(AV, stops), pieces, penalty)
    value = min(timing.value + penalty * planner.instance.rate * timing.late, 1.2 * ceiling)
    order, trial = np.array([stops, stops], dtype=np.int32)
    data = planner.legs, planner.timer, pieces, planner.schedule, cost
    planner.set_effort(BEAM, COMPLETE)
    first = unchanged = 0
    while unchanged < len(order) and not clock.expired:
        better = _improve_from(*data, order, trial, first, value)
        unchanged = 0 if better < value else unchanged + 1
        value, first = better, (first + 1) % len(order)
    return [int(stop) for stop in order]


@inner
def _apply(order: Indices, trial: Indices, first: int, last: int, move: int) -> None:
    """Writes the order to `trial`, with a move applied to the run from `first` to `last`."""
    length = last - first + 1
    for at in range(len(order)):
        trial[at] = order[at]
    for at in range(length):
        if move == REVERSE:
            source = length - 1 - at
        elif move == FIRST_TO_END:
            source = at + 1
        elif move == LAST_TO_FRONT:
            source = at + length - 1
        else:
            source = at + 2
        trial[first + at] = order[first + source % length]


@kernel
def _improve_from(
    legs: Legs,
    timer: Timer,
    pieces: Records[Piece],
    schedule: Records[Moment],
    cost: Floats,
    order: Indices,
    trial: Indices,
    first: int,
    value: float,
) -> float:
    """Applies to `order` each improving move that starts at `first`; `trial` is scratch space.

    The value of an order is its cost plus penalties on overload and lateness. Returns the new one.
    """
    query, size = timer.query, len(order)
    for last in range(first, size):
        for move in range(min(MOVE_COUNT, max(1, last - first))):
            _apply(order, trial, first, last, move)
            least = cost[0, trial[0]] + cost[trial[size - 1], 0]
            for at in range(1, size):
                least += cost[trial[at - 1], trial[at]]
            query.limit = value * (1 - 1e-9)
            if least >= query.limit:
                continue
            timing = time_route(legs, timer, pieces, int64(AV), trial, schedule)
            if timing.value + query.overload_penalty * timing.late < query.limit:
                value = timing.value + query.overload_penalty * timing.late
                for at in range(size):
                    order[at] = trial[at]
    return value
