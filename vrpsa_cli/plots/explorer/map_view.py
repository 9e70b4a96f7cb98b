"""The page's map: roads, routes, stops and vehicles."""

from typing import Any

import numpy as np
from bokeh import models

from vrpsa_cli.plots import style
from vrpsa_cli.plots.explorer.scene import Scene, add_hover, legend_below, new_view
from vrpsa_cli.plots.explorer.tracks import flat, road_lines
from vrpsa_cli.plots.timeline import ACTIVITIES, FEW_STOPS
from vrpsa_cli.problem.instance import load_text
from vrpsa_cli.problem.plan import holds
from vrpsa_cli.runtime.arrays import Floats

Line = tuple[int, Floats]  # a route's number, and points


def map_view(scene: Scene) -> Any:
    instance, net = scene.instance, scene.instance.network
    pen = 1.0 if len(instance.customers) <= FEW_STOPS else 0.5
    view = new_view("map", "pan", "wheel_zoom", match_aspect=True)
    view.axis.visible = view.grid.visible = False
    closed = np.isin(np.arange(len(net.tail)), list(net.av_closed))
    for name, edges, colour, width in (
        ("ordinary road", ~net.av_enabled & ~closed, "#DDDDDD", 1),
        ("AV-enabled road", net.av_enabled, "#BFE0F5", 5),
        ("closed to AVs", closed, "#F0C8C8", 3),
    ):
        if edges.any():
            lines = road_lines(net, np.flatnonzero(edges)).astype(np.float32)
            view.line(*lines.T, color=colour, width=width * pen, legend_label=name)
    whole, guided = list(enumerate(track.xy for track in scene.tracks)), _guided(scene)
    _draw_lines(view, scene, "routes", whole, scene.colours, 2 * pen)
    _draw_lines(view, scene, "guided", guided, [style.ORANGE] * len(guided), 3 * pen)
    _draw_stops(view, scene, 8 * pen)
    depot = flat(net, net.xy[instance.depot]).T
    view.scatter(*depot, marker="square", size=13, color="black", legend_label="depot")
    if scene.plan:
        _draw_vehicles(view, scene)
    # The legend gets lines of its own, which picking does not dim.
    for name in ("AV", "AV with a controller", "HDV"):
        if ACTIVITIES[name] in scene.colours + [style.ORANGE] * len(guided):
            view.line(*depot, color=ACTIVITIES[name], width=3, legend_label=name)
    legend_below(view)
    units = {} if net.geographic else {"dimensional": models.Metric(base_unit=""), "unit": ""}
    view.add_layout(
        models.ScaleBar(name="scale", location="bottom_left", range=view.x_range, **units)
    )
    return view


def _guided(scene: Scene) -> list[Line]:
    """The parts of the routes that are driven with a controller."""
    instance, lines = scene.instance, []
    for number, (route, track) in enumerate(zip(scene.plan, scene.tracks)):
        for start, end in holds(instance, route):
            begun = track.times >= start + instance.handover - instance.tolerance
            lines.append((number, track.xy[begun & (track.times <= end + instance.tolerance)]))
    return lines


def _draw_lines(
    view: Any, scene: Scene, name: str, lines: list[Line], colours: list[str], width: float
) -> None:
    xs, ys = ([xy[:, axis].astype(np.float32) for _, xy in lines] for axis in (0, 1))
    source = scene.layer(name, [number for number, _ in lines], xs=xs, ys=ys, colour=colours)
    view.multi_line("xs", "ys", source=source, color="colour", alpha="alpha", line_width=width)


def _draw_stops(view: Any, scene: Scene, size: float) -> None:
    instance, customers = scene.instance, scene.instance.customers
    details = {"stop": [str(c.id) for c in customers]}
    details["demand"] = [load_text(c.demand, "g") for c in customers]
    if instance.has_timed_stops:
        ends = [np.minimum(c.window or (), instance.horizon) for c in customers]
        windows = [" to ".join(map(scene.time_text, pair)) for pair in ends]
        details["window"] = [window or "any time" for window in windows]
        unit = " s" if instance.has_clock else ""
        details["service"] = [f"{time:g}{unit}" for time in instance.service[1:]]
    if any(customer.note for customer in customers):
        details["note"] = [customer.note for customer in customers]
    numbers, starts = np.full(len(instance.stops), -1), np.zeros(len(instance.stops))
    for number, route in enumerate(scene.plan):
        numbers[route.stops], starts[route.stops] = number, route.starts
    if scene.plan:
        details["vehicle"] = [scene.names[n] if n >= 0 else "unserved" for n in numbers[1:]]
        times = zip(numbers[1:], starts[1:])
        details["starts"] = [scene.time_text(start) if n >= 0 else "never" for n, start in times]
    x, y = flat(instance.network, instance.network.xy[instance.stops[1:]]).T
    source = scene.layer("stops", numbers[1:].tolist(), x=x, y=y, **details)
    look = {"size": size, "fill_color": "white", "line_color": "#333333", "alpha": "alpha"}
    dots = view.scatter("x", "y", source=source, legend_label="stop", **look)
    if left_out := [stop - 1 for stop in scene.unserved]:
        look = {"size": 12, "line_color": style.VERMILION, "line_width": 2, "marker": "x"}
        view.scatter(x[left_out], y[left_out], name="unserved", legend_label="unserved", **look)
    add_hover(view, [dots], [(name, f"@{name}") for name in details])


def _draw_vehicles(view: Any, scene: Scene) -> None:
    x, y = np.array([track.xy[0] for track in scene.tracks]).T
    columns = {"colour": scene.colours, "own": scene.colours, "label": scene.names}
    source = scene.layer("vehicles", list(range(len(x))), x=x, y=y, **columns)
    look = {"size": 15, "fill_color": "colour", "line_color": "black", "alpha": "alpha"}
    add_hover(view, [view.scatter("x", "y", source=source, **look)], "@label")
