"""The page's timeline: a lane for each vehicle and each controller."""

from typing import Any

import numpy as np
from bokeh import models

from vrpsa_cli.plots.explorer.scene import Scene, add_hover, legend_below, new_view
from vrpsa_cli.plots.timeline import ACTIVITIES, Bar, activities
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.staff import assign_controllers, staff


def timeline_view(scene: Scene, result: Result) -> Any:
    instance, tasks = scene.instance, assign_controllers(scene.instance, scene.plan)
    desks = [f"controller {task.controller}" for task in tasks]
    shifts = [] if instance.roster is None else staff(instance, len(scene.plan))
    people = [f"controller {number}" for number in range(1, len(shifts) + 1)]
    lanes = [*scene.names, *dict.fromkeys(people + desks)]
    span = -instance.handover, instance.horizon
    view = new_view("timeline", "xpan", "xwheel_zoom", x_range=span, y_range=lanes[::-1])
    view.ygrid.visible = False
    view.yaxis.major_label_text_font_size = f"{min(11, max(5, 600 // len(lanes)))}px"
    if instance.has_clock:
        steps = [1, 2, 5, 10, 15, 30]
        view.xaxis.ticker = models.AdaptiveTicker(base=60, mantissas=steps, num_minor_ticks=0)
        view.xaxis.formatter = scene.time_formatter()
    for name, bars in activities(instance, result, scene.plan).items():
        _draw_bars(view, scene, name, bars, [scene.names[bar.route] for bar in bars])
        # The legend gets a bar of its own, which picking does not dim.
        view.hbar(y=lanes[:1], right=[np.nan], color=ACTIVITIES[name], legend_label=name)
    if shifts:
        left, right = np.clip(shifts, 0, instance.horizon).T
        look = {"height": 0.9, "color": "#FBEBC8", "legend_label": "on duty"}
        view.hbar(y=people, left=left, right=right, name="roster", **look)
    work = [Bar(task.route - 1, task.start, task.end) for task in tasks]
    _draw_bars(view, scene, "AV with a controller", work, desks)
    add_hover(view, [each for each in view.renderers if each.data_source in scene.layers], "@what")
    legend_below(view)
    return view


def _draw_bars(view: Any, scene: Scene, name: str, bars: list[Bar], lanes: list[str]) -> None:
    spans = [" to ".join(map(scene.time_text, (bar.start, bar.end))) for bar in bars]
    source = scene.layer(
        name,
        [bar.route for bar in bars],
        lane=lanes,
        start=[bar.start for bar in bars],
        end=[bar.end for bar in bars],
        what=[f"{scene.names[bar.route]}: {name}, {span}" for bar, span in zip(bars, spans)],
    )
    look = {"fill_color": ACTIVITIES[name], "fill_alpha": "alpha", "line_color": None}
    height = 0.35 if name == "hand-over" else 0.7
    view.hbar(y="lane", left="start", right="end", height=height, source=source, **look)
