"""A choice of upgrades as one page, with a map and the curve of saving over length."""

from html import escape
from itertools import pairwise

import numpy as np

from vrpsa_cli.decisions.upgrades.outcome import Upgrades, saving
from vrpsa_cli.decisions.upgrades.verdict import caveats, decision, length_of
from vrpsa_cli.plots import style
from vrpsa_cli.plots.explorer.tracks import flat
from vrpsa_cli.plots.markup import ON_AVS, bullets, legend, page, table
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.network import Point
from vrpsa_cli.words import money

Lines = list[list[Point]]
MAP_SIZE = 2000  # points are rounded to this many steps across
SHADES = "#5e1500", "#9c2f00", style.VERMILION, style.ORANGE, "#e8c35a"  # the first steps darkest


def upgrades_page(upgrades: Upgrades, day: Instance, shapes: list[Lines]) -> str:
    """`shapes` has the lines of each of the roads."""
    parts = [bullets(caveats(upgrades))]
    if not np.isnan(day.network.xy).any():
        parts += ["<h2>Where</h2>", _map(upgrades, day, shapes)]
    parts += ["<h2>What each part saves</h2>", _curve(upgrades), _steps(upgrades, day)]
    if upgrades.roads:
        parts += ["<h2>The roads, in their order</h2>", _roads(upgrades)]
    return page("Roads to upgrade", decision(upgrades), [ON_AVS, *parts])


def _map(upgrades: Upgrades, day: Instance, shapes: list[Lines]) -> str:
    net = day.network
    nodes = flat(net, net.xy) * (1, -1)
    corner, scale = nodes.min(axis=0), MAP_SIZE / (np.ptp(nodes, axis=0).max() or 1.0)

    def placed(points: list[Point]) -> list[str]:
        xy = (flat(net, np.array(points)) * (1, -1) - corner) * scale
        return [f"{x:.0f} {y:.0f}" for x, y in xy.tolist()]

    def path(name: str, lines: Lines, colour: str, width: float) -> str:
        once = {min(*(" ".join(way) for way in (p, p[::-1]))) for p in map(placed, lines)}
        data = "".join(f"M{line}" for line in sorted(once))
        return f'<path class="{name}" stroke="{colour}" stroke-width="{width}" d="{data}"/>'

    drawn = [
        path(name, [net.shape(edge) for edge in np.flatnonzero(edges).tolist()], colour, width)
        for name, edges, colour, width in (
            ("ordinary", ~net.av_enabled, "#ddd", 0.8),
            ("approved", net.av_enabled, style.SKY, 1.3),
        )
    ]
    keys = [("Ordinary", "#ddd"), ("Approved today", style.SKY)]
    for number, (before, step) in enumerate(pairwise(upgrades.steps)):
        colour = SHADES[number * len(SHADES) // (len(upgrades.steps) - 1)]
        lines = [line for shape in shapes[before.roads : step.roads] for line in shape]
        drawn.append(path("upgraded", lines, colour, 2.8))
        keys.append((f"Up to {length_of(upgrades, step.length)}", colour))
    [depot] = placed([net.xy[day.depot]])
    drawn.append(f'<path stroke="#000" stroke-width="11" d="M{depot}h1"/>')
    width, height = np.ptp(nodes, axis=0) * scale + 80
    box = f'viewBox="-40 -40 {width:.0f} {height:.0f}" role="img" aria-label="Map of the upgrades"'
    credit = f"<p><small>{style.MAP_CREDIT}</small></p>" * net.geographic
    return (
        f'{legend([*keys, ("Depot", "#000")])}<svg class="map" {box}>{"".join(drawn)}</svg>{credit}'
    )


def _curve(upgrades: Upgrades) -> str:
    """Both axes start at zero."""
    steps = upgrades.steps
    shares = [saving(steps[0].total_cost, step.total_cost) or 0.0 for step in steps]
    if not shares[-1]:
        return ""
    xs = [20 + 340 * step.length / (steps[-1].length or 1.0) for step in steps]
    ys = [150 - 130 * share / shares[-1] for share in shares]
    line = " ".join(f"{x:.1f} {y:.1f}" for x, y in zip(xs, ys))
    drawn = ['<path stroke="#555" d="M20 20V150H360"/>']
    drawn.append(f'<path stroke="{style.VERMILION}" stroke-width="2" d="M{line}"/>')
    for x, y, step, share in zip(xs, ys, steps, shares):
        drawn.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{style.VERMILION}"/>')
        drawn.append(f'<text x="{x:.1f}" y="164">{money(step.length)}</text>')
        drawn += [f'<text x="{x:.1f}" y="{y - 8:.1f}">{share:.1%}</text>'] * bool(step.roads)
    unit = f", in {unit}" if (unit := upgrades.parameters["unit"]) else ""
    drawn.append(f'<text x="190" y="180">Length upgraded{unit}</text>')
    box = 'viewBox="0 0 380 186" role="img" aria-label="Saving over the length upgraded"'
    return f'<svg class="curve" {box}>{"".join(drawn)}</svg>'


def _steps(upgrades: Upgrades, day: Instance) -> str:
    per, unit = (3600, " h") if day.has_clock else (1, "")
    rows = []
    for step in upgrades.steps:
        cells = ["no plan", "", ""]
        if step.total_cost is not None:
            share = saving(upgrades.steps[0].total_cost, step.total_cost)
            cells = [money(step.total_cost), "" if share is None else f"{share:.1%}"]
            cells.append(money((step.controller_time or 0.0) / per) + unit)
        rows.append([length_of(upgrades, step.length), str(step.roads), *cells])
    days = ", ".join(upgrades.parameters["instances"])
    titles = ["Length", "Roads", "Cost a day", "Saving", "Guiding"]
    return (
        table(titles, rows)
        + f"<p>Guiding is the work of all controllers. Days: {escape(days)}.</p>"
    )


def _roads(upgrades: Upgrades) -> str:
    rows = []
    for number, road in enumerate(upgrades.roads, 1):
        if "way" in road:
            name = f"{road['name'] or 'No name'} (way {road['way']})"
        else:
            name = f"{road['from']} to {road['to']}"
        rows.append([f"{number}. {name}", length_of(upgrades, road["length"])])
    listed = table(["", "Length"], rows)
    if "way" not in upgrades.roads[0]:
        return listed
    ways = ", ".join(str(road["way"]) for road in upgrades.roads)
    paste = "<p>To plan with them, add these to <code>av_enabled</code> in the config:</p>"
    folded = f"<details><summary>All {len(rows)}</summary>{listed}</details>"
    return f"{folded}{paste}<pre>ways: [{ways}]</pre>"
