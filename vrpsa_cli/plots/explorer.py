"""A page on which to explore a plan. Bokeh draws it, and `explorer.js` makes it respond."""

from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.plotting import figure
from bokeh.resources import INLINE

from vrpsa_cli.formats.dispatch import clock, has_clock, vehicle_names
from vrpsa_cli.plots import style
from vrpsa_cli.plots.timeline import ACTIVITIES, FEW_STOPS, activities
from vrpsa_cli.plots.tracks import Track, flat, road_lines, track
from vrpsa_cli.problem.conversion import assign_controllers, result_plan
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, holds
from vrpsa_cli.problem.result import Result

SCRIPT = files(__package__).joinpath("explorer.js").read_text()
FILLING: dict[str, Any] = {"sizing_mode": "stretch_both"}
STOP_DETAILS = ("stop", "demand", "window", "service", "vehicle", "starts")


def page(instance: Instance, result: Result | None) -> str:
    """One HTML file that needs no network."""
    heading = f"<b>{escape(instance.name)}</b>"
    if result is not None:
        peak = f"{len(result.routes)} vehicles, budget {instance.budget}"
        heading += f": total cost {result.total_cost:.5g}, {peak}"
    if instance.network.geographic:
        heading += f". <small>{style.MAP_CREDIT}</small>"
    top = models.Div(text=heading, disable_math=True)
    layout = column(top, *_Explorer(instance, result).parts(), **FILLING)
    return str(file_html(layout, INLINE, instance.name))


