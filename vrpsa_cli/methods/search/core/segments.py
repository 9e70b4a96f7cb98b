"""Time-warp segments (Vidal, Crainic, Gendreau and Prins, 2013).

Four numbers tell all that matters about the windows along a run of stops, and two runs are joined
in constant time. A vehicle that is late warps back to the end of the window, at a price.
"""

from typing import TypeAlias

from vrpsa_cli.runtime.arrays import Record
from vrpsa_cli.runtime.jit import inline

# A node has a segment for its route up to it and one from it on, on cheapest and on fastest legs.
HEAD, TAIL, FAST_HEAD, FAST_TAIL = SEGMENTS = range(4)
Span: TypeAlias = tuple[float, float, float, float]  # the fields of a segment


class Segment(Record):
    duration: float  # the least, with service and waiting
    warp: float  # the least
    earliest: float  # from this start to the latest, the run needs no more of either
    latest: float


@inline
def read(segment: Segment) -> Span:
    return segment.duration, segment.warp, segment.earliest, segment.latest


@inline
def write(segment: Segment, span: Span) -> None:
    segment.duration, segment.warp, segment.earliest, segment.latest = span


def join_spans(one: Span, drive: float, other: Span) -> Span:
    duration, warp, earliest, latest = one
    next_duration, next_warp, next_earliest, next_latest = other
    offset = duration - warp + drive
    waited = max(0.0, next_earliest - offset - latest)
    warped = max(0.0, earliest + offset - next_latest)
    return (
        duration + drive + waited + next_duration,
        warp + warped + next_warp,
        max(next_earliest - offset, earliest) - waited,
        min(next_latest - offset, latest) + warped,
    )


join = inline(join_spans)  # for kernels
