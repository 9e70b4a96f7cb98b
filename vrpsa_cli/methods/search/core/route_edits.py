"""Edits the candidate's routes, and keeps their sums up to date.

A customer is removed or inserted in constant time. Any other change writes the whole route anew.
"""

from vrpsa_cli.methods.search.core.clocks import DAY
from vrpsa_cli.methods.search.core.draft import REMOVED, Draft, edit, touch
from vrpsa_cli.methods.search.core.problem import Problem, drive, stop_at
from vrpsa_cli.methods.search.core.route_cost import excess_load
from vrpsa_cli.methods.search.core.runs import forget_node, forget_runs, set_ends, update_times
from vrpsa_cli.methods.search.core.solution import EXCESS_LOAD, RouteData, depot_node
from vrpsa_cli.problem.instance import AV, RELOAD
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.hours import NO_BREAK
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel, unsigned


@inline
def connect(problem: Problem, draft: Draft, route: RouteData, a: int, b: int) -> None:
    """Lets node `b` follow node `a`, and corrects the route's sums for the link it replaces."""
    node = edit(draft, a)
    link = drive(problem, int64(route.kind), stop_at(problem, a), stop_at(problem, b))
    pause = problem.hours[route.kind].pause if a == route.rest else 0.0
    time, fastest = link.time + pause, link.fastest + pause
    route.link_cost += link.cost - node.cost
    route.time += time - node.time
    route.hold += link.hold - node.hold
    route.fastest += fastest - node.fastest
    node.cost, node.time, node.hold, node.fastest = link.cost, time, link.hold, fastest
    if problem.rules.ranges:
        draft.trips[node.trip].distance += link.length - node.distance
        node.distance = link.length
    node.after, edit(draft, b).before = b, a


@inline
def _count_in(problem: Problem, draft: Draft, stop: int, sign: int) -> None:
    """Adds a customer to the sums of its trip and its route, or with -1 takes it out of them."""
    node, own = draft.nodes[unsigned(stop)], problem.stops[unsigned(stop)]
    route, trip = draft.routes[unsigned(node.route)], draft.trips[node.trip]
    edit(draft, depot_node(draft.trips, draft.nodes, node.trip))
    for load in range(unsigned(problem.rules.loads)):
        trip.load[load] += sign * own.demand[load]
    trip.distance += sign * node.distance
    excess = excess_load(problem, route.kind, trip, RELOAD)
    route.violations[EXCESS_LOAD] += excess - trip.excess
    trip.excess, trip.length, route.length = excess, trip.length + sign, route.length + sign
    route.standing += sign * own.service
    route.link_cost += sign * node.cost
    route.time += sign * (own.service + node.time)
    route.hold += sign * node.hold
    route.fastest += sign * (own.service + node.fastest)


@inline
def await_position(draft: Draft, stop: int) -> None:
    edit(draft, stop).route = NONE
    draft.lists[REMOVED, draft.state.removed] = stop
    draft.state.removed += 1
    forget_node(draft, stop)


@inline
def remove(problem: Problem, draft: Draft, stop: int) -> None:
    """Takes a customer out. The caller connects its neighbours, and updates the route's times."""
    route = draft.routes[unsigned(draft.nodes[unsigned(stop)].route)]
    if route.rest == stop:
        route.rest = NO_BREAK
    _count_in(problem, draft, stop, -1)
    await_position(draft, stop)


@inline
def insert(problem: Problem, draft: Draft, stop: int, before: int) -> None:
    """Puts a removed customer after a node of a route that is in use."""
    node, previous = edit(draft, stop), draft.nodes[unsigned(before)]
    index, after = int64(previous.route), int64(previous.after)
    route = draft.routes[unsigned(index)]
    node.route, node.trip = index, previous.trip
    node.cost = node.time = node.hold = node.fastest = node.distance = 0.0
    _count_in(problem, draft, stop, 1)
    for a, b in ((before, stop), (stop, after)):
        connect(problem, draft, route, a, b)
    if problem.rules.windows:
        forget_node(draft, stop)
        forget_runs(draft, depot_node(draft.trips, draft.nodes, index), after, before)
    update_times(problem, draft, route, before)
    touch(draft, index)


