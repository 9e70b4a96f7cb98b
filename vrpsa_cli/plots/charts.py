"""Charts of a table of numbers."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from vrpsa_cli.plots.style import MARKERS, SERIES, literal
from vrpsa_cli.runtime.arrays import Floats


class Data(NamedTuple):
    title: str
    axis: str
    quantity: str
    rows: list[str]
    series: list[str]
    values: Floats  # [row, series]; NaN where there is none


def curves(data: Data, joined: bool) -> Figure:
    """A marker per row and series; `joined` connects them, at their numeric positions."""
    figure = Figure((7, 4.2) if joined else (10.5, 5), layout="constrained")
    axes, count = figure.subplots(), data.values.shape[1]
    numeric = joined and all(row.isdigit() for row in data.rows)
    x = np.array(data.rows, dtype=float) if numeric else np.arange(len(data.rows), dtype=float)
    for at, (name, values) in enumerate(zip(data.series, data.values.T)):
        axes.plot(
            x if joined else x + 0.6 * (at - (count - 1) / 2) / count,
            values,
            linestyle="-" if joined else "",
            marker=MARKERS[at % len(MARKERS)],
            markersize=5,
            color=SERIES[at % len(SERIES)],
            label=literal(name),
        )
    axes.set_xticks(x, map(literal, data.rows), rotation=0 if joined else 90)
    axes.set(title=literal(data.title), xlabel=data.axis, ylabel=data.quantity)
    axes.grid(color="0.92")
    axes.legend(frameon=False, ncols=1 if joined else 2)
    return figure


def steps(data: Data, x: Floats, logarithmic: bool) -> Figure:
    """Each value holds until the next. A marker shows where a series ends."""
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots()
    for at, (name, values) in enumerate(zip(data.series, data.values.T)):
        axes.step(
            x,
            values,
            where="post",
            marker=MARKERS[at % len(MARKERS)],
            markevery=np.flatnonzero(np.isfinite(values))[-1:].tolist(),
            color=SERIES[at % len(SERIES)],
            label=literal(name),
        )
    axes.set_xscale("log" if logarithmic else "linear")
    axes.set(title=literal(data.title), xlabel=data.axis, ylabel=data.quantity)
    axes.grid(color="0.92")
    axes.legend(frameon=False)
    return figure


def heat_map(data: Data, limits: tuple[float, float], digits: int) -> Figure:
    """`data.axis` names both axes, as "down / across". Maps that are compared share `limits`."""
    figure = Figure((7, 1.6 + 0.6 * min(len(data.rows), 20)), layout="constrained")
    axes, (low, high) = figure.subplots(), limits
    image = axes.imshow(data.values, cmap="cividis", vmin=low, vmax=high, aspect="auto")
    for (row, column), value in np.ndenumerate(data.values):
        colour = "white" if value < (low + high) / 2 or low == high == value else "black"
        text = "-" if np.isnan(value) else f"{value:z.{digits}f}"
        axes.text(column, row, text, ha="center", va="center", color=colour)
    down, _, across = data.axis.replace("_", " ").partition(" / ")
    axes.set_xticks(range(len(data.series)), data.series)
    axes.set_yticks(range(len(data.rows)), data.rows)
    axes.set(title=literal(data.title), xlabel=across, ylabel=down)
    figure.colorbar(image)
    return figure
