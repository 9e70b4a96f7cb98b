"""The dispatch plan: what each vehicle and each controller does, and when."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.formats.spreadsheet import csv_file
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import Instance, Load, amounts
from vrpsa_cli.problem.network import Id
from vrpsa_cli.problem.parsers import clock_text
from vrpsa_cli.problem.result import Result, Route, tidy
from vrpsa_cli.problem.staff import assign_controllers
from vrpsa_cli.problem.visits import leaves_of, services, waits


class DispatchEvent(NamedTuple):
    """A row of the sheet, before the clock times."""

    vehicle: str
    event: str
    stop: Id | None = None
    demand: Load | None = None
    controller: int | None = None
    start: float | None = None
    end: float | None = None


DEMAND = DispatchEvent._fields.index("demand")


def vehicle_names(result: Result) -> list[str]:
    """The number is the route's, as in the summary and the plot."""
    return [f"{route.vehicle.upper()} {number}" for number, route in enumerate(result.routes, 1)]


def clock(instance: Instance, time: float | None) -> str | None:
    if time is None or not instance.has_clock:
        return None
    return clock_text((instance.day_start or 0) + time)


def write_dispatch(path: Path, instance: Instance, result: Result) -> None:
    names = vehicle_names(result)
    events = [e for name, route in zip(names, result.routes) for e in day_of(instance, name, route)]
    assignments = assign_controllers(instance, result_plan(instance, result))
    for task in sorted(assignments, key=lambda task: (task.controller, task.start)):
        vehicle = names[task.route - 1]
        events.append(
            DispatchEvent(vehicle, "control", None, None, task.controller, task.start, task.end)
        )
    for stop in result.unserved:
        demand = instance.customers[instance.stop_index[stop] - 1].demand
        events.append(DispatchEvent("", "unserved", stop, demand))
    rows: list[list[object]] = [[*DispatchEvent._fields, "start_clock", "end_clock"]]
    rows += [[*e, clock(instance, e.start), clock(instance, e.end)] for e in events]
    if (loads := instance.capacities.shape[1]) > 1:  # further loads get further columns
        rows[0] += [f"demand_{number}" for number in range(2, loads + 1)]
        for row, event in zip(rows[1:], events):
            row[DEMAND], *further = (
                [None] * loads if event.demand is None else amounts(event.demand)
            )
            row += further
    if instance.has_windows:
        windows = {customer.id: customer.window for customer in instance.customers}
        rows[0] += ["earliest", "latest"]
        for row, event in zip(rows[1:], events):
            window = (
                windows[event.stop] if event.event == "serve" and event.stop is not None else None
            )
            ends = [None if time == math.inf else time for time in window or (math.inf, math.inf)]
            row += [clock(instance, time) or time for time in ends]
    write_atomically(path, csv_file(rows))


def day_of(instance: Instance, name: str, route: Route) -> Iterator[DispatchEvent]:
    """What one vehicle does, in order."""
    served, events = list(filter(None, services(instance, route))), []
    for service in served:
        end = tidy(service.end) if service.end > service.start else None
        event = DispatchEvent(name, "reload", start=service.start, end=end)
        if not service.reload:
            customer = service.customer
            event = event._replace(event="serve", stop=customer.id, demand=customer.demand)
        events.append(event)
        if service.rest:
            start, end = service.rest
            events.append(DispatchEvent(name, "break", event.stop, start=start, end=tidy(end)))
    for service, start, end in waits(instance, route, served):
        stop = None if service.reload else service.customer.id
        events.append(DispatchEvent(name, "wait", stop, start=tidy(start), end=end))
    yield DispatchEvent(name, "depart", start=route.times[0])
    yield from sorted(events, key=lambda event: event.start or 0.0) if instance.waiting else events
    yield DispatchEvent(name, "return", start=leaves_of(route)[-1])
