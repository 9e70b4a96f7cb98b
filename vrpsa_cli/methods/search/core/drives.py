"""The way from one stop to the next, straight or with a reload between."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.problem.instance import RELOAD
from vrpsa_cli.routing.links import link_of
from vrpsa_cli.runtime.jit import inline, int64, unsigned


class Drive(NamedTuple):
    """The values of a `Link`, which outlast its place in the cache."""

    cost: float
    time: float
    hold: float
    fastest: float


@inline
def straight(problem: Problem, kind: int, a: int, b: int) -> Drive:
    link = link_of(problem.distances, kind, a, b)
    queueing = problem.distances.queueing[unsigned(b)] * link.hold
    slowed = link.time * (1 + problem.rules.stretch)  # `fastest` is not, so a buffer is no rule
    return Drive(link.cost, slowed + queueing, link.hold, link.fastest + queueing)


@inline
def by_depot(problem: Problem, kind: int, a: int, b: int) -> Drive:
    """A reload has no window, so its time may count as driving."""
    home, out = straight(problem, kind, a, int64(RELOAD)), straight(problem, kind, int64(RELOAD), b)
    time, fastest = home.time + out.time, home.fastest + out.fastest
    reload_time = problem.rules.reload_time
    return Drive(
        home.cost + out.cost, time + reload_time, home.hold + out.hold, fastest + reload_time
    )
