"""The page's map: roads, routes, stops and vehicles."""

from typing import Any

import numpy as np

from vrpsa_cli.formats.dispatch import has_clock
from vrpsa_cli.plots import style
from vrpsa_cli.plots.explorer.scene import Scene, add_hover, new_view
from vrpsa_cli.plots.explorer.tracks import flat, road_lines
from vrpsa_cli.plots.timeline import FEW_STOPS
from vrpsa_cli.problem.plan import holds
from vrpsa_cli.runtime.arrays import Floats

Line = tuple[int, Floats]  # a route's number, and points


def map_view(scene: Scene) -> Any:
    instance, net = scene.instance, scene.instance.network
    pen = 1.0 if len(instance.customers) <= FEW_STOPS else 0.5
    view = new_view("map", "pan", "wheel_zoom", match_aspect=True)
    view.axis.visible = view.grid.visible = False
    for enabled, colour, width in ((False, "#DDDDDD", 1), (True, "#BFE0F5", 5)):
        lines = road_lines(net, np.flatnonzero(net.av_enabled == enabled)).astype(np.float32)
        view.line(*lines.T, color=colour, width=width * pen)
    whole, guided = list(enumerate(track.xy for track in scene.tracks)), _guided(scene)
    _draw_lines(view, scene, "routes", whole, scene.colours, 2 * pen)
    _draw_lines(view, scene, "guided", guided, [style.ORANGE] * len(guided), 3 * pen)
    _draw_stops(view, scene, 8 * pen)
    view.scatter(*flat(net, net.xy[instance.depot]).T, marker="square", size=13, color="black")
    if scene.plan:
        _draw_vehicles(view, scene)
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
    details["demand"] = [f"{c.demand:g}" for c in customers]
    if instance.has_timed_stops:
        ends = [np.minimum(c.window or (), instance.horizon) for c in customers]
        windows = [" to ".join(map(scene.time_text, pair)) for pair in ends]
        details["window"] = [window or "any time" for window in windows]
        unit = " s" if has_clock(instance) else ""
        details["service"] = [f"{time:g}{unit}" for time in instance.service[1:]]
    numbers, starts = np.zeros(len(instance.stops), int), np.zeros(len(instance.stops))
    for number, route in enumerate(scene.plan):
        numbers[route.stops], starts[route.stops] = number, route.starts
    if scene.plan:
        details["vehicle"] = [scene.names[number] for number in numbers[1:]]
        details["starts"] = [scene.time_text(start) for start in starts[1:]]
    x, y = flat(instance.network, instance.network.xy[instance.stops[1:]]).T
    source = scene.layer("stops", numbers[1:].tolist(), x=x, y=y, **details)
    look = {"size": size, "fill_color": "white", "line_color": "#333333", "alpha": "alpha"}
    dots = view.scatter("x", "y", source=source, **look)
    add_hover(view, [dots], [(name, f"@{name}") for name in details])


def _draw_vehicles(view: Any, scene: Scene) -> None:
    x, y = np.array([track.xy[0] for track in scene.tracks]).T
    columns = {"colour": scene.colours, "own": scene.colours, "label": scene.names}
    source = scene.layer("vehicles", list(range(len(x))), x=x, y=y, **columns)
    look = {"size": 15, "fill_color": "colour", "line_color": "black", "alpha": "alpha"}
    add_hover(view, [view.scatter("x", "y", source=source, **look)], "@label")
