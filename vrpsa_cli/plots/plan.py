"""Draws a network, and a plan on it with its timeline."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.plots import style
from vrpsa_cli.plots.timeline import FEW_STOPS, draw_controllers, draw_vehicles
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.plan import Plan, customers_of, unserved
from vrpsa_cli.problem.result import Result

COLOURS = {AV: style.BLUE, HDV: style.BLACK}
HELD = style.ORANGE


def save_plan(instance: Instance, result: Result | None, path: Path) -> None:
    style.require_positions(instance)
    if (format := path.suffix[1:].lower()) == "html":
        from vrpsa_cli.plots.explorer.page import page  # Bokeh is an extra

        write_atomically(path, page(instance, result))
    else:
        write_atomically(path, style.figure_bytes(draw(instance, result), format))


def draw(instance: Instance, result: Result | None) -> Figure:
    figure, title = Figure((13, 7) if result else (8, 8), layout="constrained"), instance.name
    if result is None:
        _draw_map(figure.subplots(), instance, [], [])
    else:
        plan, grid = result_plan(instance, result), figure.add_gridspec(2, 2, height_ratios=(3, 1))
        _draw_map(figure.add_subplot(grid[:, 0]), instance, plan, unserved(instance, plan))
        draw_vehicles(top := figure.add_subplot(grid[0, 1]), instance, result, plan)
        draw_controllers(figure.add_subplot(grid[1, 1], sharex=top), instance, plan)
        title += f": routing cost {result.routing_cost:.5g}, total cost {result.total_cost:.5g}"
    figure.suptitle(style.literal(title))
    figure.legend(loc="outside lower center", ncols=6 if result else 4, frameon=False)
    return figure


def _draw_map(axes: Axes, instance: Instance, plan: Plan, left_out: list[int]) -> None:
    net = instance.network

    def roads(edges: Any, label: str, **look: Any) -> None:
        once = {frozenset((net.tail[edge], net.head[edge], net.cost[edge])): edge for edge in edges}
        if once:  # drawing both directions would fill in the dashes
            lines = [net.shape(edge) for edge in once.values()]
            axes.add_collection(LineCollection(lines, label=label, **look))

    few = len(instance.customers) <= FEW_STOPS
    pen = 1.0 if few else max(0.25, 4 / len(instance.customers) ** 0.33)  # thin lines stay calm
    solid: dict[str, Any] = {"capstyle": "round"}
    ordinary, enabled = np.flatnonzero(~net.av_enabled), np.flatnonzero(net.av_enabled)
    roads(ordinary, "ordinary road", color="0.78" if few else "0.9", linewidth=0.6 * pen)
    roads(enabled, "AV-enabled road", color="#BFE0F5", linewidth=5 * pen**1.5, **solid)
    driven = [
        [edge for route in plan if route.kind == kind for edge in route.edges] for kind in COLOURS
    ]
    free = [edge for edge in driven[AV] if net.av_enabled[edge]]
    roads(free, "AV", color=COLOURS[AV], linewidth=2 * pen, **solid)
    held = [edge for edge in driven[AV] if not net.av_enabled[edge]]
    roads(held, "AV with a controller", color=HELD, linewidth=3 * pen, **solid)
    dashes = (0, (3, 1.5)) if few else "solid"
    roads(driven[HDV], "HDV", color=COLOURS[HDV], linewidth=max(pen, 0.5), linestyle=dashes)
    numbered = bool(plan) and few
    dots: dict[str, Any] = {"c": "0.15", "s": 4 * pen, "linewidths": 0}
    if few:
        dots = {"c": "white", "edgecolors": "0.2", "s": 95 if numbered else 14, "linewidths": 0.7}
    x, y = net.xy[instance.stops].T
    axes.scatter(
        x[1:], y[1:], label="customer, by route" if numbered else "customer", zorder=3, **dots
    )
    for number, route in enumerate(plan if numbered else [], 1):
        for stop in customers_of(route.stops):
            axes.text(
                x[stop], y[stop], str(number), ha="center", va="center_baseline", fontsize=6.5
            )
    if left_out:
        axes.scatter(
            x[left_out], y[left_out], c=style.VERMILION, marker="x", label="unserved", zorder=4
        )
    axes.scatter(x[0], y[0], s=110, c="black", marker="s", label="depot", zorder=4)
    axes.autoscale()
    axes.set_axis_off()
    axes.set_aspect(1 / np.cos(np.radians(net.xy[:, 1].mean())) if net.geographic else 1)
    if net.geographic:
        axes.text(
            1, 0, style.MAP_CREDIT, transform=axes.transAxes, ha="right", va="top", fontsize=8
        )
