"""The search's moves. They work on links alone; timing comes later, if at all."""

from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import list_stops, set_route
from vrpsa_cli.methods.search.core.ruin import ruin
from vrpsa_cli.methods.search.core.solution import Draft, Problem, below, touch, uniform
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.jit import inline, inner, int64

# The shares of the first two moves; the rules give that of flips. The rest only ruin and recreate.
REVERSE_RATE = 0.06
TAIL_RATE = 0.045
TAIL_PARTNERS = 12  # the nearest customers, among which a tail swap picks
REPAIR_RATE = 0.7  # how often ruin and recreate follows a flip or a tail swap
OPEN_RATE = 0.034  # how often recreation must open a route
ALSO_RETIME_RATE = 0.1  # how often one more AV route is timed again
# Insertion guesses the cost of controller time, and of time past the horizon, with random weights
# up to these multiples of the typical cost per unit of time.
HOLD_WEIGHT, UNTIMED_HOLD_WEIGHT = 3.0, 1.8
TIME_WEIGHT = 2.0
# With many stops, an iteration mostly works near the last one, whose links are still cached.
STAY_RATE = 0.99
STAY_AMONG = 20  # nearest customers


@inline
def _reverse(stops: Indices) -> None:
    for at in range(len(stops) // 2):
        stops[at], stops[-1 - at] = stops[-1 - at], stops[at]


@inline
def _position(stops: Indices, stop: int) -> int:
    at = 0
    while stops[at] != stop:
        at += 1
    return at


@inner
def flip(problem: Problem, draft: Draft, index: int) -> None:
    """Gives a route the other kind of vehicle."""
    stops = draft.order[: list_stops(draft, index, draft.order)]
    set_route(problem, draft, index, 1 - int64(draft.routes[index].kind), stops)


@inner
def swap_tails(problem: Problem, draft: Draft, stop: int, other: int) -> None:
    """Lets `other` follow `stop` by exchanging the ends of their routes (2-opt*).

    Within one route it reverses the stops between them (2-opt).
    """
    one, two = int64(draft.nodes[stop].route), int64(draft.nodes[other].route)
    kind, other_kind = int64(draft.routes[one].kind), int64(draft.routes[two].kind)
    a = draft.order[: list_stops(draft, one, draft.order)]
    a_cut = _position(a, stop) + 1
    if one == two:
        b_cut = _position(a, other)
        _reverse(a[min(a_cut, b_cut + 1) : max(a_cut, b_cut + 1)])
        set_route(problem, draft, one, kind, a)
        return
    rest = draft.order[len(a) :]
    b = rest[: list_stops(draft, two, rest)]
    if not problem.rules.windows and uniform(draft.state) < 0.5:
        _reverse(b)
    b_cut, both = _position(b, other), draft.order[: len(a) + len(b)]
    # Reversing all that follows the first head, and then each of its parts, reorders those parts.
    _reverse(both[a_cut:])
    first_end = a_cut + len(b) - b_cut
    _reverse(both[a_cut:first_end])
    _reverse(both[first_end : first_end + b_cut])
    _reverse(both[first_end + b_cut :])
    set_route(problem, draft, one, kind, both[:first_end])
    set_route(problem, draft, two, other_kind, both[first_end:])


@inline
def _random_route(draft: Draft, kind: int) -> int:
    """A route of one kind, or NONE if none is in use."""
    skip = below(draft.state, draft.used[kind])
    for index in range(draft.state.slots):
        if draft.routes[index].length and draft.routes[index].kind == kind:
            if skip == 0:
                return index
            skip -= 1
    return NONE


@inline
def _change_vehicle(problem: Problem, draft: Draft, index: int) -> None:
    """Flips a route if it can, and often one of the other kind in exchange."""
    other_kind = 1 - int64(draft.routes[index].kind)
    partner = _random_route(draft, other_kind)
    none_free = draft.used[other_kind] >= problem.fleet[other_kind]
    if partner != NONE and (none_free or uniform(draft.state) < 0.5):
        flip(problem, draft, partner)
    elif none_free:
        return
    flip(problem, draft, index)


@inner
def retime_others(draft: Draft, least: int) -> None:
    """Marks at least `least` random AV routes to be timed again."""
    while draft.used[AV] and (least > 0 or uniform(draft.state) < ALSO_RETIME_RATE):
        touch(draft, _random_route(draft, int64(AV)))
        least -= 1


@inline
def _near(problem: Problem, draft: Draft, stop: int, among: int) -> int:
    """A random one of the nearest customers; the stop itself if this chain does not plan that."""
    other = problem.near[stop, below(draft.state, min(problem.near.shape[1], among))]
    return int64(other if draft.nodes[other].route != NONE else stop)


@inner
def perturb(problem: Problem, draft: Draft, scale: float) -> bool:
    """Makes one random change. Returns whether it left a plan with a place for every customer.

    Noise in insertion goes up to `scale`.
    """
    state, rules = draft.state, problem.rules
    if rules.firm and uniform(state) < STAY_RATE:
        state.focus = _near(problem, draft, state.focus, int64(STAY_AMONG))
    else:
        state.focus = draft.members[below(state, state.members)]
    stop, roll = state.focus, uniform(state)
    index = int64(draft.nodes[stop].route)
    if roll < REVERSE_RATE:
        stops = draft.order[: list_stops(draft, index, draft.order)]
        _reverse(stops)
        set_route(problem, draft, index, int64(draft.routes[index].kind), stops)
        return True
    if roll < REVERSE_RATE + TAIL_RATE:
        swap_tails(problem, draft, stop, _near(problem, draft, stop, int64(TAIL_PARTNERS)))
    elif roll < REVERSE_RATE + TAIL_RATE + rules.flip_rate:
        _change_vehicle(problem, draft, index)
        if not state.touched:
            return False
    if state.touched and uniform(state) > REPAIR_RATE:
        return True
    if not rules.firm:
        most = HOLD_WEIGHT if rules.timed else UNTIMED_HOLD_WEIGHT
        state.hold_weight = most * rules.rate * max(0.0, 1.3 * uniform(state) - 0.3)
        state.time_weight = TIME_WEIGHT * rules.rate * uniform(state)
    state.noise = scale * uniform(state) ** 3 if uniform(state) < rules.wild_rate else 0.0
    ruin(problem, draft, stop)
    return recreate(problem, draft, uniform(state) < OPEN_RATE)
