"""Ruin by string removal (SISR; Christiaens and Vanden Berghe, 2020)."""

from vrpsa_cli.methods.search.state import (
    Draft,
    Problem,
    below,
    position_of,
    refresh,
    touch,
    uniform,
)
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.jit import inline, inner, int64

MEAN_REMOVED = 10.0
LONGEST_STRING = 10.0
SPLIT_RATE = 0.5  # how often a string spares a run of stops in its middle
SPARE_MORE = 0.7  # the chance that this run grows by one more stop


@inline
def _remove_string(problem: Problem, draft: Draft, stop: int, longest: float) -> None:
    """Removes a random string that spans `stop` from its route."""
    state, index = draft.state, int64(draft.route_of[stop])
    route, stops = draft.routes[index], draft.stops[index]
    length = min(route.length, int(1 + uniform(state) * min(route.length, longest)))
    spared = 0
    if 1 < length < route.length and uniform(state) < SPLIT_RATE:
        spared = 1
        while length + spared < route.length and uniform(state) < SPARE_MORE:
            spared += 1
    span, position = length + spared, position_of(stops, stop)
    earliest, latest = max(0, position - span + 1), min(position, route.length - span)
    first = earliest + below(state, latest - earliest + 1)
    first_spared = first + 1 + below(state, length - 1)
    write = first
    for at in range(first, route.length):
        if at >= first + span or first_spared <= at < first_spared + spared:
            stops[write] = stops[at]
            write += 1
        else:
            draft.route_of[stops[at]] = NONE
            draft.removed[state.removed] = stops[at]
            state.removed += 1
    route.length, route.ruined = write, True
    if route.length == 0:
        draft.used[route.kind] -= 1
    touch(draft, index)
    refresh(problem, route, stops)


@inner
def ruin(problem: Problem, draft: Draft, seed: int) -> None:
    """Removes a string of stops from each of a few routes near the stop `seed`."""
    mean_length = (len(problem.demand) - 1) / (draft.used[AV] + draft.used[HDV])
    longest = min(LONGEST_STRING, mean_length)
    strings = int(1 + uniform(draft.state) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for stop in problem.near[seed]:
        index = int64(draft.route_of[stop])
        if index != NONE and not draft.routes[index].ruined:
            _remove_string(problem, draft, stop, longest)
            strings -= 1
            if strings == 0:
                break
