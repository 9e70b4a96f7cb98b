"""What it costs to insert a stop at one position."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.draft import Draft
from vrpsa_cli.methods.search.core.drives import Drive, by_depot, straight
from vrpsa_cli.methods.search.core.problem import Problem, stop_at
from vrpsa_cli.methods.search.core.route_cost import excess_load
from vrpsa_cli.methods.search.core.route_edits import AFTER, BEFORE
from vrpsa_cli.methods.search.core.runs import (
    cheapest_time_warp,
    know_runs,
    least_time_warp,
    needs_duty,
    segments_of,
)
from vrpsa_cli.methods.search.core.segments import (
    FAST_HEAD,
    FAST_TAIL,
    HEAD,
    TAIL,
    Segment,
    join,
    read,
)
from vrpsa_cli.methods.search.core.solution import RouteData
from vrpsa_cli.methods.search.params import RECREATE
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.runtime.draws import uniform
from vrpsa_cli.runtime.jit import inline, inner, int64, unsigned


class Insertion(NamedTuple):
    """Where to insert a stop."""

    cost: float  # what that adds, with the guessed penalties
    before: int  # the node that it would follow; NONE while no position is known
    reloads: int  # BEFORE and AFTER it


@inline
def load_penalty(problem: Problem, draft: Draft, route: RouteData, stop: int) -> float:
    """With reloading, it depends on the position, and is added there."""
    if problem.rules.reloading:
        return 0.0
    max_load = problem.vehicles[route.kind].max_load
    over = route.load + problem.stops[unsigned(stop)].demand - max_load
    return draft.state.load_penalty * max(0.0, over - excess_load(problem, route.kind, route.load))


@inline
def least_added(problem: Problem, draft: Draft, route: RouteData, stop: int) -> float:
    """What a stop adds anywhere on a route, if it fills all of the route's paid waiting."""
    standing = problem.stops[unsigned(stop)].service - route.waiting
    paid = problem.vehicles[route.kind].time_cost * standing
    return paid + load_penalty(problem, draft, route, stop)


@inline
def _within_duty(problem: Problem, route: RouteData, whole: Segment, hold: float) -> Segment:
    """A route that gets its first hold is still on the day's clock, which knows no shifts."""
    if route.clock == 0 and needs_duty(problem, hold):
        ends = Segment(0.0, 0.0, problem.rules.duty_start, problem.rules.duty_end)
        return join(join(ends, 0.0, whole), 0.0, ends)
    return whole


@inline
def _time_penalty(
    problem: Problem,
    draft: Draft,
    route: RouteData,
    before: int,
    stop: int,
    there: Drive,
    on: Drive,
) -> float:
    """A guess at what an insertion adds through waiting, windows and the horizon.

    More time warp on cheapest legs counts at this iteration's weight. More time warp on fastest
    legs counts at the full penalty, as no timing can avoid it.
    """
    rules, state, node = problem.rules, draft.state, draft.nodes[before]
    (own, fast_own), segments = segments_of(problem, int64(route.clock), stop), draft.segments
    penalty, hold = 0.0, route.hold + there.hold + on.hold - node.hold
    time = route.time + own.duration + there.time + on.time - node.time
    cheap_warp = time - problem.windows[0, 0].wished
    if rules.windows:
        know_runs(problem, draft, before, int64(node.after))
        head = join(read(segments[before, HEAD]), there.time, own)
        whole = join(head, on.time, read(segments[node.after, TAIL]))
        whole = _within_duty(problem, route, whole, hold)
        cheap_warp = cheapest_time_warp(rules, whole, time)
        if rules.waiting:
            penalty += problem.vehicles[route.kind].time_cost * max(0.0, whole.duration - time)
    if cheap_warp <= 0:
        return penalty
    time = route.fastest + own.duration + there.fastest + on.fastest - node.fastest
    fast_warp = time - rules.horizon
    if rules.windows:
        head = join(read(segments[before, FAST_HEAD]), there.fastest, fast_own)
        whole = join(head, on.fastest, read(segments[node.after, FAST_TAIL]))
        whole = _within_duty(problem, route, whole, hold)
        fast_warp = least_time_warp(problem, whole, time, cheap_warp)
    penalty += state.time_weight * max(0.0, cheap_warp - route.time_warp_cheapest)
    return penalty + state.time_penalty * max(0.0, fast_warp - route.time_warp_fastest)