@inner
def add_up(problem: Problem, draft: Draft, index: int) -> None:
    """Makes the sums of a route and its trips anew, so that rounding errors cannot pile up."""
    route, start = draft.routes[index], depot_node(draft.trips, draft.nodes, index)
    cost = hold = time = fastest = standing = distance = 0.0
    route.violations[EXCESS_LOAD] = 0.0
    at, trip, length, route.length = start, index, 0, 0
    loads = 0.0, 0.0, 0.0, 0.0
    while True:
        node = draft.nodes[unsigned(at)]
        cost, hold, distance = cost + node.cost, hold + node.hold, distance + node.distance
        time, fastest = time + node.time, fastest + node.fastest
        at = int64(node.after)
        if at < len(problem.stops):
            more, length = problem.stops[unsigned(at)].demand, length + 1
            loads = loads[0] + more[0], loads[1] + more[1], loads[2] + more[2], loads[3] + more[3]
        else:
            edit(draft, depot_node(draft.trips, draft.nodes, trip))
            own = draft.trips[trip]
            own.load[0], own.load[1], own.load[2], own.load[3] = loads
            own.distance, distance = distance, 0.0
            own.excess, own.length, own.end = (
                excess_load(problem, route.kind, own, RELOAD),
                length,
                at,
            )
            route.violations[EXCESS_LOAD] += own.excess
            route.length += length
            trip, loads, length = int64(draft.nodes[at].trip), (0.0, 0.0, 0.0, 0.0), 0
            if at == start:
                break
        standing += problem.stops[unsigned(stop_at(problem, at))].service
    route.link_cost, route.hold, route.standing = cost, hold, standing
    route.time, route.fastest = time + standing, fastest + standing


@inner
def list_stops(draft: Draft, index: int, out: Indices) -> int:
    """Writes a route's customers and reloads to the front of `out`. Returns their number."""
    start, count = depot_node(draft.trips, draft.nodes, index), int64(0)
    node = int64(draft.nodes[start].after)
    while node != start:
        out[count] = node if node < start - index else RELOAD
        node, count = int64(draft.nodes[unsigned(node)].after), count + 1
    return count


@inline
def _free_reloads(draft: Draft, index: int) -> None:
    start, node = depot_node(draft.trips, draft.nodes, index), draft.trips[index].end
    while node != start:
        draft.state.spare_trip = draft.nodes[node].trip
        edit(draft, node).route = NONE
        node = draft.trips[draft.nodes[node].trip].end


@inline
def _unused_trip(draft: Draft) -> int:
    trip = int64(draft.state.spare_trip)
    while draft.nodes[depot_node(draft.trips, draft.nodes, trip)].route != NONE:
        trip = (trip + 1) % len(draft.trips)
    draft.state.spare_trip = trip
    return trip


@inner
def _time_by(problem: Problem, draft: Draft, index: int, clock: int) -> float:
    """Times a whole route anew. Returns its time warp."""
    route, start = draft.routes[index], depot_node(draft.trips, draft.nodes, index)
    route.clock, node = clock, draft.nodes[start].after
    while problem.rules.windows and node != start:
        forget_node(draft, node)
        node = draft.nodes[node].after
    set_ends(problem, draft, index)
    update_times(problem, draft, route, start)
    return route.time_warp


@inline
def _choose_clock(problem: Problem, draft: Draft, index: int) -> None:
    """Takes the clock on which a route is least late. On that of the day, its holds count too."""
    route = draft.routes[index]
    best = len(problem.windows) - 1 if route.kind == AV else DAY
    least = _time_by(problem, draft, index, int64(best))
    for clock in range(best - 1, DAY - 1, -1):
        if least > (route.hold if clock == DAY else 0.0):
            warp = _time_by(problem, draft, index, clock)
            if warp < least:
                best, least = clock, warp
    if best != route.clock:
        _time_by(problem, draft, index, int64(best))


@inner
def set_route(problem: Problem, draft: Draft, index: int, kind: int, stops: Indices) -> None:
    """Gives a route a kind of vehicle and its stops, even if the fleet has no such one to spare.

    Reloads that would make an empty trip are passed over.
    """
    route, start = draft.routes[index], depot_node(draft.trips, draft.nodes, index)
    draft.used[route.kind] -= route.length > 0
    touch(draft, index)
    _free_reloads(draft, index)
    route.kind, route.rest, last, trip, at = kind, NO_BREAK, start, index, 0
    while True:
        while at < len(stops) and stops[at] == RELOAD:
            at += 1
        if at == len(stops):
            node = start
        elif stop_at(problem, last) and stops[at - 1] == RELOAD:
            trip = _unused_trip(draft)
            node = depot_node(draft.trips, draft.nodes, trip)
        else:
            node, at = int64(stops[at]), at + 1
        connect(problem, draft, route, last, node)
        if node == start:
            break
        draft.nodes[node].route, draft.nodes[node].trip, last = index, trip, node
    add_up(problem, draft, index)
    _choose_clock(problem, draft, index)
    draft.state.route_end = max(draft.state.route_end, index + 1)
    draft.used[kind] += route.length > 0


@kernel
def set_routes(problem: Problem, draft: Draft, kinds: Indices, ends: Indices) -> None:
    """Cuts the draft's `order` into routes: route `r` runs from `ends[r]` to `ends[r + 1]`."""
    for index in range(len(kinds)):
        set_route(problem, draft, index, kinds[index], draft.order[ends[index] : ends[index + 1]])
