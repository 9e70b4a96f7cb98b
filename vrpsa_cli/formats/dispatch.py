"""The dispatch plan: what each vehicle and each controller does, and when."""

from pathlib import Path

from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.formats.spreadsheet import csv_text
from vrpsa_cli.problem.conversion import assign_controllers, result_plan, service_times
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result

HEADER = (
    "vehicle",
    "event",
    "stop",
    "demand",
    "controller",
    "start",
    "end",
    "start_clock",
    "end_clock",
)


def vehicle_names(result: Result) -> list[str]:
    """The number is the route's, as in the summary and the plot."""
    return [f"{route.vehicle.upper()} {number}" for number, route in enumerate(result.routes, 1)]


def write_dispatch(path: Path, instance: Instance, result: Result) -> None:
    def when(start: float, end: float | None = None) -> list[object]:
        timed = instance.network.geographic
        return [start, end, *(_clock(t) if timed and t is not None else None for t in (start, end))]

    names, rows = vehicle_names(result), list[list[object]]()
    demands = {customer.id: customer.demand for customer in instance.customers}
    for name, route in zip(names, result.routes):
        rows.append([name, "depart", None, None, None, *when(route.times[0])])
        for stop, time in zip(route.customers, service_times(instance, route)):
            rows.append([name, "serve", stop, demands[stop], None, *when(time)])
        rows.append([name, "return", None, None, None, *when(route.times[-1])])
    assignments = assign_controllers(instance, result_plan(instance, result))
    for task in sorted(assignments, key=lambda task: (task.controller, task.start)):
        rows.append(
            [
                names[task.route - 1],
                "control",
                None,
                None,
                task.controller,
                *when(task.start, task.end),
            ]
        )
    write_atomically(path, csv_text([HEADER, *rows]))


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
