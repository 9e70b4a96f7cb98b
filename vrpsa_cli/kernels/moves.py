"""The search's moves. They work on the distance tables alone; timing comes later, if at all."""

from vrpsa_cli.kernels.jit import inline, inner, int64
from vrpsa_cli.kernels.sisr import position_of, recreate, ruin
from vrpsa_cli.kernels.state import Draft, Problem, below, refresh, touch, uniform
from vrpsa_cli.problem.instance import AV

REVERSE_RATE = 0.02
FLIP_RATE = 0.2
TAIL_RATE = 0.05
REPAIR_RATE = 0.7  # how often ruin and recreate follows a flip or a tail swap
OPEN_RATE = 0.04  # how often recreation must open a route
ALSO_RETIME_RATE = 0.1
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
    a, b, first, second = draft.routes[one], draft.routes[two], draft.stops[one], draft.stops[two]
    if one != two and uniform(draft.chain[0]) < 0.5:
        reverse(draft, two, int64(0), b.size - 1)
    cut, join = position_of(first, stop) + 1, position_of(second, other)
    if one == two:
        reverse(draft, one, min(cut, join + 1), max(cut - 1, join))
        return
    sizes = cut + b.size - join, join + a.size - cut
    if max(sizes) > len(first):
        return
    for at in range(max(a.size - cut, b.size - join)):
        mine = first[cut + at] if cut + at < a.size else -1
        if join + at < b.size:
            first[cut + at] = second[join + at]
            draft.route_of[first[cut + at]] = one
        if mine >= 0:
            second[join + at], draft.route_of[mine] = mine, two
    a.size, b.size = sizes
    draft.used[b.kind] -= b.size == 0
    touch(draft, one)
    touch(draft, two)
    refresh(problem, a, first)
    refresh(problem, b, second)


@inline
def _random_route(draft: Draft, kind: int) -> int:
    """A route of one kind, or -1 if none is in use."""
    skip = below(draft.chain[0], draft.used[kind])
    for index in range(len(draft.routes)):
        if draft.routes[index].size and draft.routes[index].kind == kind:
            if skip == 0:
                return index
            skip -= 1
    return -1


@inner
def retime_others(draft: Draft, least: int) -> None:
    """Marks at least `least` random AV routes to be timed again."""
    while draft.used[AV] and (least > 0 or uniform(draft.chain[0]) < ALSO_RETIME_RATE):
        touch(draft, _random_route(draft, int64(AV)))
        least -= 1


@inner
def perturb(problem: Problem, draft: Draft) -> bool:
    """Makes one random change. Returns whether it left a plan with a place for every customer."""
    chain, rate = draft.chain[0], problem.rules[0].rate
    stop, roll = 1 + below(chain, len(problem.demand) - 1), uniform(chain)
    index = int64(draft.route_of[stop])
    other_kind = 1 - int64(draft.routes[index].kind)
    if roll < REVERSE_RATE:
        reverse(draft, index, int64(0), draft.routes[index].size - 1)
        return True
    if roll < REVERSE_RATE + FLIP_RATE:
        partner = _random_route(draft, other_kind)
        full = draft.used[other_kind] >= problem.fleet[other_kind]
        if partner >= 0 and (full or uniform(chain) < 0.5):
            flip(problem, draft, partner)
        elif full:
            return False
        flip(problem, draft, index)
    elif roll < REVERSE_RATE + FLIP_RATE + TAIL_RATE:
        other = problem.near[stop, below(chain, min(problem.near.shape[1], 12))]
        swap_tails(problem, draft, stop, int64(other))
    if chain.touched and uniform(chain) > REPAIR_RATE:
        return True
    chain.hold_weight = HOLD_WEIGHT * rate * max(0.0, 1.3 * uniform(chain) - 0.3)
    chain.time_weight = TIME_WEIGHT * rate * uniform(chain)
    ruin(problem, draft, stop)
    return recreate(problem, draft, int64(uniform(chain) < OPEN_RATE))