class _Explorer:
    """Each source in `layers` has a `route` for each item, and an `alpha` that picking changes."""

    def __init__(self, instance: Instance, result: Result | None) -> None:
        self.instance, self.result = instance, result
        self.plan: Plan = result_plan(instance, result) if result else []
        self.names = vehicle_names(result) if result else []
        self.tracks: list[Track] = [track(instance, trip) for trip in self.plan]
        self.layers: list[Any] = []

    def parts(self) -> list[Any]:
        chart = self._map()
        if not self.result or not self.plan:
            return [chart]
        return self._wire(chart, self._timeline(self.result))

    def _layer(self, name: str, routes: list[int], **columns: Any) -> Any:
        data = {"route": routes, "alpha": [1.0] * len(routes), **columns}
        self.layers.append(models.ColumnDataSource(data, name=name))
        return self.layers[-1]

    def _time(self, time: float) -> str:
        return clock(self.instance, time) or f"{time:.6g}"

    def _map(self) -> Any:
        net, few = self.instance.network, len(self.instance.customers) <= FEW_STOPS
        tools = {"tools": "pan,wheel_zoom,reset", "active_scroll": "wheel_zoom"}
        chart = _figure(name="map", match_aspect=True, **tools)
        chart.axis.visible = chart.grid.visible = False
        for chosen, colour, width in (
            (~net.av_enabled, "#DDDDDD", 1),
            (net.av_enabled, "#BFE0F5", 5),
        ):
            lines = road_lines(net, np.flatnonzero(chosen)).astype(np.float32)
            chart.line(*lines.T, color=colour, width=width if few else width / 2)
        colours = [ACTIVITIES["AV" if trip.kind == AV else "HDV"] for trip in self.plan]
        whole = [(number, path.xy) for number, path in enumerate(self.tracks)]
        self._lines(chart, "routes", whole, colours, 2 if few else 1.2)
        guided = [
            (
                number,
                path.xy[
                    (path.times >= a + self.instance.handover - self.instance.tolerance)
                    & (path.times <= b + self.instance.tolerance)
                ],
            )
            for number, (trip, path) in enumerate(zip(self.plan, self.tracks))
            for a, b in holds(self.instance, trip)
        ]
        self._lines(chart, "guided", guided, [style.ORANGE] * len(guided), 3 if few else 1.5)
        look = {"size": 8 if few else 4, "fill_color": "white", "line_color": "#333333"}
        dots = chart.scatter("x", "y", source=self._stops(), alpha="alpha", **look)
        tips = [(name, f"@{name}") for name in STOP_DETAILS if name in dots.data_source.data]
        chart.add_tools(models.HoverTool(renderers=[dots], tooltips=tips, visible=False))
        chart.scatter(
            *flat(net, net.xy[self.instance.depot]).T, marker="square", size=13, color="black"
        )
        return chart

    def _lines(
        self, chart: Any, name: str, lines: list[tuple[int, Any]], colours: list[str], width: float
    ) -> None:
        xs, ys = ([xy[:, axis].astype(np.float32) for _, xy in lines] for axis in (0, 1))
        source = self._layer(name, [number for number, _ in lines], xs=xs, ys=ys, colour=colours)
        chart.multi_line("xs", "ys", source=source, color="colour", alpha="alpha", line_width=width)

    def _stops(self) -> Any:
        instance, customers = self.instance, self.instance.customers
        x, y = flat(instance.network, instance.network.xy[instance.stops[1:]]).T
        texts = {
            "stop": [str(c.id) for c in customers],
            "demand": [f"{c.demand:g}" for c in customers],
        }
        if instance.has_timed_stops:
            unit = " s" if has_clock(instance) else ""
            texts["window"] = [
                " to ".join(map(self._time, c.window or ())) or "any time" for c in customers
            ]
            texts["service"] = [f"{time:g}{unit}" for time in instance.service[1:]]
        served = sorted(
            (s, n, t) for n, trip in enumerate(self.plan) for s, t in zip(trip.stops, trip.starts)
        )
        if served:
            texts["vehicle"] = [self.names[number] for _, number, _ in served]
            texts["starts"] = [self._time(start) for _, _, start in served]
        return self._layer("stops", [n for _, n, _ in served] or [0] * len(x), x=x, y=y, **texts)

    def _timeline(self, result: Result) -> Any:
        instance, tasks = self.instance, assign_controllers(self.instance, self.plan)
        peak = max((task.controller for task in tasks), default=0)
        rows = [*self.names, *(f"controller {number + 1}" for number in range(peak))]
        span = -instance.handover, instance.horizon
        tools = {"tools": "xpan,xwheel_zoom,reset", "active_scroll": "xwheel_zoom"}
        chart = _figure(name="timeline", x_range=span, y_range=rows[::-1], **tools)
        chart.ygrid.visible = False
        chart.yaxis.major_label_text_font_size = f"{min(11, max(5, 600 // len(rows)))}px"
        if has_clock(instance):
            chart.xaxis.ticker = models.AdaptiveTicker(
                base=60, mantissas=[1, 2, 5, 10, 15, 30], num_minor_ticks=0
            )
            chart.xaxis.formatter = self._formatter()
        groups = [
            (name, [(n, rows[n], a, b) for n, a, b in bars])
            for name, bars in activities(instance, result, self.plan).items()
        ]
        work = [(t.route - 1, f"controller {t.controller}", t.start, t.end) for t in tasks]
        for name, bars in [*groups, ("AV with a controller", work)] if work else groups:
            routes, lanes, starts, ends = map(list, zip(*bars))
            what = [
                f"{self.names[n]}: {name}, {self._time(a)} to {self._time(b)}"
                for n, _, a, b in bars
            ]
            source = self._layer(name, routes, lane=lanes, start=starts, end=ends, what=what)
            look = {"fill_color": ACTIVITIES[name], "line_color": None}
            height = 0.35 if name == "hand-over" else 0.7
            chart.hbar(
                y="lane",
                left="start",
                right="end",
                height=height,
                source=source,
                fill_alpha="alpha",
                **look,
            )
        chart.add_tools(
            models.HoverTool(renderers=list(chart.renderers), tooltips="@what", visible=False)
        )
        for name, _ in groups:  # keys of their own, which picking does not dim
            chart.hbar(y=rows[:1], right=[np.nan], color=ACTIVITIES[name], legend_label=name)
        legend = chart.legend[0]
        legend.update(orientation="horizontal", border_line_color=None, label_text_font_size="11px")
        chart.add_layout(legend, "below")
        return chart

    def _formatter(self) -> Any:
        start = (self.instance.day_start or 0) if has_clock(self.instance) else None
        return models.CustomJSTickFormatter(
            args={"start": start}, code=f"{SCRIPT}\nreturn timeText(tick, start)"
        )

    def _wire(self, chart: Any, timeline: Any) -> list[Any]:
        """Adds the vehicles, the slider and the picking."""
        horizon, count = self.instance.horizon, len(self.plan)
        x, y = np.array([path.xy[0] for path in self.tracks]).T
        colours = [ACTIVITIES["AV" if trip.kind == AV else "HDV"] for trip in self.plan]
        vehicles = self._layer(
            "vehicles", list(range(count)), x=x, y=y, colour=colours, own=colours, label=self.names
        )
        dots = chart.scatter(
            "x",
            "y",
            source=vehicles,
            size=15,
            fill_color="colour",
            line_color="black",
            alpha="alpha",
        )
        chart.add_tools(models.HoverTool(renderers=[dots], tooltips="@label", visible=False))
        now = models.Span(location=0, dimension="height", line_color="black")
        timeline.add_layout(now)
        slider = models.Slider(
            start=0,
            end=horizon,
            value=0,
            step=horizon / 3600,
            title="Time",
            name="time",
            format=self._formatter(),
            sizing_mode="stretch_width",
        )
        picker = models.Select(
            options=["All vehicles", *self.names], value="All vehicles", name="picker"
        )
        tracks = [
            {"times": path.times.tolist(), "holds": holds(self.instance, trip)}
            for path, trip in zip(self.tracks, self.plan)
        ]
        shared = {"tracks": tracks, "routes": self.layers[0], "vehicles": vehicles, "now": now}
        slider.js_on_change(
            "value",
            _call(f"move(cb_obj.value, tracks, routes, vehicles, now, '{style.ORANGE}')", **shared),
        )
        picker.js_on_change(
            "value",
            _call("pick(cb_obj.options.indexOf(cb_obj.value) - 1, layers)", layers=self.layers),
        )
        for view in (chart, timeline):
            drawn = [each for each in view.renderers if each.data_source in self.layers]
            view.add_tools(
                models.TapTool(
                    renderers=drawn,
                    behavior="inspect",
                    visible=False,
                    callback=_call("tapped(cb_data.source, picker)", picker=picker),
                )
            )
        return [row(picker, slider, sizing_mode="stretch_width"), row(chart, timeline, **FILLING)]


def _figure(**settings: Any) -> Any:
    chart = figure(**FILLING, **settings)
    chart.toolbar.logo = None
    return chart


def _call(statement: str, **arguments: Any) -> Any:
    return models.CustomJS(args=arguments, code=f"{SCRIPT}\n{statement}")
