"""The dispatch plan as a workbook, with a sheet to hand to each driver and each controller."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from vrpsa_cli.formats.dispatch import day_of, vehicle_names
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import Customer, Id, Instance
from vrpsa_cli.problem.result import Assignment, Result, Route, tidy
from vrpsa_cli.problem.staff import assign_controllers, staff

Row = dict[str, Any]  # by the title of each column
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet would show _x0041_ as A


def write_dispatch_book(path: Path, instance: Instance, result: Result) -> None:
    book, names = Workbook(), vehicle_names(result)
    book.remove(book.worksheets[0])
    for name, route in zip(names, result.routes):
        _add_sheet(book, name, list(_vehicle_rows(instance, route)))
    tasks = assign_controllers(instance, result_plan(instance, result))
    for number in sorted({task.controller for task in tasks}):
        own = [task for task in tasks if task.controller == number]
        _add_sheet(book, f"Controller {number}", list(_controller_rows(instance, result, own)))
    if result.unserved or not result.routes:
        left_out = [_customer(instance, stop) for stop in result.unserved]
        _add_sheet(book, "Unserved", [_stop(instance, customer) for customer in left_out])
    book.save(buffer := BytesIO())
    write_atomically(path, buffer.getvalue())


def _vehicle_rows(instance: Instance, route: Route) -> Iterator[Row]:
    """The load on board is that after each event."""
    demands = [_customer(instance, stop).demand for stop in route.customers]
    trip_ends = iter([*(reload.after for reload in route.reloads), len(demands)])
    served = trip_end = 0
    for event in day_of(instance, "", route):
        served += event.event == "serve"
        if event.event in ("depart", "reload"):
            trip_end = next(trip_ends)
        row = _when(instance, event.start, event.end) | {"Event": event.event}
        customer = None if event.stop is None else _customer(instance, event.stop)
        row |= _stop(instance, customer or Customer("depot", instance.depot, 0.0))
        if event.event != "serve":
            row |= dict.fromkeys(("Demand", "Earliest", "Latest", "Note"))
        note = row.pop("Note")
        yield row | {"On board": tidy(math.fsum(demands[served:trip_end])), "Note": note}


def _controller_rows(instance: Instance, result: Result, tasks: list[Assignment]) -> Iterator[Row]:
    shifts, names = staff(instance, len(result.routes)), vehicle_names(result)
    start, end = shifts[min(tasks[0].controller, len(shifts)) - 1]
    yield _when(instance, max(0, start), min(end, instance.horizon)) | {"Event": "on duty"}
    for task in tasks:
        row = _when(instance, task.start, task.end)
        row |= {"Event": "control", "Vehicle": names[task.route - 1]}
        for side, at in (("From", task.first), ("To", task.last)):
            node = instance.network.node_index[result.routes[task.route - 1].nodes[at]]
            row |= {f"{side} {key.lower()}": value for key, value in _place(instance, node).items()}
        yield row


def _customer(instance: Instance, stop: Id) -> Customer:
    return instance.customers[instance.stop_index[stop] - 1]


def _stop(instance: Instance, customer: Customer) -> Row:
    earliest, latest = (_time(instance, time) for time in customer.window or (None, None))
    row = {"Stop": str(customer.id), "Earliest": earliest, "Latest": latest}
    row |= _place(instance, customer.node)
    return row | {"Demand": customer.demand, "Note": customer.note or None}


def _place(instance: Instance, node: int) -> Row:
    x, y = instance.network.xy[node].tolist()
    if math.isnan(x + y):
        return {"Node": str(instance.network.ids[node])}
    if instance.network.geographic:
        return {"Latitude": round(y, 6), "Longitude": round(x, 6)}
    return {"X": x, "Y": y}


def _when(instance: Instance, start: float | None, end: float | None) -> Row:
    return {"Start": _time(instance, start), "End": _time(instance, end)}


def _time(instance: Instance, time: float | None) -> timedelta | float | None:
    """A spreadsheet shows no negative time, so a hand-over before midnight begins at it."""
    if time is None or time == math.inf:
        return None
    if not instance.has_clock or time > 1e9:
        return time
    return timedelta(seconds=max(0, round((instance.day_start or 0) + time)))


def _add_sheet(book: Workbook, name: str, rows: list[Row]) -> None:
    """It prints one page wide, with its name on each page. Empty columns are left out."""
    sheet = book.create_sheet(name)
    titles = list(dict.fromkeys(title for row in rows for title in row))
    titles = [title for title in titles if any(row.get(title) is not None for row in rows)]
    for column, title in enumerate(titles, 1):
        values = [title, *(row.get(title) for row in rows)]
        for line, value in enumerate(values, 1):
            if isinstance(value, str):
                text = _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", value)
                text = _ESCAPE.sub("_x005F_", text)
                sheet.cell(line, column, text).data_type = "s"  # never a formula
            else:
                sheet.cell(line, column, value)
        sheet.cell(1, column).font = Font(bold=True)
        width = min(60, 2 + max(len(str(value)) for value in values))
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.oddHeader.center.text = "&A"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
