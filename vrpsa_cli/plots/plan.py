"""Draws a network, and a plan on it with its timeline."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.plots import style
from vrpsa_cli.problem.conversion import result_plan, service_times
from vrpsa_cli.problem.instance import AV, HDV, VEHICLES, Instance
from vrpsa_cli.problem.plan import Plan, holds, usage
from vrpsa_cli.problem.result import Result

COLOURS = {AV: style.BLUE, HDV: style.BLACK}
HELD = style.ORANGE


def save_plan(instance: Instance, result: Result | None, path: Path) -> None:
    style.require_positions(instance)
    write_atomically(path, style.figure_bytes(draw(instance, result), path.suffix[1:].lower()))


def draw(instance: Instance, result: Result | None) -> Figure:
    figure, title = Figure((13, 7) if result else (8, 8), layout="constrained"), instance.name
    if result is None:
        _draw_map(figure.subplots(), instance, [])
    else:
        plan, grid = result_plan(instance, result), figure.add_gridspec(2, 2, height_ratios=(3, 1))
        _draw_map(figure.add_subplot(grid[:, 0]), instance, plan)
        unit = ("minutes", 60.0) if instance.network.geographic else ("time", 1.0)
        _draw_vehicles(top := figure.add_subplot(grid[0, 1]), instance, result, plan, unit[1])
        _draw_controllers(figure.add_subplot(grid[1, 1], sharex=top), instance, plan, *unit)
        title += f": routing cost {result.routing_cost:.6g}, total cost {result.total_cost:.6g}"
    figure.suptitle(style.literal(title))
    figure.legend(loc="outside lower center", ncols=8 if result else 4, frameon=False)
    return figure


def _draw_map(axes: Axes, instance: Instance, plan: Plan) -> None:
    net = instance.network

    def roads(edges: Any, label: str, **look: Any) -> None:
        once = {frozenset((net.tail[edge], net.head[edge], net.cost[edge])): edge for edge in edges}
        if once:  # drawing both directions would fill in the dashes
            lines = [net.shape(edge) for edge in once.values()]
            axes.add_collection(LineCollection(lines, label=label, **look))

    roads(np.flatnonzero(~net.av_enabled), "ordinary road", color="0.78", linewidth=0.6)
    roads(
        np.flatnonzero(net.av_enabled),
        "AV-enabled road",
        color="#BFE0F5",
        linewidth=5,
        capstyle="round",
    )
    driven = [
        [edge for trip in plan if trip.kind == kind for edge in trip.edges] for kind in COLOURS
    ]
    solid = {"linewidth": 2, "capstyle": "round"}
    roads([e for e in driven[AV] if net.av_enabled[e]], "AV", color=COLOURS[AV], **solid)
    held = [edge for edge in driven[AV] if not net.av_enabled[edge]]
    roads(held, "AV with a controller", color=HELD, linewidth=3, capstyle="round")
    roads(driven[HDV], "HDV", color=COLOURS[HDV], linewidth=1, linestyle=(0, (3, 1.5)))
    numbered = bool(plan) and len(instance.customers) <= 150
    dots: dict[str, Any] = {"s": 95 if numbered else 14, "linewidths": 0.7, "zorder": 3}
    label = "customer, by route" if numbered else "customer"
    x, y = net.xy[instance.stops].T
    axes.scatter(x[1:], y[1:], c="white", edgecolors="0.2", label=label, **dots)
    for number, trip in enumerate(plan if numbered else [], 1):
        for stop in trip.stops:
            axes.text(
                x[stop], y[stop], str(number), ha="center", va="center_baseline", fontsize=6.5
            )
    axes.scatter(x[0], y[0], s=110, c="black", marker="s", label="depot", zorder=4)
    axes.autoscale()
    axes.set_axis_off()
    axes.set_aspect(1 / np.cos(np.radians(net.xy[:, 1].mean())) if net.geographic else 1)
    if net.geographic:
        credit = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors"
        axes.text(1, 0, credit, transform=axes.transAxes, ha="right", va="top", fontsize=8)


def _draw_vehicles(axes: Axes, instance: Instance, result: Result, plan: Plan, unit: float) -> None:
    for row, (trip, route) in enumerate(zip(plan, result.routes)):
        spans = [((trip.times[0], trip.times[-1]), COLOURS[AV] if trip.kind == AV else "0.35")]
        for (start, end), colour in spans + [(hold, HELD) for hold in holds(instance, trip)]:
            axes.barh(row, (end - start) / unit, 0.6, start / unit, color=colour)
        times = np.array(service_times(instance, route)) / unit
        axes.scatter(times, [row] * len(times), s=12, c="white", edgecolors="0.2", linewidths=0.5)
    shown = range(0, len(plan), 1 + len(plan) // 30)
    axes.set_yticks(shown, [f"{row + 1} {VEHICLES[plan[row].kind].upper()}" for row in shown])
    axes.set(
        xlim=(0, instance.horizon / unit), ylim=(max(1, len(plan)) - 0.4, -0.6), ylabel="route"
    )


def _draw_controllers(axes: Axes, instance: Instance, plan: Plan, label: str, unit: float) -> None:
    shortened = [(a, max(a, b - instance.tolerance)) for t in plan for a, b in holds(instance, t)]
    times, counts = usage(shortened)
    axes.fill_between(times / unit, counts, step="post", color=HELD, linewidth=0)
    axes.axhline(instance.budget, color="black", linestyle=":", label="budget")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlabel=label, ylabel="controllers", ylim=(0, 1.15 * max(1, instance.budget)))
