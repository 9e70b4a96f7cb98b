"""Keeps what is known of a route's *head*, the run of stops up to a node, and of its *tail*.

Insertion joins a head, the new stop and a tail, and so checks loads and windows in constant time.
An edit outdates the segments of all heads after it and all tails before it. The next edit is mostly
close by, so they are only marked as unknown, and made again when they are asked for.
"""

import numpy as np

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.problem import Problem, Rules, stop_at
from vrpsa_cli.methods.search.core.segments import (
    FAST_HEAD,
    FAST_TAIL,
    HEAD,
    TAIL,
    Segment,
    join,
    read,
    write,
)
from vrpsa_cli.methods.search.core.solution import depot_node
from vrpsa_cli.routing.timing import LATE_TOLERANCE
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


@inline
def segments_of(problem: Problem, clock: int, node: int) -> tuple[Segment, Segment]:
    """For cheapest legs, and for fastest."""
    own = problem.windows[unsigned(clock), unsigned(stop_at(problem, node))]
    return (
        Segment(own.service, 0.0, own.earliest, own.wished),
        Segment(own.service, 0.0, own.earliest, own.latest),
    )


@inline
def needs_duty(problem: Problem, hold: float) -> bool:
    """Whether a route with so much controller time is bound to a part of the day."""
    return len(problem.windows) > 1 and hold > LATE_TOLERANCE * problem.rules.horizon


@inline
def cheapest_time_warp(rules: Rules, whole: Segment, busy: float) -> float:
    """The time warp of a route that drives and serves for `busy`, plus any forbidden waiting."""
    return whole.time_warp if rules.waiting else whole.time_warp + max(0.0, whole.duration - busy)


@inline
def least_time_warp(problem: Problem, fast: Segment, busy: float, cheapest: float) -> float:
    """The time warp on fastest legs, given that on the cheapest.

    Exact timing may find a detour in place of forbidden waiting. Without it, only a route whose
    legs are all fastest, or all cheapest, is known to need none.
    """
    if problem.mode.exact_timing:
        return fast.time_warp
    return min(cheapest, cheapest_time_warp(problem.rules, fast, busy))


@inline
def know_runs(problem: Problem, draft: Draft, head_end: int, tail_start: int) -> None:
    """Makes sure of the segments of the head up to one node, and of the tail from another."""
    if not (
        draft.nodes[unsigned(head_end)].has_head and draft.nodes[unsigned(tail_start)].has_tail
    ):
        _make_segments(problem, draft, head_end, tail_start)


@inner
def _make_segments(problem: Problem, draft: Draft, head_end: int, tail_start: int) -> None:
    """Each goes on from the nearest node that has one. The depot always does."""
    nodes, segments, node = draft.nodes, draft.segments, head_end
    clock = int64(draft.routes[unsigned(nodes[unsigned(node)].route)].clock)
    while not nodes[unsigned(node)].has_head:
        node = int64(nodes[unsigned(node)].before)
    head, fast = read(segments[node, HEAD]), read(segments[node, FAST_HEAD])
    while node != head_end:
        link = nodes[unsigned(node)]
        node = int64(link.after)
        (own, fast_own), nodes[unsigned(node)].has_head = segments_of(problem, clock, node), True
        head, fast = join(head, link.time, own), join(fast, link.fastest, fast_own)
        write(segments[unsigned(node), HEAD], head)
        write(segments[unsigned(node), FAST_HEAD], fast)
    node = tail_start
    while not nodes[unsigned(node)].has_tail:
        node = int64(nodes[unsigned(node)].after)
    tail, fast = read(segments[node, TAIL]), read(segments[node, FAST_TAIL])
    while node != tail_start:
        node = int64(nodes[unsigned(node)].before)
        link = nodes[unsigned(node)]
        (own, fast_own), link.has_tail = segments_of(problem, clock, node), True
        tail, fast = join(own, link.time, tail), join(fast_own, link.fastest, fast)
        write(segments[unsigned(node), TAIL], tail)
        write(segments[unsigned(node), FAST_TAIL], fast)


