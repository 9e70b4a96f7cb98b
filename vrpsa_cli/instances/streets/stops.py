"""The list of stops, as people keep it in a spreadsheet."""

import re
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import MAX_CUSTOMERS, InputError, require_within, suggest
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.streets import stop_times
from vrpsa_cli.instances.streets.columns import (
    Choices,
    Columns,
    can_name_rows,
    match_columns,
    words,
)
from vrpsa_cli.instances.streets.stop_notices import announce
from vrpsa_cli.instances.streets.stop_table import StopTable, read_table
from vrpsa_cli.instances.streets.stop_times import RoleColumn, each_row
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Interval, Point
from vrpsa_cli.problem.working_day import WorkingDay

YES = ("yes", "y", "x", "true", "t", "1", "on", "ja", "oui", "si", "sí", "sim", "wahr", "✓", "✔")
NO = ("no", "n", "", "false", "f", "0", "off", "nein", "non", "nao", "não", "falsch", "-")


class Stop(NamedTuple):
    id: str
    point: Point  # longitude, latitude
    demand: float
    service_time: float | None = None
    window: Interval | None = None
    needs_person: bool = False
    note: str = ""


class Layout(NamedTuple):
    """What the config says about the list."""

    depot: str | None = None  # the id of the depot's row, which may leave its demand empty
    sheet: str | None = None
    columns: Choices = Choices()
    horizon: float = 86_400.0
    day_start: int | None = None
    times_from: str | None = None
    hidden_rows: str | None = None


def read_stops(path: Path, layout: Layout | None = None) -> list[Stop]:
    """The rows in order."""
    layout = layout or Layout()
    with naming(path):
        table = read_table(path, layout.sheet, layout.columns, layout.hidden_rows)
        header, rows, _ = table
        require_within(len(rows) - (layout.depot is not None), MAX_CUSTOMERS, "customers")
        cells = [[row.text(at) for row in rows] for at in range(len(header.cells))]
        columns = Columns(header.cells, cells, layout.columns)
        with naming(header.place):
            found = match_columns(columns, layout.depot)
        _require_plain_cells(table, found)
        ids = _ids(table, columns, found, layout.depot)
        announce(path, columns, found)
        by_role = {
            role: RoleColumn(
                title=header.cells[at],
                words=words(f"{header.cells[at]} {table.units[at]}"),
                cells=cells[at],
                short_times=[at in row.short_times for row in rows],
            )
            for role, at in found.items()
        }
        places = [f"{row.place}: stop {name!r}" for row, name in zip(rows, ids)]
        return _stops(ids, by_role, places, layout)


def _require_plain_cells(table: StopTable, found: dict[str, int]) -> None:
    titles = table.header.cells
    for row in [table.header, *table.rows]:
        with naming(row.place):
            if any(row.cells[len(titles) :]):
                raise InputError("there are more cells than columns; quote decimal commas")
            if row.uncomputed if row is table.header else row.uncomputed & set(found.values()):
                advice = "open the workbook in a spreadsheet program, and save it"
                raise InputError(f"a formula has never been computed; {advice}")
            if row is not table.header and found.get("demand") in row.merged:
                cause = "the demand is merged with another cell, so it may be for each or for all"
                raise InputError(f"{cause}; give each stop its own")


def _ids(table: StopTable, columns: Columns, found: dict[str, int], depot: str | None) -> list[str]:
    numbers = [str(number) for number in range(1, len(table.rows) + 1)]
    ids, seen = columns.cells[found["id"]] if "id" in found else numbers, set()
    if not set(ids) - {depot} and len(ids) <= 1:
        raise InputError("there are no stops")
    for row, name in zip(table.rows, ids):
        if not name or name in seen:
            fault = f"duplicate id {name!r}" if name else "the id is empty"
            fault += f" under {columns.titles[found['id']]!r}"
            raise InputError(f"{row.place}: {fault};\n{_other_ids(columns, found, depot)}")
        seen.add(name)
    if depot is not None and depot not in seen:
        hint = suggest(depot, ids)
        if holders := [t for t, cells in zip(*columns[:2]) if t and can_name_rows(cells, depot)]:
            hint = (
                f"; if the ids are under {holders[0]!r}, add {columns.choices.line(id=holders[0])}"
            )
        raise InputError(f"no row has the depot's id {depot!r}{hint}")
    return ids


def _other_ids(columns: Columns, found: dict[str, int], depot: str | None) -> str:
    titles, cells, choices = columns
    for at, title in enumerate(titles):
        if title and at not in found.values() and can_name_rows(cells[at], depot):
            return f"give each row its own, or take another column with {choices.line(id=title)}"
    if depot is None:
        return f"give each row its own, or number the rows with {choices.line(titles[found['id']])}"
    return "give each row its own"


def _stops(
    ids: list[str], columns: dict[str, RoleColumn], places: list[str], layout: Layout
) -> list[Stop]:
    north, east = columns["latitude"].cells, columns["longitude"].cells
    commas = any("," in cell for cell in north)
    depot = None if layout.depot is None else ids.index(layout.depot)

    def demand(row: int) -> float:
        if "demand" not in columns:
            return 0.0 if row == depot else 1.0
        cell = columns["demand"].cells[row]
        return 0.0 if row == depot and not cell else _amount(cell, commas)

    demands = each_row(places, "demand", demand)
    points = each_row(places, "position", lambda row: place(north[row], east[row]))
    service: list[float | None] = [None] * len(ids)
    if "service_time" in columns:
        service = stop_times.service_times(columns["service_time"], places)
    day = WorkingDay(layout.horizon, layout.day_start)
    windows = stop_times.windows(columns, places, day, layout.times_from, depot)
    marks, notes = (
        columns[role].cells if role in columns else [""] * len(ids)
        for role in ("needs_person", "note")
    )
    persons = each_row(places, "needs_person", lambda row: _yes_or_no(marks[row]))
    return list(map(Stop, ids, points, demands, service, windows, persons, notes))


def _yes_or_no(cell: str) -> bool:
    word = re.sub(r"[.,]0*$", "", cell.lower())
    if word not in (*YES, *NO):
        raise InputError(f"expected yes, no or an empty cell, got {cell!r}")
    return word in YES


def _amount(cell: str, commas: bool) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}" if commas else r"[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"{cell!r} is ambiguous; write it without a thousands separator")
    return parsers.non_negative(_decimal(cell))


def place(latitude: str, longitude: str) -> Point:
    with naming("latitude"):
        north = parsers.number(_decimal(latitude))
    with naming("longitude"):
        east = parsers.number(_decimal(longitude))
    if abs(north) > 90 or abs(east) > 180:
        hint = "; are they swapped?" if abs(east) <= 90 and abs(north) <= 180 else ""
        raise InputError(f"latitude {north:g}, longitude {east:g} is not on Earth{hint}")
    return east, north


def _decimal(cell: str) -> str:
    return cell.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("\N{DEGREE SIGN}")
