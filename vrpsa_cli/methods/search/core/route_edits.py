"""Edits the candidate's routes.

Each edit keeps a route's load, times and time warp up to date, since insertion reads those. Its
cost is right again only after `add_up`.
"""

from vrpsa_cli.methods.search.core.draft import Draft, touch
from vrpsa_cli.methods.search.core.drives import by_depot, straight
from vrpsa_cli.methods.search.core.problem import Problem, stop_at
from vrpsa_cli.methods.search.core.route_cost import excess_load
from vrpsa_cli.methods.search.core.runs import update_runs
from vrpsa_cli.methods.search.core.solution import depot_node
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel, unsigned

BEFORE, AFTER = 1, 2  # flags for a reload on that side of an inserted stop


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
    update_runs(problem, draft, index, depot, depot)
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
    update_runs(problem, draft, index, before, after)
    touch(draft, index)
