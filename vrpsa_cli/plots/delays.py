"""The curves of a simulation."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vrpsa_cli.plots import style
from vrpsa_cli.problem.disturbances import conditions_of
from vrpsa_cli.simulation.outcome import Simulation


def draw_delays(simulation: Simulation, in_seconds: bool) -> Figure:
    """Lateness and waits by the number of controllers, with their confidence intervals."""
    figure, rows = Figure((10, 4), layout="constrained"), simulation.rows
    shares = {"late_days": "late days", "late_stops": "late stops", "busy": "controllers busy"}
    waits = {"wait_95": "95th percentile", "mean_wait": "mean"}
    panels = (shares, 100, "%"), (waits, 1, "wait for a controller" + " (s)" * in_seconds)
    numbers = [row.controllers for row in rows]
    for axes, (series, scale, unit) in zip(figure.subplots(1, 2), panels):
        for (field, name), colour, marker in zip(series.items(), style.SERIES, style.MARKERS):
            means = [getattr(row, field) for row in rows]
            ranges = [row.intervals.get(field, (mean, mean)) for row, mean in zip(rows, means)]
            axes.plot(numbers, scale * np.array(means), color=colour, marker=marker, label=name)
            axes.fill_between(
                numbers, *scale * np.array(ranges).T, color=colour, alpha=0.2, linewidth=0
            )
        axes.set(xlabel="controllers on duty", ylabel=unit, ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(color="0.92")
        axes.legend(frameon=False)
    conditions = conditions_of(simulation.parameters, in_seconds)
    figure.suptitle(style.literal(f"{simulation.instance.name}: {conditions}"))
    return figure
