"""What a benchmark file states, whichever format it has."""

from collections.abc import Sequence
from typing import NamedTuple

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.network import Id, Point


class Cvrp(NamedTuple):
    """A CVRP in the plane. The depot comes first, then the customers by id."""

    name: str
    credit: str
    capacity: float
    ids: Sequence[Id]
    points: list[Point]
    demands: list[float]
    service: Sequence[float | None] | None = None
    windows: Sequence[Interval | None] | None = None  # the depot's ends at the horizon

    @property
    def is_timed(self) -> bool:
        return self.service is not None or self.windows is not None

    def content(self) -> bytes:
        """What is hashed into the names of a sweep's files, which must stay the same."""
        fields = (f"{key}={value!r}" for key, value in self._asdict().items() if value is not None)
        return f"Cvrp({', '.join(fields)})".encode()


def validated(cvrp: Cvrp) -> Cvrp:
    """Refuses times that make no sense, and those of the depot that would be dropped."""
    for node, time in zip(cvrp.ids, cvrp.service or []):
        if time and (time < 0 or node == cvrp.ids[0]):
            role = "the depot, node" if node == cvrp.ids[0] else "node"
            raise InputError(f"{role} {node} has service time {time:g}, which is not supported")
    for node, window in zip(cvrp.ids, cvrp.windows or []):
        if window and not 0 <= window[0] <= window[1]:
            raise InputError(f"node {node} has the window {window[0]:g} to {window[1]:g}")
        if window and node == cvrp.ids[0] and not 0 == window[0] < window[1]:
            hours = f"opens at {window[0]:g} and closes at {window[1]:g}"
            raise InputError(f"the depot {hours}; only a day that starts at 0 is supported")
    return cvrp
