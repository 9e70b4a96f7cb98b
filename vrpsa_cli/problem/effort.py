"""How far and how long vehicles drive. Distances on a map are in kilometres."""

from typing import NamedTuple

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import TimedRoute


class Effort(NamedTuple):
    """Of one route."""

    distance: float
    driving: float  # the time in which it moves
    duration: float


def effort_of(instance: Instance, route: TimedRoute) -> Effort:
    net = instance.network
    distance = (net.kilometres if net.is_map else net.lengths)[route.edges].sum()
    return Effort(
        float(distance), float((route.times[1:] - route.leaves[:-1]).sum()), route.duration
    )


def mean_speed(efforts: list[Effort]) -> float:
    """In km/h while they move, on a map."""
    return 3600 * sum(own.distance for own in efforts) / (sum(own.driving for own in efforts) or 1)
