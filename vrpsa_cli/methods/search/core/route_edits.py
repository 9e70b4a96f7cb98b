"""Edits the candidate's routes.

Each edit keeps a route's load, times and time warp up to date, since insertion reads those. Its
cost is right again only after `add_up`.
"""

from vrpsa_cli.methods.search.core.draft import (
    Draft,
    touch,
)
from vrpsa_cli.methods.search.core.drives import by_depot, straight
from vrpsa_cli.methods.search.core.problem import Problem, Rules, stop_at
from vrpsa_cli.methods.search.core.route_cost import excess_load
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
from vrpsa_cli.methods.search.core.solution import (
    depot_node,
)
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.timing import LATE_TOLERANCE
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel, unsigned

BEFORE, AFTER = 1, 2  # flags for a reload on that side of an inserted stop


@inline
def segment_of(problem: Problem, node: int) -> Segment:
    stop = problem.stops[unsigned(stop_at(problem, node))]
    return Segment(stop.service, 0.0, stop.earliest, stop.latest)


@inline
def within_duty(rules: Rules, whole: Segment, hold: float) -> Segment:
    """A whole route. If it needs a controller, it must begin and end while any are on duty."""
    if rules.part_time and hold > LATE_TOLERANCE * rules.horizon:
        duty = Segment(0.0, 0.0, rules.duty_start, rules.duty_end)
        return join(join(duty, 0.0, whole), 0.0, duty)
    return whole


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
def connect(problem: Problem, draft: Draft, index: int, a: int, b: int) -> None:
    """Lets node `b` follow node `a`, and corrects the route's times for the link it replaces.

    A reload after `a` stays only between two customers, since every trip serves someone.
    """
    route, node = draft.routes[unsigned(index)], draft.nodes[unsigned(a)]
    kind, origin, goal = int64(route.kind), stop_at(problem, a), stop_at(problem, b)
    node.reload = node.reload and origin != 0 and goal != 0
    link = by_depot(problem, kind, a, b) if node.reload else straight(problem, kind, origin, goal)
    route.time += link.time - node.time
    route.fastest += link.fastest - node.fastest
    route.hold += link.hold - node.hold
    node.cost, node.time, node.hold, node.fastest = link.cost, link.time, link.hold, link.fastest
    following = draft.nodes[unsigned(b)]
    node.after, following.before, following.route = b, a, index


@inline
def update_runs(problem: Problem, draft: Draft, index: int, changed: int) -> None:
    """Updates what is known of the runs of stops up to each node and from it on."""
    rules, route = problem.rules, draft.routes[index]
    if rules.reloading:
        _update_loads(problem, draft, index)
    if rules.windows:
        _update_segments(problem, draft, index, changed)
    else:
        route.time_warp_cheapest = max(0.0, route.time - rules.horizon)
        route.time_warp_fastest = max(0.0, route.fastest - rules.horizon)


@inline
def _update_loads(problem: Problem, draft: Draft, index: int) -> None:
    nodes, depot = draft.nodes, depot_node(draft.routes, draft.nodes, index)
    ahead, behind, load_to, load_from = nodes[depot].after, nodes[depot].before, 0.0, 0.0
    for _ in range(draft.routes[index].length):  # from both ends at once
        load_to += problem.stops[ahead].demand
        load_from = problem.stops[behind].demand + (0.0 if nodes[behind].reload else load_from)
        nodes[ahead].load_to, nodes[behind].load_from = load_to, load_from
        load_to = 0.0 if nodes[ahead].reload else load_to
        ahead, behind = nodes[ahead].after, nodes[behind].before


@inner
def _update_segments(problem: Problem, draft: Draft, index: int, changed: int) -> None:
    """Heads from the node `changed` on are stale, and tails up to it; all, if it is the depot."""
    rules, route = problem.rules, draft.routes[index]
    nodes, segments = draft.nodes, draft.segments
    depot = depot_node(draft.routes, nodes, index)
    node = int64(nodes[depot].after if changed == depot else changed)
    head, fast = (
        read(segments[nodes[node].before, HEAD]),
        read(segments[nodes[node].before, FAST_HEAD]),
    )
    while True:
        arriving, own = nodes[nodes[node].before], segment_of(problem, node)
        head, fast = join(head, arriving.time, own), join(fast, arriving.fastest, own)
        if node == depot:
            break
        write(segments[node, HEAD], head)
        write(segments[node, FAST_HEAD], fast)
        node = int64(nodes[node].after)
    head, fast = within_duty(rules, head, route.hold), within_duty(rules, fast, route.hold)
    route.time_warp_cheapest = cheapest_time_warp(rules, head, route.time)
    route.time_warp_fastest = least_time_warp(
        problem, fast, route.fastest, route.time_warp_cheapest
    )
    route.waiting = max(0.0, head.duration - route.time) if rules.waiting else 0.0
    node = int64(nodes[depot].before if changed == depot else changed)
    tail, fast = (
        read(segments[nodes[node].after, TAIL]),
        read(segments[nodes[node].after, FAST_TAIL]),
    )
    while node != depot:
        own = segment_of(problem, node)
        tail, fast = join(own, nodes[node].time, tail), join(own, nodes[node].fastest, fast)
        write(segments[node, TAIL], tail)
        write(segments[node, FAST_TAIL], fast)
        node = int64(nodes[node].before)


