"""The search's moves. They work on links alone; timing comes later, if at all."""

from vrpsa_cli.methods.search.core.draft import MEMBERS, Draft, State, has_spare, touch
from vrpsa_cli.methods.search.core.exchanges import exchange
from vrpsa_cli.methods.search.core.params import MOVES
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import await_position, list_stops, set_route
from vrpsa_cli.methods.search.core.ruin import ruin
from vrpsa_cli.methods.search.core.solution import DELAY, LATENESS
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import boolean, inline, inner, int64, kernel


@inner
def flip(problem: Problem, draft: Draft, index: int) -> None:
    """Gives a route the other kind of vehicle, and removes the stops that this cannot serve."""
    kind, count, stops = 1 - int64(draft.routes[index].kind), 0, draft.order
    for stop in stops[: list_stops(draft, index, stops)]:
        if problem.distances.can_serve[kind, stop]:
            stops[count], count = stop, count + 1
        else:
            await_position(draft, int64(stop))
    set_route(problem, draft, index, kind, stops[:count])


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
    none_free = not has_spare(problem, draft, other_kind)
    if partner != NONE and (none_free or uniform(draft.state) < 0.5):
        flip(problem, draft, partner)
    elif none_free:
        return
    flip(problem, draft, index)


@inner
def retime_others(draft: Draft, least: int) -> None:
    """Marks at least `least` random AV routes to be timed again."""
    while draft.used[AV] and (least > 0 or uniform(draft.state) < MOVES.retime_rate):
        touch(draft, _random_route(draft, int64(AV)))
        least -= 1


@inline
def _near(problem: Problem, draft: Draft, stop: int) -> int:
    """A random one of the nearest customers; the stop itself if that is in no route here."""
    rank = random_index(draft.state, min(problem.near.shape[1], MOVES.neighbours))
    other = problem.near[stop, rank]
    return int64(other if draft.nodes[other].route >= 0 else stop)


@inline
def _any_member(draft: Draft) -> int:
    return int64(draft.lists[MEMBERS, random_index(draft.state, draft.state.members)])


@inline
def _draw_insertion_weights(problem: Problem, state: State, late: bool) -> None:
    """Insertion cannot know what timing will make of a route, so it guesses anew each time."""
    state.hold_weight, state.time_weight = state.hold_price, state.penalties[DELAY]
    if not problem.mode.priced_holds:
        state.hold_weight = MOVES.hold_weight * problem.rules.rate * uniform(state) ** 2
        state.time_weight *= 2 * uniform(state)
    elif late:  # or each try to move the late stop would count on faster legs that do not help
        state.time_weight += state.penalties[LATENESS] * uniform(state)
    # Stops that are each too dear may pay together, so insertion often goes above their price.
    # Where it is blind to clashes, it also stays below.
    if problem.rules.optional:
        state.boldness = max(0.0 if problem.mode.exact_timing else 1.0, 1 / uniform(state) - 1) ** 2


@kernel
def perturb(problem: Problem, draft: Draft) -> None:
    """Mostly ruins. Now and then it instead changes more of a route than recreating could."""
    state, rules = draft.state, problem.rules
    stop = int64(draft.lists[MEMBERS, state.iteration // MOVES.stay % state.members])
    if not problem.mode.priced_holds:
        stop = _any_member(draft)
    index = int64(draft.nodes[stop].route)
    late = index >= 0 and draft.routes[index].violations[LATENESS] > 0
    if index >= 0:
        if uniform(state) < MOVES.exchange_rate:
            exchange(problem, draft, stop, _near(problem, draft, stop), boolean(False))
        elif uniform(state) < rules.flip_rate:
            _change_vehicle(problem, draft, index)
        elif rules.reloading and uniform(state) < MOVES.exchange_rate:
            other = _any_member(draft)
            if draft.nodes[other].route >= 0:
                exchange(problem, draft, stop, other, boolean(True))
    if state.removed or not state.touched:
        _draw_insertion_weights(problem, state, late)
        ruin(problem, draft, stop)
