"""What a street config says of the roads: what they cost, and where and how fast AVs may drive."""

import logging
import math
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from vrpsa_cli.formats.geojson import Polygon
from vrpsa_cli.runtime.arrays import Flags, Floats


class RoadSet(NamedTuple):
    """A road is in the set if any of these says so."""

    classes: Set[str] = frozenset()
    ways: Set[int] = frozenset()
    area: Sequence[Polygon] = ()
    above_speed: float = math.inf  # km/h

    def covers(self, points: Floats) -> Flags:
        """Whether each point lies in the area."""
        inside, unused = np.zeros(len(points), dtype=bool), 0
        for polygon in self.area:
            from matplotlib.path import Path

            outline, *holes = (Path(ring).contains_points(points) for ring in polygon)
            within = outline & ~np.any(holes, axis=0)
            inside |= within
            unused += not within.any()
        if unused:
            fault = f"{unused} of {len(self.area)} polygons in the AV area hold no road"
            question = "are their coordinates swapped? GeoJSON has the longitude first"
            logging.getLogger("vrpsa").warning("Warning: %s; %s.", fault, question)
        return inside


class RoadRules(NamedTuple):
    enabled: RoadSet = RoadSet()
    closed: RoadSet = RoadSet()  # to AVs; it beats `enabled`
    cost_per_km: float = 1.0
    av_max_speed: float = math.inf  # km/h
    av_controlled_speed: float = math.inf  # km/h, on ordinary roads
    time_factor: tuple[float, float] = (1.0, 1.0)  # on the roads where neither limit binds
    speed_factor: Mapping[str, float] = {}  # for traffic, by class

    def time_factors(self, speed: Floats, enabled: Flags) -> dict[int, tuple[float, float]]:
        """For each road on which a limit binds. An AV may still slow down by the usual factor."""
        limit = np.minimum(self.av_max_speed, np.where(enabled, np.inf, self.av_controlled_speed))
        (low, high), slower = self.time_factor, speed / limit
        roads = np.flatnonzero(slower > low)
        lows, highs = slower[roads], np.maximum(slower, high * np.maximum(1, slower))[roads]
        return dict(zip(roads.tolist(), zip(lows.tolist(), highs.tolist())))
