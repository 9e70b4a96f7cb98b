"""First tours by savings (Clarke and Wright, 1964), among near customers only."""

import numpy as np

from vrpsa_cli.methods.search.core.segments import Span, join_spans
from vrpsa_cli.methods.search.core.solution import Problem
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.links import links

PARTNERS = 30  # for each customer


def _main_kind(problem: Problem, needed: int) -> int:
    """The kind that reaches the customers more cheaply, unless the fleet has too few of it."""
    stops, enough = np.arange(len(problem.stops)), min(needed / 2, problem.fleet.max())
    kinds = [kind for kind in KINDS if problem.fleet[kind] >= enough]
    return min(
        kinds, key=lambda kind: links(problem.distances, kind, 0 * stops, stops)["cost"].sum()
    )


def savings_tours(problem: Problem, needed: int) -> list[Tour]:
    """Joins routes end to start, the greatest saving first, while they keep loads and times.

    At least `needed` vehicles must go. The tours may be more than the fleet has.
    """
    kind = _main_kind(problem, needed)
    stops, near = np.arange(len(problem.stops)), problem.near[1:, 1 : PARTNERS + 1]
    out, home = (
        links(problem.distances, kind, 0 * stops, stops),
        links(problem.distances, kind, stops, 0 * stops),
    )
    tails, heads = np.repeat(stops[1:], near.shape[1]), near.ravel()
    between = links(problem.distances, kind, tails, heads)
    saving = home["cost"][tails] + out["cost"][heads] - between["cost"]
    order = np.argsort(-saving, kind="stable")
    routes = {stop: [stop] for stop in stops[1:].tolist()}  # by first stop, as are the next two
    fields = ("demand", "service", "earliest", "latest")
    loads, service, earliest, latest = (problem.stops[field].tolist() for field in fields)
    spans: list[Span] = list(zip(service, [0.0] * len(stops), earliest, latest))
    first_of = {stop: stop for stop in routes}  # by last stop
    for tail, head, time in zip(*(a[order].tolist() for a in (tails, heads, between["time"]))):
        first = first_of.get(tail, head)
        if (
            first == head
            or head not in routes
            or loads[first] + loads[head] > problem.rules.max_load
        ):
            continue
        span, last = join_spans(spans[first], time, spans[head]), routes[head][-1]
        whole = join_spans(join_spans(spans[0], out[first].time, span), home[last].time, spans[0])
        if whole[1] == 0:
            routes[first] += routes.pop(head)
            first_of[last] = first_of.pop(tail)
            loads[first], spans[first] = loads[first] + loads[head], span
    return [Tour(kind, route) for route in routes.values()]
