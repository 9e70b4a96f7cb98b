"""A sizing as one page for a budget meeting. Its charts are plain HTML, so they fit any width."""

from html import escape
from itertools import pairwise

import numpy as np

from vrpsa_cli.decisions.sizing.assumptions import assumptions
from vrpsa_cli.decisions.sizing.outcome import Row, Sizing
from vrpsa_cli.decisions.sizing.verdict import (
    caveats,
    decision,
    hours_of,
    left_out,
    name_of,
    turning_points,
)
from vrpsa_cli.plots import style
from vrpsa_cli.plots.markup import ON_AVS, bullets, legend, page, table
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.words import counted, money

PARTS = {
    "vehicles": ("Owning vehicles", style.BLUE),
    "routing": ("Driving", style.SKY),
    "time": ("Wages on the road", style.GREEN),
    "shifts": ("Controllers", style.ORANGE),
    "unserved": ("Stops left out", style.PURPLE),
}


def sizing_page(sizing: Sizing, day: Instance, plans: list[Result]) -> str:
    """`plans` are those of the recommended row."""
    parts = [bullets(caveats(sizing)), "<h2>What a day costs</h2>", _cost_bars(sizing, day)]
    if turning := turning_points(sizing, day):
        note = "<p>Each price changes alone, and the plans stay as they are.</p>"
        parts += ["<h2>What would change the answer</h2>", bullets(turning), note]
    if sizing.omissions:
        parts += ["<h2>What was left out</h2>", bullets(sizing.omissions)]
    if sizing.recommended is not None and (best := sizing.rows[sizing.recommended]).shifts:
        parts += ["<h2>When the controllers are busy</h2>", _load(best, day, plans)]
    parts += ["<h2>Punctuality, and the range over the days</h2>", _table(sizing)]
    parts += ["<h2>Assumptions</h2>", bullets(assumptions(sizing, day))]
    return page("Vehicles and controllers", decision(sizing, day), [ON_AVS, *parts])


def _cost_bars(sizing: Sizing, day: Instance) -> str:
    """All bars start at zero, and have one scale."""
    dearest = max(row.daily_cost or 0.0 for row in sizing.rows) or 1.0
    used = [part for part in PARTS if any(row.parts.get(part) for row in sizing.rows)]
    lines = [legend([PARTS[part] for part in used])]
    for number, row in enumerate(sizing.rows):
        name = escape(name_of(sizing, row)) + " \N{EN DASH} recommended" * (
            number == sizing.recommended
        )
        if row.daily_cost is None:
            lines.append(f"<p><b>{name}</b>: no plan. {escape(row.reason or '')}</p>")
            continue
        fleet = f"{counted(row.avs, 'AV')}, {row.hdvs} human-driven"
        hours = f"; controllers: {escape(hours_of(row, day))}" if row.shifts else ""
        hours += f"; {left_out(row)}" if row.unserved else ""
        bars = [
            f'<span style="width:{100 * cost / dearest:.2f}%;background:{PARTS[part][1]}" '
            f'class="{part}">{money(cost) if cost > 0.07 * dearest else ""}</span>'
            for part in used
            if (cost := row.parts[part])
        ]
        lines.append(
            f'<div class="choice"><b>{name}: {money(row.daily_cost)}</b> '
            f'<small>{fleet}{hours}</small><div class="bar">{"".join(bars)}</div></div>'
        )
    return "\n".join(lines)


def _load(row: Row, day: Instance, plans: list[Result]) -> str:
    step = 3600.0 if day.has_clock and 3 * 3600 < day.horizon <= 86_400 else day.horizon / 6
    edges = [*np.arange(0, day.horizon * (1 - 1e-9), step).tolist(), day.horizon]
    holds = [(task.start, task.end, 1 / len(plans)) for plan in plans for task in plan.controllers]

    def means(spans: list[tuple[float, float, float]]) -> list[float]:
        """Of the number of controllers, in each step."""
        return [
            sum(n * max(0.0, min(end, b) - max(start, a)) for start, end, n in spans) / (b - a)
            for a, b in pairwise(edges)
        ]

    on_duty, busy = means([*row.roster]), means(holds)
    top = max(on_duty + busy)
    columns = [
        f'<div><div class="column"><i style="height:{100 * staffed / top:.1f}%"></i>'
        f'<i style="height:{100 * working / top:.1f}%;background:{style.ORANGE}"></i></div>'
        f"<b>{day.when(round(start, 2))}</b><br>{working:.1f} of {staffed:.2g}</div>"
        for start, staffed, working in zip(edges, on_duty, busy)
    ]
    keys = legend([("Guiding a vehicle, on average", style.ORANGE), ("On duty", "#ddd")])
    return f'{keys}<div class="hours">{"".join(columns)}</div>'


def _table(sizing: Sizing) -> str:
    titles = [
        "",
        "Saving a day",
        "Lowest cost",
        "Highest cost",
        "Late stops",
        "Days with any delay",
    ]
    lines, leaving = [], any(row.unserved for row in sizing.rows)
    titles += ["Stops left out"] * leaving
    for row in sizing.rows:
        if row.daily_cost is not None:
            cells = [name_of(sizing, row), "" if row.saving is None else money(row.saving)]
            cells += [money(min(row.day_costs)), money(max(row.day_costs))]
            cells += [f"{row.late_stops:.1%}", f"{row.late_days:.0%}"]
            lines.append(cells + [money(row.unserved)] * leaving)
    note = "A day has a delay if any stop is served after its window, or a vehicle is back late."
    note += " Stops that are left out do not count as late." * leaving
    return f"{table(titles, lines)}<p>{note}</p>"