@inline
def _forget_segments(draft: Draft, depot: int, first: int, last: int) -> None:
    nodes = draft.nodes
    node = int64(nodes[unsigned(first)].after)
    while node != last:
        nodes[unsigned(node)].has_head = nodes[unsigned(node)].has_tail = False
        node = int64(nodes[unsigned(node)].after)
    while node != depot and nodes[unsigned(node)].has_head:
        nodes[unsigned(node)].has_head = False
        node = int64(nodes[unsigned(node)].after)
    node = first
    while node != depot and nodes[unsigned(node)].has_tail:
        nodes[unsigned(node)].has_tail = False
        node = int64(nodes[unsigned(node)].before)


@inline
def _update_loads(problem: Problem, draft: Draft, depot: int, first: int, last: int) -> None:
    """Each goes on from a node that the edit left right, until the end of the last changed trip."""
    nodes, node, passed = draft.nodes, first, False
    while nodes[node].after != depot and not (passed and nodes[node].reload):
        load = 0.0 if nodes[node].reload else nodes[node].load_to
        node = int64(nodes[node].after)
        nodes[node].load_to, passed = load + problem.stops[node].demand, passed or node == last
    node, passed = last, False
    while nodes[node].before != depot and not (passed and nodes[nodes[node].before].reload):
        load = 0.0 if nodes[nodes[node].before].reload else nodes[node].load_from
        node = int64(nodes[node].before)
        nodes[node].load_from, passed = load + problem.stops[node].demand, passed or node == first


@inner
def _update_times(problem: Problem, draft: Draft, index: int, first: int) -> None:
    """Sets a route's time warp and waiting, from the two runs that meet after the node `first`."""
    rules, route, segments = problem.rules, draft.routes[index], draft.segments
    link = draft.nodes[first]
    know_runs(problem, draft, first, int64(link.after))
    whole = join(read(segments[first, HEAD]), link.time, read(segments[link.after, TAIL]))
    fast = join(
        read(segments[first, FAST_HEAD]), link.fastest, read(segments[link.after, FAST_TAIL])
    )
    route.time_warp_cheapest = cheapest_time_warp(rules, whole, route.time)
    route.time_warp_fastest = least_time_warp(
        problem, fast, route.fastest, route.time_warp_cheapest
    )
    route.waiting = max(0.0, whole.duration - route.time) if rules.waiting else 0.0


@inner
def _choose_clock(problem: Problem, draft: Draft, index: int) -> None:
    """Times a whole route anew, by the clock on which it is least late."""
    route, depot = draft.routes[index], depot_node(draft.routes, draft.nodes, index)
    first, end = (1, len(problem.windows)) if needs_duty(problem, route.hold) else (0, 1)
    best, least = first, np.inf
    for turn in range(first, end + 1):  # the last turn goes back to the best
        if turn == end and best == end - 1:
            break
        route.clock = turn if turn < end else best
        day, fast_day = segments_of(problem, int64(route.clock), depot)
        for which in (HEAD, TAIL):
            write(draft.segments[depot, which], day)
        for which in (FAST_HEAD, FAST_TAIL):
            write(draft.segments[depot, which], fast_day)
        _forget_segments(draft, depot, depot, depot)
        _update_times(problem, draft, index, depot)
        if route.time_warp_cheapest < least:
            best, least = turn, route.time_warp_cheapest


@inline
def update_runs(problem: Problem, draft: Draft, index: int, first: int, last: int) -> None:
    """After an edit of a route between two of its nodes; of all of it, if both are the depot."""
    rules, route = problem.rules, draft.routes[index]
    depot = depot_node(draft.routes, draft.nodes, index)
    if rules.reloading:
        _update_loads(problem, draft, depot, first, last)
    guided = needs_duty(problem, route.hold)
    if guided != (route.clock > 0) or (guided and first == last):
        _choose_clock(problem, draft, index)
    elif rules.windows:
        _forget_segments(draft, depot, first, last)
        _update_times(problem, draft, index, first)
    else:
        route.time_warp_cheapest = max(0.0, route.time - problem.windows[0, 0].wished)
        route.time_warp_fastest = max(0.0, route.fastest - rules.horizon)
