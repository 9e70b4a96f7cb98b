"""Draws when each vehicle drives, serves and waits, and when it has a controller."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from vrpsa_cli.formats.dispatch import clock
from vrpsa_cli.plots import style
from vrpsa_cli.problem.controllers import usage
from vrpsa_cli.problem.instance import AV, RELOAD, VEHICLES, Instance
from vrpsa_cli.problem.plan import Plan, holds
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.visits import services, waits

FEW_STOPS = 150  # above this, single stops and their windows are not marked
CLOCK_STEPS = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)  # seconds between labels
# The activities, in the order in which they are painted over each other.
ACTIVITIES = {
    "AV": style.BLUE,
    "HDV": "#595959",
    "service": style.GREEN,
    "reload": style.PURPLE,
    "break": "#F0E442",
    "waiting": "#D9D9D9",
    "AV with a controller": style.ORANGE,
    "hand-over": style.VERMILION,
}


class Bar(NamedTuple):
    route: int  # from 0
    start: float
    end: float


def activities(instance: Instance, result: Result, plan: Plan) -> dict[str, list[Bar]]:
    """The bars of each activity that occurs."""
    bars: dict[str, list[Bar]] = {name: [] for name in ACTIVITIES}
    for row, (route, stored) in enumerate(zip(plan, result.routes)):
        bars["AV" if route.kind == AV else "HDV"].append(Bar(row, route.times[0], route.leaves[-1]))
        served = list(filter(None, services(instance, stored)))
        for service in served:
            # A reload that takes no time must still be seen.
            end = max(service.end, service.start + service.reload * instance.horizon / 400)
            if end > service.start:
                bars["reload" if service.reload else "service"].append(Bar(row, service.start, end))
        bars["break"] += [Bar(row, *service.rest) for service in served if service.rest]
        bars["waiting"] += [Bar(row, a, b) for _, a, b in waits(instance, stored, served)]
        for start, end in holds(instance, route):
            bars["AV with a controller"].append(Bar(row, start + instance.handover, end))
            if instance.handover:
                bars["hand-over"].append(Bar(row, start, start + instance.handover))
    return {name: bars[name] for name in bars if bars[name]}


def draw_vehicles(axes: Axes, instance: Instance, result: Result, plan: Plan) -> None:
    for name, bars in activities(instance, result, plan).items():
        low = 0.0 if name == "hand-over" else 0.3  # it overlaps whatever the vehicle does then
        boxes = [[(a, y - 0.3), (b, y - 0.3), (b, y + low), (a, y + low)] for y, a, b in bars]
        label = None if "AV" in name or name == "HDV" else name  # the map has those in the legend
        axes.add_collection(PolyCollection(boxes, color=ACTIVITIES[name], linewidth=0, label=label))
    if len(instance.customers) <= FEW_STOPS:
        _mark_stops(axes, instance, plan)
    shown = range(0, len(plan), 1 + len(plan) // 30)
    axes.set_yticks(shown, [f"{row + 1} {VEHICLES[plan[row].kind].upper()}" for row in shown])
    axes.set(xlim=(-instance.handover, instance.horizon), ylabel="route")
    axes.set_ylim(max(1, len(plan)) - 0.3, -0.6)


def _mark_stops(axes: Axes, instance: Instance, plan: Plan) -> None:
    """A dot for each start of service; below the bar, a line for its window, tied to the dot."""
    lines: list[Any] = []
    for row, route in enumerate(plan):
        dots: dict[str, Any] = {"s": 10, "c": "white", "edgecolors": "0.2", "linewidths": 0.5}
        visits = [(s, t) for s, t in zip(route.stops, route.starts) if s != RELOAD]
        axes.scatter([t for _, t in visits], [row] * len(visits), zorder=3, **dots)
        timed = [(s, t) for s, t in visits if instance.customers[s - 1].window]
        for number, (stop, start) in enumerate(timed):
            y = row + 0.37 + 0.07 * (number % 4)
            lines.append(
                [(instance.earliest[stop], y), (min(instance.latest[stop], instance.horizon), y)]
            )
            lines.append([(start, row), (start, y)])
    if lines:
        axes.add_collection(LineCollection(lines, color="0.35", linewidth=0.7, label="window"))


def draw_controllers(axes: Axes, instance: Instance, plan: Plan) -> None:
    shortened = [(a, max(a, b - instance.tolerance)) for t in plan for a, b in holds(instance, t)]
    times, counts = usage(shortened)
    axes.fill_between(times, counts, step="post", color=style.ORANGE, linewidth=0)
    starts, _, on_duty = zip(*instance.on_duty)
    look: dict[str, Any] = {"color": "black", "linestyle": ":", "baseline": None}
    label = "budget" if instance.roster is None else "on duty"
    axes.stairs(on_duty, [*starts, instance.horizon], label=label, **look)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlabel="time", ylabel="controllers", ylim=(0, 1.15 * max(1, instance.budget)))
    if instance.has_clock:
        step = next((s for s in CLOCK_STEPS if instance.horizon <= 9 * s), instance.horizon / 6)
        digits = slice(None) if step < 60 else slice(-3)
        axes.xaxis.set_major_locator(MultipleLocator(step, -(instance.day_start or 0) % step))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda t, _: str(clock(instance, t))[digits]))
