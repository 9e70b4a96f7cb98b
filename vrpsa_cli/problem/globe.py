"""Distances on the earth."""

import numpy as np

from vrpsa_cli.runtime.arrays import Floats

EARTH_RADIUS = 6_371_008.8


def metres_between(a: Floats, b: Floats) -> Floats:
    """The great-circle distance between rows of longitude and latitude."""
    (x0, y0), (x1, y1) = np.radians(a).T, np.radians(b).T
    half = np.sin((y1 - y0) / 2) ** 2 + np.cos(y0) * np.cos(y1) * np.sin((x1 - x0) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1))))
