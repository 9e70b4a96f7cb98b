"""Keeps the part of a large map that lies around the stops."""

import math
from typing import NamedTuple

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.network import Point
from vrpsa_cli.runtime.arrays import Flags, Floats

# Sizes count the straight steps that the drivable ways consist of.
LARGE_MAP, MAX_STEPS = 750_000, 1_500_000
DEFAULT_BORDER = 5000.0  # metres
_METRES_PER_DEGREE = 111_195


class Clip(NamedTuple):
    """A box of longitudes and latitudes. By default, it holds the whole world."""

    low: Point = (-180, -90)
    high: Point = (180, 90)
    border: float = 0.0  # metres between the stops and the box
    always: bool = False  # or only for a large map

    @classmethod
    def around(cls, points: list[Point], border: float | None) -> "Clip":
        xy, metres = np.array(points), DEFAULT_BORDER if border is None else border
        degrees = metres / _METRES_PER_DEGREE
        margin = degrees / math.cos(math.radians(np.abs(xy[:, 1]).max())), degrees
        low, high = xy.min(axis=0) - margin, xy.max(axis=0) + margin
        return cls(tuple(low.tolist()), tuple(high.tolist()), metres, border is not None)

    def applies(self, steps: int) -> bool:
        return self.always or steps > LARGE_MAP

    def meets(self, low: Floats, high: Floats) -> Flags:
        """Whether boxes overlap this one. A box with an unknown corner may."""
        return np.asarray(~((high < self.low) | (low > self.high)).any(axis=-1))

    def require_small(self, steps: int) -> None:
        if steps > MAX_STEPS:
            raise InputError(
                f"the roads {self} are above the limit of {MAX_STEPS:,} segments;\n"
                "look for a stray stop, split the list by area, or lower map_border"
            )

    def __str__(self) -> str:
        (west, south), (east, north) = self.low, self.high
        box = f"latitudes {south:.2f} to {north:.2f}, longitudes {west:.2f} to {east:.2f}"
        return f"within {self.border / 1000:g} km of the stops' area ({box})"
