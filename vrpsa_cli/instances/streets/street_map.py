"""What every map reader gives: streets, barriers and forbidden turns."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from vrpsa_cli.instances.streets.tags import Tags
from vrpsa_cli.problem.instance import Point

Turn: TypeAlias = tuple[Hashable, Hashable, Hashable]  # three nodes in a row: from, via and to


class Street(NamedTuple):
    """A run of nodes with the same tags."""

    ways: set[int]  # an edge from osmnx can stand for several
    tags: Tags
    directions: tuple[bool, bool]  # it may be driven along its nodes, and against them
    nodes: list[Hashable]
    points: list[Point]
    metres: float | None = None  # if the file states its length
    speed: float | None = None  # km/h, if the file states that or a time


@dataclass
class StreetMap:
    streets: list[Street] = field(default_factory=list)
    barriers: set[Hashable] = field(default_factory=set)  # nodes that a car cannot pass
    forbidden: set[Turn] = field(default_factory=set)
    clipped: int = 0  # ways with nodes that the extract lacks
    unmodelled: Counter[str] = field(default_factory=Counter)  # turn restrictions, by the reason