@inline
def _better(
    problem: Problem,
    draft: Draft,
    route: RouteData,
    stop: int,
    there: Drive,
    on: Drive,
    new: Insertion,
    best: Insertion,
) -> Insertion:
    """The new insertion, if it beats the best once its drives and times are paid for."""
    replaced = draft.nodes[unsigned(new.before)]
    cost = new.cost + there.cost + on.cost - replaced.cost
    cost += draft.state.hold_weight * max(0.0, there.hold + on.hold - replaced.hold)
    if cost < best.cost:
        cost += _time_penalty(problem, draft, route, new.before, stop, there, on)
        if draft.state.noise:
            cost += draft.state.noise * uniform(draft.state)
        if cost < best.cost and (best.before == NONE or uniform(draft.state) > RECREATE.blink_rate):
            return Insertion(cost, new.before, new.reloads)
    return best


@inner
def _try_with_reloads(
    problem: Problem,
    draft: Draft,
    route: RouteData,
    before: int,
    stop: int,
    penalty: float,
    best: Insertion,
) -> Insertion:
    """The stop may join the trip before it, the one after it, both, or neither."""
    node, kind, own = draft.nodes[before], int64(route.kind), problem.stops[stop].demand
    origin, goal = stop_at(problem, before), stop_at(problem, node.after)
    head, tail = node.load_to, draft.nodes[node.after].load_from
    apart = excess_load(problem, kind, head), excess_load(problem, kind, tail)
    excess = apart[0] + apart[1] if node.reload else excess_load(problem, kind, head + tail)
    reload_cost = problem.vehicles[kind].time_cost * problem.rules.reload_time
    unknown = Drive(0.0, 0.0, 0.0, 0.0)
    for reloads in range((BEFORE | AFTER) + 1):
        first, last = reloads & BEFORE > 0, reloads & AFTER > 0  # of its trip
        if (first and origin == 0) or (last and goal == 0):
            continue
        over = excess_load(problem, kind, own + (not first) * head + (not last) * tail)
        cost = draft.state.load_penalty * (over + first * apart[0] + last * apart[1] - excess)
        cost += penalty + reload_cost * (int(first) + int(last) - int(node.reload))
        there = by_depot(problem, kind, origin, stop) if first else unknown
        on = by_depot(problem, kind, stop, goal) if last else unknown
        if cost + there.cost + on.cost < best.cost + node.cost:  # other links are slow to look up
            there = there if first else straight(problem, kind, origin, stop)
            on = on if last else straight(problem, kind, stop, goal)
            best = _better(
                problem, draft, route, stop, there, on, Insertion(cost, before, reloads), best
            )
        if reloads == 0 and over == 0:  # a reload would only add to that
            break
    return best


@inline
def try_position(
    problem: Problem,
    draft: Draft,
    route: RouteData,
    before: int,
    stop: int,
    penalty: float,
    best: Insertion,
) -> Insertion:
    """The position after the node `before`, if it beats the best one even with a penalty."""
    if problem.rules.reloading:
        return _try_with_reloads(problem, draft, route, before, stop, penalty, best)
    kind, after = int64(route.kind), draft.nodes[unsigned(before)].after
    there = straight(problem, kind, stop_at(problem, before), stop)
    on = straight(problem, kind, stop, stop_at(problem, after))
    return _better(
        problem, draft, route, stop, there, on, Insertion(penalty, before, int64(0)), best
    )
