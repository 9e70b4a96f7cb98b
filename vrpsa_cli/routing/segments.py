"""Time-warp segments (Vidal, Crainic, Gendreau and Prins, 2013).

Four numbers tell all that matters about the windows along a run of stops, and two runs are joined
in constant time. A vehicle that is late warps back to the end of the window, at a penalty.
"""

from typing import NamedTuple, Protocol

from vrpsa_cli.runtime.arrays import Record
from vrpsa_cli.runtime.jit import inline

HEAD, TAIL = range(2)  # a node has a segment for its route up to it, and one from it on
UNKNOWN = -1.0  # in place of the duration of a stored segment that is out of date


class Segment(NamedTuple):
    duration: float  # the least, with service and waiting
    time_warp: float  # the least
    earliest: float  # the first start that needs no more waiting than the least
    latest: float  # the last start that needs no more time warp than the least


class StoredSegment(Record):
    """A `Segment` in an array."""

    duration: float
    time_warp: float
    earliest: float
    latest: float


class HasSegment(Protocol):
    """Any record with those fields."""

    duration: float
    time_warp: float
    earliest: float
    latest: float


@inline
def read(stored: HasSegment) -> Segment:
    return Segment(stored.duration, stored.time_warp, stored.earliest, stored.latest)


@inline
def write(stored: HasSegment, segment: Segment) -> None:
    stored.duration, stored.time_warp, stored.earliest, stored.latest = segment


def join_segments(first: Segment, drive: float, second: Segment) -> Segment:
    """One run, a drive, and another run."""
    offset = first.duration - first.time_warp + drive  # between the starts of the two
    waited = max(0.0, second.earliest - offset - first.latest)
    warped = max(0.0, first.earliest + offset - second.latest)
    return Segment(
        first.duration + drive + waited + second.duration,
        first.time_warp + warped + second.time_warp,
        max(second.earliest - offset, first.earliest) - waited,
        min(second.latest - offset, first.latest) + warped,
    )


join = inline(join_segments)  # for kernels
