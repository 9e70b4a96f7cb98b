"""The search's moves. They work on the distance tables alone; timing comes later, if at all."""

from vrpsa_cli.methods.search.recreate import recreate
from vrpsa_cli.methods.search.ruin import ruin
from vrpsa_cli.methods.search.state import (
    Draft,
    Problem,
    below,
    position_of,
    refresh,
    touch,
    uniform,
)
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.jit import inline, inner, int64

# The shares of the first three moves. The rest only ruin and recreate.
REVERSE_RATE = 0.02
FLIP_RATE = 0.2
TAIL_RATE = 0.05
TAIL_PARTNERS = 12  # the nearest customers, among which a tail swap picks
REPAIR_RATE = 0.7  # how often ruin and recreate follows a flip or a tail swap
OPEN_RATE = 0.04  # how often recreation must open a route
ALSO_RETIME_RATE = 0.1  # how often one more AV route is timed again
# Insertion guesses the cost of controller time, and of time past the horizon, with random weights
# up to these multiples of the typical cost per unit of time.
HOLD_WEIGHT = 4.0
TIME_WEIGHT = 0.5


@inner
def reverse(draft: Draft, index: int, first: int, last: int) -> None:
    stops = draft.stops[index]
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1
    touch(draft, index)


@inner
def flip(problem: Problem, draft: Draft, index: int) -> None:
    """Gives a route the other kind of vehicle, even if the fleet has none to spare."""
    route = draft.routes[index]
    draft.used[route.kind] -= 1
    route.kind = 1 - route.kind
    draft.used[route.kind] += 1
    touch(draft, index)
    refresh(problem, route, draft.stops[index])


@inner
def swap_tails(problem: Problem, draft: Draft, stop: int, other: int) -> None:
    """Lets `other` follow `stop` by exchanging the ends of their routes (2-opt*).

    Within one route it reverses the stops between them (2-opt).
    """
    one, two = int64(draft.route_of[stop]), int64(draft.route_of[other])
    a, b, a_stops, b_stops = (
        draft.routes[one],
        draft.routes[two],
        draft.stops[one],
        draft.stops[two],
    )
    if one != two and uniform(draft.state) < 0.5:
        reverse(draft, two, int64(0), b.length - 1)
    a_cut, b_cut = position_of(a_stops, stop) + 1, position_of(b_stops, other)
    if one == two:
        reverse(draft, one, min(a_cut, b_cut + 1), max(a_cut - 1, b_cut))
        return
    a_tail, b_tail = a.length - a_cut, b.length - b_cut
    if max(a_cut + b_tail, b_cut + a_tail) > len(a_stops):
        return
    for at in range(max(a_tail, b_tail)):
        moving = a_stops[a_cut + at] if at < a_tail else NONE
        if at < b_tail:
            a_stops[a_cut + at] = b_stops[b_cut + at]
            draft.route_of[a_stops[a_cut + at]] = one
        if moving != NONE:
            b_stops[b_cut + at] = moving
            draft.route_of[moving] = two
    a.length, b.length = a_cut + b_tail, b_cut + a_tail
    if b.length == 0:
        draft.used[b.kind] -= 1
    touch(draft, one)
    touch(draft, two)
    refresh(problem, a, a_stops)
    refresh(problem, b, b_stops)


@inline
def _random_route(draft: Draft, kind: int) -> int:
    """A route of one kind, or NONE if none is in use."""
    skip = below(draft.state, draft.used[kind])
    for index in range(len(draft.routes)):
        if draft.routes[index].length and draft.routes[index].kind == kind:
            if skip == 0:
                return index
            skip -= 1
    return NONE


@inline
def _change_vehicle(problem: Problem, draft: Draft, index: int) -> bool:
    """Flips a route, and often one of the other kind in exchange. Returns whether it could."""
    other_kind = 1 - int64(draft.routes[index].kind)
    partner = _random_route(draft, other_kind)
    none_free = draft.used[other_kind] >= problem.fleet[other_kind]
    if partner != NONE and (none_free or uniform(draft.state) < 0.5):
        flip(problem, draft, partner)
    elif none_free:
        return False
    flip(problem, draft, index)
    return True


@inner
def retime_others(draft: Draft, least: int) -> None:
    """Marks at least `least` random AV routes to be timed again."""
    while draft.used[AV] and (least > 0 or uniform(draft.state) < ALSO_RETIME_RATE):
        touch(draft, _random_route(draft, int64(AV)))
        least -= 1


@inner
def perturb(problem: Problem, draft: Draft) -> bool:
    """Makes one random change. Returns whether it left a plan with a place for every customer."""
    state, rate = draft.state, problem.rules.rate
    stop, roll = 1 + below(state, len(problem.demand) - 1), uniform(state)
    index = int64(draft.route_of[stop])
    if roll < REVERSE_RATE:
        reverse(draft, index, int64(0), draft.routes[index].length - 1)
        return True
    if roll < REVERSE_RATE + FLIP_RATE:
        if not _change_vehicle(problem, draft, index):
            return False
    elif roll < REVERSE_RATE + FLIP_RATE + TAIL_RATE:
        rank = below(state, min(problem.near.shape[1], TAIL_PARTNERS))
        swap_tails(problem, draft, stop, int64(problem.near[stop, rank]))
    if state.touched and uniform(state) > REPAIR_RATE:
        return True
    state.hold_weight = HOLD_WEIGHT * rate * max(0.0, 1.3 * uniform(state) - 0.3)  # often none
    state.time_weight = TIME_WEIGHT * rate * uniform(state)
    ruin(problem, draft, stop)
    return recreate(problem, draft, uniform(state) < OPEN_RATE)
