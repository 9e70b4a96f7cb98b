"""Keeps the segments of a route's *head*, the run of stops up to a node, and of its *tail*.

Insertion joins a head, the new stop and a tail, and so checks windows in constant time. An edit
outdates all heads after it and all tails before it. The next edit is mostly close by, so they are
only marked as unknown, and made again when they are asked for.
"""

from vrpsa_cli.methods.search.core.clocks import DAY, DUTY, TRUE, Window
from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.problem import Problem, stop_at
from vrpsa_cli.methods.search.core.solution import Node, RouteData, depot_node
from vrpsa_cli.routing.hours import NO_BREAK
from vrpsa_cli.routing.segments import (
    HEAD,
    TAIL,
    UNKNOWN,
    Segment,
    StoredSegment,
    join,
    read,
    write,
)
from vrpsa_cli.runtime.arrays import Records, RecordTable
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


@inline
def segment_of(windows: RecordTable[Window], clock: int, node: int) -> Segment:
    own = windows[unsigned(clock), unsigned(node if node < windows.shape[1] else 0)]
    return Segment(own.service, 0.0, own.earliest, own.latest)


@inline
def day_of(windows: RecordTable[Window], clock: int) -> Segment:
    """The segment of either end of a route."""
    own = windows[unsigned(clock), 0]
    return Segment(0.0, 0.0, own.earliest, own.latest)


@inner
def _make_heads(
    windows: RecordTable[Window],
    nodes: Records[Node],
    segments: RecordTable[StoredSegment],
    clock: int,
    last: int,
) -> None:
    """Goes on from the nearest node that has one. The route's first node always does."""
    node = last
    while segments[unsigned(node), HEAD].duration == UNKNOWN:
        node = int64(nodes[unsigned(node)].before)
    head = read(segments[unsigned(node), HEAD])
    while node != last:
        link = nodes[unsigned(node)]
        node = int64(link.after)
        head = join(head, link.time, segment_of(windows, clock, node))
        write(segments[unsigned(node), HEAD], head)


@inner
def _make_tails(
    windows: RecordTable[Window],
    nodes: Records[Node],
    segments: RecordTable[StoredSegment],
    clock: int,
    first: int,
) -> None:
    node = first
    while segments[unsigned(node), TAIL].duration == UNKNOWN:
        node = int64(nodes[unsigned(node)].after)
    tail = read(segments[unsigned(node), TAIL])
    while node != first:
        node = int64(nodes[unsigned(node)].before)
        tail = join(segment_of(windows, clock, node), nodes[unsigned(node)].time, tail)
        write(segments[unsigned(node), TAIL], tail)


@inline
def runs_around(problem: Problem, draft: Draft, clock: int, node: int) -> tuple[Segment, Segment]:
    """The head up to a node, and the tail after it."""
    segments, after = draft.segments, int64(draft.nodes[unsigned(node)].after)
    if segments[unsigned(node), HEAD].duration == UNKNOWN:
        _make_heads(problem.windows, draft.nodes, segments, clock, node)
    if segments[unsigned(after), TAIL].duration == UNKNOWN:
        _make_tails(problem.windows, draft.nodes, segments, clock, after)
    return read(segments[unsigned(node), HEAD]), read(segments[unsigned(after), TAIL])


@inline
def forget_runs(draft: Draft, start: int, first_head: int, last_tail: int) -> None:
    """Outdates the heads from one node on, and the tails up to another, as far as `start`."""
    segments, node = draft.segments, first_head
    while node != start and segments[unsigned(node), HEAD].duration != UNKNOWN:
        segments[unsigned(node), HEAD].duration = UNKNOWN
        node = int64(draft.nodes[unsigned(node)].after)
    node = last_tail
    while node != start and segments[unsigned(node), TAIL].duration != UNKNOWN:
        segments[unsigned(node), TAIL].duration = UNKNOWN
        node = int64(draft.nodes[unsigned(node)].before)


@inline
def forget_node(draft: Draft, node: int) -> None:
    draft.segments[unsigned(node), HEAD].duration = UNKNOWN
    draft.segments[unsigned(node), TAIL].duration = UNKNOWN


@inline
def set_ends(problem: Problem, draft: Draft, index: int) -> None:
    """Gives a route's first node, which is also its last, the day of the route's clock."""
    start = depot_node(draft.trips, draft.nodes, index)
    day = day_of(problem.windows, int64(draft.routes[index].clock))
    write(draft.segments[start, HEAD], day)
    write(draft.segments[start, TAIL], day)


@inline
def unbroken(problem: Problem, clock: int, time: float) -> Segment:
    """A whole route that takes so long, where no customer has a window."""
    day = day_of(problem.windows, clock)
    return Segment(time, max(0.0, time - day.latest + day.earliest), day.earliest, day.latest)


@inline
def warp_and_waiting(
    problem: Problem, kind: int, clock: int, whole: Segment, time: float, hold: float, rest: int
) -> tuple[float, float]:
    """Of a route that is busy for `time`, which includes the break if there is a `rest`.

    Time warp also counts forbidden waiting, too long a day, and a hold on a clock that knows
    nothing of the hours of duty. Waiting also counts the break, and what the least pay adds.
    """
    warp, waiting = whole.time_warp, max(0.0, whole.duration - time)
    if clock == DAY and len(problem.windows) > DUTY:
        warp += max(0.0, hold)
    if not problem.rules.waiting:
        warp, waiting = warp + waiting, 0.0
    hours = problem.hours[unsigned(kind)]
    if hours.apply:
        time -= hours.pause if rest != NO_BREAK else 0.0
        waiting += hours.pause if time + waiting > hours.after else 0.0
        warp += max(0.0, time + waiting - whole.time_warp - hours.longest)
    return warp, max(waiting, problem.vehicles[unsigned(kind)].min_paid - time)


@inline
def update_times(problem: Problem, draft: Draft, route: RouteData, node: int) -> None:
    """Sets a route's time warp and waiting, from the two runs that meet after one of its nodes."""
    kind, clock = int64(route.kind), int64(route.clock)
    if problem.rules.windows:
        head, tail = runs_around(problem, draft, clock, node)
        whole = join(head, draft.nodes[unsigned(node)].time, tail)
    else:
        whole = unbroken(problem, clock, route.time)
    route.time_warp, route.waiting = warp_and_waiting(
        problem, kind, clock, whole, route.time, route.hold, route.rest
    )


@inline
def lateness(problem: Problem, draft: Draft, index: int) -> float:
    """What is left of a route's time warp on fastest legs and by the true clock.

    Exact timing may find a detour in place of forbidden waiting. Without it, only a route whose
    legs are all fastest, or all cheapest, is known to need none.
    """
    route, rules = draft.routes[index], problem.rules
    if not rules.windows or route.time_warp == 0:
        return max(0.0, route.fastest - rules.horizon)
    start = node = depot_node(draft.trips, draft.nodes, index)
    whole = day = day_of(problem.windows, int64(TRUE))
    while True:
        link = draft.nodes[unsigned(node)]
        node = int64(link.after)
        if node == start:
            break
        own = segment_of(problem.windows, int64(TRUE), stop_at(problem, node))
        whole = join(whole, link.fastest, own)
    whole = join(whole, link.fastest, day)
    if rules.waiting or problem.mode.exact_timing:
        return whole.time_warp
    return min(route.time_warp, whole.time_warp + max(0.0, whole.duration - route.fastest))
