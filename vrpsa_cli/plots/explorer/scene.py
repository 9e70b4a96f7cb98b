"""What the views of the page share."""

from importlib.resources import files
from typing import Any

from bokeh import models
from bokeh.plotting import figure

from vrpsa_cli.formats.dispatch import clock, vehicle_names
from vrpsa_cli.plots.explorer.tracks import track
from vrpsa_cli.plots.timeline import ACTIVITIES
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import unserved
from vrpsa_cli.problem.result import Result

SCRIPT = files("vrpsa_cli.plots.explorer").joinpath("page.js").read_text("utf-8")


class Scene:
    def __init__(self, instance: Instance, result: Result | None) -> None:
        self.instance = instance
        self.plan = result_plan(instance, result) if result else []
        self.unserved = unserved(instance, self.plan) if result else []
        self.names = vehicle_names(result) if result else []
        self.colours = [ACTIVITIES["AV" if route.kind == AV else "HDV"] for route in self.plan]
        self.tracks = [track(instance, route) for route in self.plan]
        self.layers: list[Any] = []

    def layer(self, name: str, routes: list[int], **columns: Any) -> Any:
        """A data source with a `route` for each item, and an `alpha` that picking changes."""
        data = {"route": routes, "alpha": [1.0] * len(routes), **columns}
        self.layers.append(models.ColumnDataSource(data, name=name))
        return self.layers[-1]

    def time_text(self, time: float) -> str:
        return clock(self.instance, time) or f"{time:.6g}"

    def time_formatter(self) -> Any:
        start = (self.instance.day_start or 0) if self.instance.has_clock else None
        code = f"{SCRIPT}\nreturn timeText(tick, start)"
        return models.CustomJSTickFormatter(args={"start": start}, code=code)


def new_view(name: str, pan: str, zoom: str, **settings: Any) -> Any:
    view = figure(name=name, tools=[pan, zoom, "reset"], active_scroll=zoom, **settings)
    view.sizing_mode, view.toolbar.logo = "stretch_both", None
    return view


def add_hover(view: Any, renderers: list[Any], tips: str | list[tuple[str, str]]) -> None:
    """Bokeh escapes the values of `@columns`, so names stay text."""
    view.add_tools(models.HoverTool(renderers=renderers, tooltips=tips, visible=False))


def legend_below(view: Any) -> None:
    """Three columns fit a phone."""
    legend = view.legend[0]
    legend.update(ncols=3, border_line_color=None, label_text_font_size="11px", padding=2)
    legend.update(location="left", margin=2, spacing=5)
    view.add_layout(legend, "below")