@inner
def add_up(problem: Problem, draft: Draft, index: int) -> None:
    """Recomputes a route's sums, so that rounding errors cannot pile up."""
    route, at = draft.routes[index], depot_node(draft.routes, draft.nodes, index)
    load = service = cost = hold = time = fastest = 0.0
    trip = reloads = route.heaviest = route.excess_load = 0.0
    for left in range(route.length, -1, -1):
        node, stop = draft.nodes[unsigned(at)], problem.stops[unsigned(stop_at(problem, at))]
        trip, service = trip + stop.demand, service + stop.service
        if node.reload or left == 0:
            route.heaviest = max(route.heaviest, trip)
            route.excess_load += excess_load(problem, route.kind, trip)
            load, trip, reloads = load + trip, 0.0, reloads + node.reload
        cost, hold = cost + node.cost, hold + node.hold
        time, fastest = time + node.time, fastest + node.fastest
        at = int64(node.after)
    route.load, route.link_cost, route.hold = load, cost, hold
    route.standing = service + reloads * problem.rules.reload_time
    route.time, route.fastest = time + service, fastest + service


@inner
def list_stops(draft: Draft, index: int, out: Indices) -> int:
    """Writes a route's customers and reloads to the front of `out`. Returns their number."""
    node, count = depot_node(draft.routes, draft.nodes, index), int64(0)
    for _ in range(draft.routes[index].length):
        node = out[count] = draft.nodes[node].after
        count += 1
        if draft.nodes[node].reload:
            out[count] = RELOAD
            count += 1
    return count


@inner
def set_route(problem: Problem, draft: Draft, index: int, kind: int, stops: Indices) -> None:
    """Gives a route a kind of vehicle and its stops, even if the fleet has no such one to spare.

    Reloads that would make an empty trip are passed over.
    """
    route, depot = draft.routes[index], depot_node(draft.routes, draft.nodes, index)
    if route.length:
        draft.used[route.kind] -= 1
    route.kind, route.length, last = kind, 0, depot
    for at in range(len(stops) + 1):
        node = int64(stops[at] if at < len(stops) else depot)
        if node != RELOAD:
            draft.nodes[last].reload = at > 0 and stops[at - 1] == RELOAD
            connect(problem, draft, index, last, node)
            route.length += node != depot
            last = node
    if route.length:
        draft.used[kind] += 1
    add_up(problem, draft, index)
    update_runs(problem, draft, index, depot)
    draft.state.route_end = max(draft.state.route_end, index + 1)
    touch(draft, index)


@kernel
def set_routes(problem: Problem, draft: Draft, kinds: Indices, ends: Indices) -> None:
    """Cuts the draft's `order` into routes: route `r` runs from `ends[r]` to `ends[r + 1]`."""
    for index in range(len(kinds)):
        set_route(problem, draft, index, kinds[index], draft.order[ends[index] : ends[index + 1]])


@inline
def remove(problem: Problem, draft: Draft, stop: int) -> None:
    """Takes a stop out. The caller connects its neighbours, and calls `update_runs`."""
    node, own = draft.nodes[stop], problem.stops[stop]
    route = draft.routes[node.route]
    route.load -= own.demand
    route.time -= own.service + node.time
    route.fastest -= own.service + node.fastest
    route.hold -= node.hold
    route.length -= 1
    if route.length == 0:
        draft.used[route.kind] -= 1
    await_position(draft, stop)


@inline
def await_position(draft: Draft, stop: int) -> None:
    draft.nodes[stop].route = NONE
    draft.removed[draft.state.removed] = stop
    draft.state.removed += 1


@inline
def insert(problem: Problem, draft: Draft, stop: int, before: int, reloads: int) -> None:
    """Puts a removed stop after the node `before`, with `reloads` on either side."""
    index, after = int64(draft.nodes[before].route), int64(draft.nodes[before].after)
    route, node, own = draft.routes[index], draft.nodes[stop], problem.stops[stop]
    if route.length == 0:
        draft.used[route.kind] += 1
    route.length += 1
    route.load += own.demand
    route.time += own.service
    route.fastest += own.service
    node.time = node.fastest = node.hold = 0.0
    draft.nodes[before].reload, node.reload = reloads & BEFORE > 0, reloads & AFTER > 0
    for a, b in ((before, stop), (stop, after)):
        connect(problem, draft, index, a, b)
    update_runs(problem, draft, index, stop)
    touch(draft, index)
