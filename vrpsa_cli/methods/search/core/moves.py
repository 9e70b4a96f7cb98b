"""The search's moves. They work on links alone; timing comes later, if at all."""

from vrpsa_cli.methods.search.core.draft import Draft, State, has_spare, touch
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import await_position, list_stops, set_route
from vrpsa_cli.methods.search.core.ruin import dissolve, ruin
from vrpsa_cli.methods.search.core.solution import LEFT_OUT
from vrpsa_cli.methods.search.core.trips import move_trips, reload_when_full
from vrpsa_cli.methods.search.params import MOVES, RECREATE
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel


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
def flip(problem: Problem, draft: Draft, index: int, new_trips: bool) -> None:
    """Gives a route the other kind of vehicle, and if asked, the trips that suit its capacity.

    The stops that this kind cannot serve are removed.
    """
    kind, count = 1 - int64(draft.routes[index].kind), 0
    for stop in draft.order[: list_stops(draft, index, draft.order)]:
        if problem.distances.can_serve[kind, stop]:
            draft.order[count], count = stop, count + 1
        else:
            await_position(draft, int64(stop))
    stops = draft.order[:count]
    if new_trips:
        rest = draft.order[len(stops) :]
        stops = rest[: reload_when_full(problem, kind, stops, rest)]
    set_route(problem, draft, index, kind, stops)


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
    skip = random_index(draft.state, draft.used[kind])
    for index in range(draft.state.route_end):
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
    new_trips = problem.rules.reloading and uniform(draft.state) < 0.5
    none_free = not has_spare(problem, draft, other_kind)
    if partner != NONE and (none_free or uniform(draft.state) < 0.5):
        flip(problem, draft, partner, new_trips)
    elif none_free:
        return
    flip(problem, draft, index, new_trips)


@inner
def retime_others(draft: Draft, least: int) -> None:
    """Marks at least `least` random AV routes to be timed again."""
    while draft.used[AV] and (least > 0 or uniform(draft.state) < MOVES.also_retime_rate):
        touch(draft, _random_route(draft, int64(AV)))
        least -= 1


@inline
def _near(problem: Problem, draft: Draft, stop: int) -> int:
    """A random one of the nearest customers; the stop itself if that is in no route here."""
    among = min(problem.near.shape[1], MOVES.tail_partners)
    other = problem.near[stop, random_index(draft.state, among)]
    return int64(other if draft.nodes[other].route >= 0 else stop)


@inline
def _draw_insertion_weights(problem: Problem, state: State, threshold: float) -> None:
    """Insertion cannot know what timing will make of a route, so it guesses anew each time."""
    mode, rate, offset = problem.mode, problem.rules.rate, RECREATE.hold_weight_offset
    share = max(0.0, (1 + offset) * uniform(state) - offset)
    state.hold_weight = state.hold_price + mode.max_hold_weight * rate * share
    state.time_weight = RECREATE.max_time_weight * problem.rules.speedup_cost * uniform(state)
    # Stops that are each too dear may pay together, so insertion often goes above their price.
    if problem.rules.optional:
        boldness = max(1.0, RECREATE.bold_rate / uniform(state)) ** 2
        state.leave_above = min(
            boldness * problem.rules.unserved_cost, problem.distances.terms.no_cost / 2
        )
    # Noise is mostly slight, but may outweigh any cost, which opens traps that penalties cannot.
    state.noise = threshold * uniform(state) ** 3 if uniform(state) < mode.noise_rate else 0.0


@kernel
def perturb(problem: Problem, draft: Draft, threshold: float) -> None:
    """Makes one random change, which mostly leaves some stops removed."""
    state, mode = draft.state, problem.mode
    if state.iteration % mode.stay == 0 or draft.nodes[state.focus].route < 0:
        stop = state.focus = int64(draft.members[random_index(state, state.members)])
    else:
        stop = _near(problem, draft, int64(state.focus))
    roll = uniform(state)
    index = int64(draft.nodes[stop].route)
    if index == LEFT_OUT:
        roll = 1.0
    if roll < mode.reverse_rate:
        stops = draft.order[: list_stops(draft, index, draft.order)]
        _reverse(stops)
        set_route(problem, draft, index, int64(draft.routes[index].kind), stops)
        return
    if roll < mode.reverse_rate + MOVES.tail_rate:
        swap_tails(problem, draft, stop, _near(problem, draft, stop))
    elif roll < mode.reverse_rate + MOVES.tail_rate + mode.flip_rate:
        _change_vehicle(problem, draft, index)
        if not state.touched:
            return
    elif problem.rules.reloading and index != LEFT_OUT and roll > 1 - MOVES.trip_rate:
        other = int64(draft.members[random_index(state, state.members)])
        if draft.nodes[other].route >= 0:
            move_trips(problem, draft, stop, other)
    if state.touched and not state.removed and uniform(state) > MOVES.repair_rate:
        return
    _draw_insertion_weights(problem, state, threshold)
    if mode.dissolve_rate and uniform(state) < mode.dissolve_rate:
        dissolve(problem, draft)
    else:
        ruin(problem, draft, stop)
