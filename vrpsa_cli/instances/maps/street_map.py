"""What every map reader gives: streets, barriers and forbidden turns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Road
from vrpsa_cli.instances.maps.turns import Forbidden
from vrpsa_cli.problem.network import Id
from vrpsa_cli.runtime.arrays import Floats, Indices


class Street(NamedTuple):
    """A run of nodes with the same tags."""

    ways: tuple[int, ...]  # an edge from osmnx can stand for several
    road: Road
    name: str
    stretch: float = 1.0  # the length that the file states, over that of its points


class Steps(NamedTuple):
    """The straight parts of all streets, in their order. Each row of `ends` has two nodes."""

    street: Indices
    ends: Indices


@dataclass
class StreetMap:
    """Nodes are positions in `ids` and `xy`."""

    ids: list[Id | None]  # a mere bend may have none
    xy: Floats
    streets: list[Street]
    steps: Steps
    barriers: list[int] = field(default_factory=list)  # nodes that a car cannot pass
    forbidden: Forbidden = field(default_factory=set)
    barred: set[int] = field(default_factory=set)  # ways of a class for cars that admit none
    incomplete: int = 0  # ways with nodes that the extract lacks
    clipped: bool = False


def kept_steps(steps: Steps, xy: Floats, clip: Clip, clipping: bool) -> tuple[Steps, Indices]:
    """The steps to keep, with nodes numbered as they first appear; and each node's old number."""
    a, b = xy[steps.ends[:, 0]], xy[steps.ends[:, 1]]
    kept = ~np.isnan(a[:, 0] + b[:, 0])
    if clipping:
        kept &= clip.meets(np.minimum(a, b), np.maximum(a, b))
    clip.require_small(int(kept.sum()))
    ends = steps.ends[kept]
    nodes, first = np.unique(ends, return_index=True)
    old, new = nodes[np.argsort(first)], np.zeros(len(xy), dtype=np.int64)
    new[old] = np.arange(len(old))
    return Steps(steps.street[kept], new[ends]), old
