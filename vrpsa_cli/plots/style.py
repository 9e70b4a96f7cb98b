"""Colours and saving. Importing this does not load Matplotlib."""

from __future__ import annotations

from io import BytesIO
from typing import TYPE_CHECKING

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK = "#CC79A7", "#56B4E9", "#000000"
SERIES = (BLACK, ORANGE, SKY, VERMILION, PURPLE, BLUE, GREEN)
MAP_CREDIT = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors"
MARKERS = "s^vDPoX"


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


def require_positions(instance: Instance) -> None:
    if len(unknown := np.flatnonzero(np.isnan(instance.network.xy).any(axis=1))):
        node = instance.network.ids[unknown[0]]
        raise InputError(f"{instance.name}: node {node!r} has no x and y, which a plot needs")


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The same figure always gives the same bytes."""
    from matplotlib import rc_context

    metadata = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
    with rc_context({"svg.hashsalt": "vrpsa"}):
        figure.savefig(buffer := BytesIO(), format=format, dpi=130, metadata=metadata[format])
    return buffer.getvalue()
