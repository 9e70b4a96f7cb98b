"""Ruin by string removal (SISR; Christiaens and Vanden Berghe, 2020)."""

from vrpsa_cli.methods.search.core.draft import Draft, touch
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import (
    await_position,
    connect,
    list_stops,
    remove,
    set_route,
)
from vrpsa_cli.methods.search.core.runs import update_runs
from vrpsa_cli.methods.search.core.solution import LEFT_OUT, Node, depot_node
from vrpsa_cli.methods.search.params import RUIN
from vrpsa_cli.problem.instance import AV, HDV, RELOAD
from vrpsa_cli.runtime.arrays import Records
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64


@inline
def _room(nodes: Records[Node], stop: int, depot: int, most: int) -> tuple[int, int]:
    """How many stops, up to `most`, its route has before a stop and after it."""
    back, node = 0, nodes[stop].before
    while back < most and node != depot:
        back, node = back + 1, nodes[node].before
    ahead, node = 0, nodes[stop].after
    while ahead < most and node != depot:
        ahead, node = ahead + 1, nodes[node].after
    return back, ahead


@inline
def _remove_string(problem: Problem, draft: Draft, stop: int, longest: float) -> None:
    """Removes a random string that spans `stop` from its route."""
    state, nodes, index = draft.state, draft.nodes, int64(draft.nodes[stop].route)
    route, depot = draft.routes[index], depot_node(draft.routes, nodes, index)
    length = min(route.length, int(1 + uniform(state) * min(route.length, longest)))
    spared = 0
    if 1 < length < route.length and uniform(state) < RUIN.split_rate:
        spared = 1
        while length + spared < route.length and uniform(state) < RUIN.spare_more_rate:
            spared += 1
    span = length + spared
    back, ahead = _room(nodes, stop, depot, span - 1)
    node = stop
    for _ in range(span - 1 - ahead + random_index(state, back + ahead - span + 2)):
        node = int64(nodes[node].before)
    first_spared, kept = 1 + random_index(state, length - 1), int64(nodes[node].before)
    first = kept
    for at in range(span + 1):
        if at == span or first_spared <= at < first_spared + spared:
            connect(problem, draft, index, kept, node)
            kept = node
        else:
            if nodes[node].reload:  # it mostly stays; else the two trips become one
                nodes[kept].reload = uniform(state) > RUIN.merge_rate
            remove(problem, draft, node)
        node = int64(nodes[node].after)
    route.ruined = True
    touch(draft, index)
    update_runs(problem, draft, index, first, kept)


@inner
def ruin(problem: Problem, draft: Draft, seed: int) -> None:
    """Removes a string of stops from each of a few routes near the stop `seed`.

    A string has `(1 + longest) / 2` stops on average. So the number of strings is drawn from 1 to
    `4 * mean_removed / (1 + longest) - 1`, which removes about `mean_removed` stops. Unserved
    customers that are as near get a new chance, up to a random number.
    """
    mean_length = draft.state.members / max(1, draft.used[AV] + draft.used[HDV])
    longest = min(RUIN.longest_string, mean_length)
    mean_removed, chances = problem.mode.mean_removed, 0
    strings = int(1 + uniform(draft.state) * (4 * mean_removed / (1 + longest) - 1))
    if problem.rules.optional:
        chances = 1 + random_index(draft.state, int64(2 * mean_removed))
    for rank, stop in enumerate(problem.near[seed]):
        index = int64(draft.nodes[stop].route)
        if index == LEFT_OUT and chances:
            await_position(draft, int64(stop))
            chances -= 1
        elif index >= 0 and strings and not draft.routes[index].ruined:
            _remove_string(problem, draft, int64(stop), longest)
            strings -= 1
        if strings == 0 and rank >= 2 * chances:
            break


@inner
def dissolve(problem: Problem, draft: Draft) -> None:
    """Removes all stops of the shortest of three random routes, which may save its fixed cost."""
    routes, index = draft.routes, int64(0)
    for _ in range(3):
        other = random_index(draft.state, int64(draft.state.route_end))
        if routes[index].length == 0 or 0 < routes[other].length < routes[index].length:
            index = other
    for stop in draft.order[: list_stops(draft, index, draft.order)]:
        if stop != RELOAD:
            await_position(draft, int64(stop))
    set_route(problem, draft, index, int64(routes[index].kind), draft.order[:0])
