"""Ruin by string removal (SISR; Christiaens and Vanden Berghe, 2020), trip by trip."""

from vrpsa_cli.methods.search.core.draft import RUINED, Draft, touch
from vrpsa_cli.methods.search.core.params import MOVES
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import (
    await_position,
    connect,
    list_stops,
    remove,
    set_route,
)
from vrpsa_cli.methods.search.core.runs import forget_node, forget_runs, update_times
from vrpsa_cli.methods.search.core.solution import LEFT_OUT, depot_node
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


@inline
def _first_of_string(problem: Problem, draft: Draft, stop: int, span: int) -> int:
    """Where a random string of `span` customers begins, among those of a trip that hold `stop`."""
    nodes, customers = draft.nodes, len(problem.stops)
    back, node = 0, nodes[stop].before
    while back < span - 1 and node < customers:
        back, node = back + 1, nodes[node].before
    ahead, node = 0, nodes[stop].after
    while ahead < span - 1 and node < customers:
        ahead, node = ahead + 1, nodes[node].after
    for _ in range(span - 1 - ahead + random_index(draft.state, back + ahead - span + 2)):
        stop = int64(nodes[unsigned(stop)].before)
    return stop


@inline
def _remove_string(problem: Problem, draft: Draft, stop: int, longest: float) -> None:
    """Removes a random string that spans `stop` from its trip, and the trip if it is left empty."""
    state, nodes, index = draft.state, draft.nodes, int64(draft.nodes[stop].route)
    route, trip = draft.routes[index], draft.trips[nodes[stop].trip]
    length = min(trip.length, int(1 + uniform(state) * min(trip.length, longest)))
    spared = 0
    if 1 < length < trip.length and uniform(state) < 0.5:
        spared = 1
        while length + spared < trip.length and uniform(state) < MOVES.spare_more_rate:
            spared += 1
    node = _first_of_string(problem, draft, stop, length + spared)
    first_spared, kept = 1 + random_index(state, length - 1), int64(nodes[node].before)
    first = kept
    touch(draft, index)
    for at in range(length + spared + 1):
        if at == length + spared or first_spared <= at < first_spared + spared:
            if nodes[unsigned(kept)].after != node:
                connect(problem, draft, route, kept, node)
            if at < length + spared:
                forget_node(draft, node)
            kept = node
        else:
            remove(problem, draft, node)
        node = int64(nodes[unsigned(node)].after)
    if trip.length:
        if problem.rules.windows:
            forget_runs(draft, depot_node(draft.trips, nodes, index), kept, first)
        update_times(problem, draft, route, first)
    else:
        draft.used[route.kind] -= route.length == 0  # `set_route` takes it for unused already
        stops = draft.order[: list_stops(draft, index, draft.order)]
        set_route(problem, draft, index, int64(route.kind), stops)


@inner
def ruin(problem: Problem, draft: Draft, seed: int) -> None:
    """Removes a string of stops from each of a few trips near the stop `seed`.

    A string has `(1 + longest) / 2` stops on average. So the number of strings is drawn from 1 to
    `4 * mean_removed / (1 + longest) - 1`, which removes about `mean_removed` stops. Unserved
    customers that are as near get a new chance, up to a random number.
    """
    state, own = draft.state, draft.nodes[seed]
    longest = MOVES.longest_string
    if own.route >= 0:
        longest = min(longest, draft.trips[own.trip].length + 1)
    mean_removed, chances = problem.mode.mean_removed, 0
    strings = int(1 + uniform(state) * (4 * mean_removed / (1 + longest) - 1))
    if problem.rules.optional:
        chances = 1 + random_index(state, int64(2 * mean_removed))
    for rank in range(problem.near.shape[1]):
        stop = int64(problem.near[seed, rank])
        node, ruined = draft.nodes[stop], draft.lists[RUINED, : state.ruined]
        if node.route == LEFT_OUT and chances:
            await_position(draft, stop)
            state.unserved_cost -= problem.stops[stop].price
            chances -= 1
        elif state.ruined < strings and node.route >= 0 and node.trip not in ruined:
            draft.lists[RUINED, state.ruined] = node.trip
            state.ruined += 1
            _remove_string(problem, draft, stop, longest)
        if state.ruined == strings and rank >= 2 * chances:
            break
