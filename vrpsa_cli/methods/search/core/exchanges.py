"""Exchanges long runs of stops: tails of trips and routes, and whole trips.

It writes the routes into the draft's `order`, rearranges that list, and reads them back.
"""

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.route_edits import list_stops, set_route
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.draws import random_index, uniform
from vrpsa_cli.runtime.jit import inline, inner, int64


@inner
def _reverse(order: Indices, first: int, end: int) -> None:
    for at in range((end - first) // 2):
        order[first + at], order[end - 1 - at] = order[end - 1 - at], order[first + at]


@inner
def _write_route(draft: Draft, stop: int, first: int) -> int:
    """Lists the route of a stop from `first` on, with a reload after each trip. Returns the end."""
    end = first + list_stops(draft, int64(draft.nodes[stop].route), draft.order[first:])
    draft.order[end] = RELOAD
    return end + 1


@inner
def _locate(order: Indices, stop: int) -> tuple[int, int, int]:
    """Where the stop's trip begins, where the stop is, and where the reload after the trip is."""
    first = at = 0
    while order[at] != stop:
        at += 1
        first = at if order[at - 1] == RELOAD else first
    end = at
    while order[end] != RELOAD:
        end += 1
    return first, at, end


@inline
def _read_route(problem: Problem, draft: Draft, index: int, first: int, end: int) -> None:
    set_route(problem, draft, index, int64(draft.routes[index].kind), draft.order[first:end])


@inner
def exchange(problem: Problem, draft: Draft, stop: int, other: int, whole_trips: bool) -> None:
    """Lets `other` follow `stop`, by exchanging the tails of their trips or routes (2-opt*).

    Within one trip it reverses the stops between them (2-opt). With `whole_trips`, it puts the trip
    of `stop` before that of `other`, after it, or in its place.
    """
    state, order = draft.state, draft.order
    one, two = int64(draft.nodes[stop].route), int64(draft.nodes[other].route)
    border = count = _write_route(draft, stop, int64(0))
    if one != two:
        count = _write_route(draft, other, border)
    (a_first, a, a_end), (b_first, b, b_end) = _locate(order, stop), _locate(order, other)
    if a_first == b_first:
        _reverse(order, min(a, b) + 1, max(a, b) + 1)
    else:
        if whole_trips:
            a, a_end, b, b_end = a_first, a_end + 1, b_first, b_end + 1
        else:
            a += 1
            if not problem.rules.windows and uniform(state) < 0.5:
                _reverse(order, b_first, b_end)
                b = b_first + b_end - 1 - b
        way = random_index(state, 4)
        if way == 0 and one != two:
            a_end, b_end = border, count
        elif way > 1 and whole_trips:
            b = b_end = b if way == 2 else b_end
        if b < a:
            a, a_end, b, b_end = b, b_end, a, a_end
        # Reversing three runs one by one, and then together, exchanges the outer two.
        for first, end in ((a, a_end), (a_end, b), (b, b_end), (a, b_end)):
            _reverse(order, first, end)
        border += (b_end - b) - (a_end - a) if one != two else 0
    _read_route(problem, draft, one, int64(0), border)
    if one != two:
        _read_route(problem, draft, two, border, count)
