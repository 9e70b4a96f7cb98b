"""First tours by savings (Clarke and Wright, 1964), among near customers and then all routes' ends.

To go from `a` straight to `b` saves `cost(a, depot) + cost(depot, b) - cost(a, b)`.
"""

from operator import add, gt

import numpy as np

from vrpsa_cli.methods.search.core.clocks import DAY
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.problem.instance import AV, KINDS
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.links import links
from vrpsa_cli.routing.segments import Segment, join_segments
from vrpsa_cli.runtime.arrays import Indices

PARTNERS = 30  # near customers that may follow each customer


def _main_kind(problem: Problem, needed: int) -> int:
    """The kind that reaches the customers more cheaply, unless the fleet has too few of it."""
    fleet = problem.vehicles["available"]
    kinds = [kind for kind in KINDS if fleet[kind] >= min(needed / 2, fleet.max())]
    stops = np.arange(len(problem.stops))
    costs = np.array([links(problem.distances, kind, 0 * stops, stops)["cost"] for kind in kinds])
    served = costs < problem.distances.terms.no_cost
    worst = np.where(served, costs, 0).max(axis=0)  # what a stop adds if it needs another vehicle
    return kinds[int(np.where(served, costs, 2 * worst).sum(axis=1).argmin())]


def savings_tours(problem: Problem, needed: int) -> list[Tour]:
    """Joins routes end to start, the greatest saving first, while they keep loads and times.

    At least `needed` vehicles must go. The tours may be more than the fleet has, and lack the
    customers that their kind of vehicle cannot serve in time.
    """
    kind = _main_kind(problem, needed)
    max_load, reach = problem.vehicles[kind].max_load.tolist(), problem.batteries[kind].reach
    stops, near = np.arange(len(problem.stops)), problem.near[1:, 1 : PARTNERS + 1]
    out = links(problem.distances, kind, 0 * stops, stops)
    home = links(problem.distances, kind, stops, 0 * stops)

    windows, loads = problem.windows[-1 if kind == AV else DAY], problem.stops["demand"].tolist()
    service, earliest, latest = (
        windows[name].tolist() for name in ("service", "earliest", "latest")
    )
    service[0] = 0.0
    segments = list(map(Segment, service, [0.0] * len(stops), earliest, latest))

    longest = min(problem.hours[kind].longest, problem.hours[kind].after)

    def keeps_times(first: int, between: Segment, last: int) -> bool:
        there = join_segments(segments[0], out[first].time, between)
        whole = join_segments(there, home[last].time, segments[0])
        return whole.time_warp == 0 and whole.duration <= longest

    # A route's stops, load and segment are found under its first stop.
    routes = {s: [s] for s in stops[1:].tolist() if keeps_times(s, segments[s], s)}
    first_of = {stop: stop for stop in routes}  # under its last stop
    driven = (out["length"] + home["length"]).tolist()  # of the range, under its first stop

    def join_all(tails: Indices, heads: Indices) -> None:
        between = links(problem.distances, kind, tails, heads)
        saving = home["cost"][tails] + out["cost"][heads] - between["cost"]
        order = np.lexsort((between["cost"], -saving.astype(np.float32)))  # ties: the shortest
        spared = home["length"][tails] + out["length"][heads] - between["length"]
        joins = zip(*(each[order].tolist() for each in (tails, heads, between["time"], spared)))
        for tail, head, time, shorter in joins:
            first = first_of.get(tail, head)
            if first == head or head not in routes:
                continue
            if any(map(gt, load := list(map(add, loads[first], loads[head])), max_load)):
                continue
            if (length := driven[first] + driven[head] - shorter) > reach:
                continue
            joined, last = join_segments(segments[first], time, segments[head]), routes[head][-1]
            waits = joined.duration > segments[first].duration + time + segments[head].duration
            if keeps_times(first, joined, last) and (problem.rules.waiting or not waits):
                routes[first] += routes.pop(head)
                first_of[last] = first_of.pop(tail)
                loads[first], segments[first], driven[first] = load, joined, length

    join_all(np.repeat(stops[1:], near.shape[1]), near.ravel())
    if 0 < len(routes) ** 2 < near.size:  # the ends of routes are seldom near each other
        join_all(np.repeat(list(first_of), len(routes)), np.tile(list(routes), len(routes)))
    return [Tour(kind, route) for route in routes.values()]
