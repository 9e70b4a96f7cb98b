"""Puts the views on one page, with a time slider and a way to pick a vehicle."""

from html import escape
from typing import Any

from bokeh import models
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.resources import INLINE

from vrpsa_cli.plots import style
from vrpsa_cli.plots.explorer.map_view import map_view
from vrpsa_cli.plots.explorer.scene import SCRIPT, Scene
from vrpsa_cli.plots.explorer.timeline_view import timeline_view
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import holds
from vrpsa_cli.problem.result import Result

# On a narrow screen the panes stand one above the other, and the page scrolls.
NARROW = """@media (max-width: 800px) {
  :host { flex-direction: column !important; overflow-y: auto; }
  .bk-Figure { flex: none !important; width: 100% !important; height: 80vh !important; }
}"""


def page(instance: Instance, result: Result | None) -> str:
    """One HTML file that needs no network."""
    heading, scene = f"<b>{escape(instance.name)}</b>", Scene(instance, result)
    views, controls = [map_view(scene)], []
    if result is not None:
        sizes = f"{len(result.routes)} vehicles, budget {instance.budget}"
        heading += f": total cost {result.total_cost:.5g}, {sizes}"
        heading += f", {len(scene.unserved)} unserved" * bool(scene.unserved)
    if result is not None and scene.plan:
        views.append(timeline_view(scene, result))
        controls = [row(_picker(scene, views), _slider(scene, *views), sizing_mode="stretch_width")]
    if instance.network.geographic:
        heading += f". <small>{style.MAP_CREDIT}</small>"
    top, body = models.Div(text=heading, disable_math=True), row(views, sizing_mode="stretch_both")
    body.stylesheets = [NARROW]
    layout = column(top, *controls, body, sizing_mode="stretch_both")
    return str(file_html(layout, INLINE, instance.name))


def _slider(scene: Scene, chart: Any, timeline: Any) -> Any:
    horizon = scene.instance.horizon
    slider = models.Slider(start=0, end=horizon, value=0, step=horizon / 3600, title="Time")
    slider.update(format=scene.time_formatter(), sizing_mode="stretch_width")
    timeline.add_layout(now := models.Span(location=0, dimension="height", line_color="black"))
    tracks = [
        {"times": track.times.tolist(), "holds": holds(scene.instance, route)}
        for track, route in zip(scene.tracks, scene.plan)
    ]
    layers = {name: chart.select_one({"name": name}) for name in ("routes", "vehicles")}
    move = f"move(cb_obj.value, tracks, routes, vehicles, now, '{style.ORANGE}')"
    slider.js_on_change("value", _call(move, tracks=tracks, now=now, **layers))
    return slider


def _picker(scene: Scene, views: list[Any]) -> Any:
    """A list of the vehicles. A click in a view sets it too."""
    options = ["All vehicles", *scene.names]
    picker = models.Select(options=options, value=options[0], name="picker")
    pick = "pick(cb_obj.options.indexOf(cb_obj.value) - 1, layers)"
    picker.js_on_change("value", _call(pick, layers=scene.layers))
    for view in views:
        drawn = [each for each in view.renderers if each.data_source in scene.layers]
        tap = models.TapTool(renderers=drawn, behavior="inspect", visible=False)
        tap.callback = _call("tapped(cb_data.source, picker)", picker=picker)
        view.add_tools(tap)
    return picker


def _call(statement: str, **arguments: Any) -> Any:
    return models.CustomJS(args=arguments, code=f"{SCRIPT}\n{statement}")
