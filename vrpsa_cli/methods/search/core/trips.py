"""Moves of whole trips, for vehicles that reload."""

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import list_stops, set_route
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64


@inline
def _list_trips(draft: Draft, index: int, out: Indices) -> int:
    """Like `list_stops`, with a reload at the end of every trip."""
    count = list_stops(draft, index, out)
    out[count] = RELOAD
    return count + 1


@inline
def _trip_of(stops: Indices, stop: int) -> tuple[int, int]:
    first = end = 0
    found = False
    while not (found and stops[end - 1] == RELOAD):
        first = end if end and stops[end - 1] == RELOAD else first
        found, end = found or stops[end] == stop, end + 1
    return first, end


@inner
def _append(out: Indices, count: int, stops: Indices) -> int:
    for at in range(len(stops)):
        out[count + at] = stops[at]
    return count + len(stops)


@inner
def move_trips(problem: Problem, draft: Draft, stop: int, other: int) -> None:
    """Puts the trip of `stop` before that of `other`, after it, or in its place.

    The last is an exchange, of the two trips or of the rest of both routes.
    """
    one, two = int64(draft.nodes[stop].route), int64(draft.nodes[other].route)
    a = draft.order[: _list_trips(draft, one, draft.order)]
    b = draft.order[len(a) :]
    b = a if one == two else b[: _list_trips(draft, two, b)]
    out = draft.order[len(draft.order) // 2 :]
    (a_first, a_end), (b_first, b_end) = _trip_of(a, stop), _trip_of(b, other)
    way = random_index(draft.state, 3 if one == two else 4)
    if way < 2:
        b_first = b_end = b_end if way else b_first
    elif way == 3:
        a_first, b_first = (a_end, b_end) if uniform(draft.state) < 0.5 else (a_first, b_first)
        a_end, b_end = len(a), len(b)
    if one == two:
        (first, end), (later, last) = (a_first, a_end), (b_first, b_end)
        if later < end:
            first, end, later, last = later, last, first, end
        if end <= later:  # else both are the same trip
            count = int64(0)
            for part in (a[:first], a[later:last], a[end:later], a[first:end], a[last:]):
                count = _append(out, count, part)
            set_route(problem, draft, one, int64(draft.routes[one].kind), out[:count])
        return
    for index, before, taken, after in (
        (one, a[:a_first], b[b_first:b_end], a[a_end:]),
        (two, b[:b_first], a[a_first:a_end], b[b_end:]),
    ):
        count = _append(out, _append(out, _append(out, int64(0), before), taken), after)
        set_route(problem, draft, index, int64(draft.routes[index].kind), out[:count])


@inline
def reload_when_full(problem: Problem, kind: int, stops: Indices, out: Indices) -> int:
    """Writes the customers, with a reload where the next would not fit. Returns the length."""
    count, load = 0, 0.0
    for stop in stops:
        if stop != RELOAD:
            load += problem.stops[stop].demand
            if load > problem.vehicles[kind].max_load:
                out[count], count, load = RELOAD, count + 1, problem.stops[stop].demand
            out[count], count = stop, count + 1
    return count
