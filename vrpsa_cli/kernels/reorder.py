"""Local search on the stop order of one AV route, against fixed controller usage."""

from vrpsa_cli.kernels.jit import inner, int64, kernel
from vrpsa_cli.kernels.legs import Legs
from vrpsa_cli.kernels.timing import Timer, time_route
from vrpsa_cli.problem.instance import AV, Array

MOVES = 4  # reverse a run of stops, or move its first one, its last one or its first two


@inner
def _apply(order: Array, trial: Array, first: int, last: int, move: int) -> None:
    length = last - first + 1
    for at in range(len(order)):
        trial[at] = order[at]
    for at in range(length):
        shift = (1, length - 1, 2)[move - 1]
        trial[first + at] = order[last - at] if move == 0 else order[first + (at + shift) % length]


@kernel
def improve_order(
    legs: Legs,
    timer: Timer,
    pieces: Array,
    cost: Array,
    orders: Array,
    schedule: Array,
    first: int,
    value: float,
) -> float:
    """Applies to `orders[0]` each improving move that starts at `first`; `orders[1]` is scratch.

    The value of an order is its cost plus the priced overload and lateness. Returns the new one.
    """
    order, trial, query = orders[0], orders[1], timer.query[0]
    size = len(order)
    for last in range(first, size):
        for move in range(min(MOVES, max(1, last - first))):
            _apply(order, trial, first, last, move)
            least = cost[0, trial[0]] + cost[trial[size - 1], 0]
            for at in range(1, size):
                least += cost[trial[at - 1], trial[at]]
            query.limit = value * (1 - 1e-9)
            if least >= query.limit:
                continue
            timing = time_route(legs, timer, pieces, int64(AV), trial, size, schedule)
            if timing.value + query.price * timing.late < query.limit:
                value = timing.value + query.price * timing.late
                for at in range(size):
                    order[at] = trial[at]
    return value
