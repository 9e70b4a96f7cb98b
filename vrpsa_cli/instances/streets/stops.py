"""The list of stops, as people keep it in a spreadsheet."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import MAX_CUSTOMERS, InputError, require_within, suggest
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.sheets import SheetRow, read_sheets
from vrpsa_cli.instances.streets.columns import Choices, is_header, match_columns, words
from vrpsa_cli.instances.streets.stop_times import Day, split_window, time_span
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Interval, Point

TITLE_ROWS = 20  # that may stand above the header


class Stop(NamedTuple):
    id: str
    point: Point  # longitude, latitude
    demand: float
    service_time: float | None = None
    window: Interval | None = None


class Layout(NamedTuple):
    """What the config says about the list."""

    depot: str | None = None  # the id of the depot's row, which may leave its demand empty
    sheet: str | None = None
    columns: Choices = Choices()
    horizon: float = 86_400.0
    day_start: int | None = None


def read_stops(path: Path, layout: Layout | None = None) -> list[Stop]:
    """The rows in order."""
    layout = layout or Layout()
    with naming(path):
        header, *rows = _find_table(path, layout)
        with naming(header.place):
            columns = match_columns(header.cells, layout.columns)
        require_within(len(rows) - (layout.depot is not None), MAX_CUSTOMERS, "customers")
        records = [_record(row, columns, len(header.cells)) for row in rows]
        commas = any("," in record["latitude"] for record in records)
        titles = {role: header.cells[at] for role, at in columns.items()}
        stops, day = dict[str, Stop](), Day(layout.horizon, layout.day_start)
        for number, (row, record) in enumerate(zip(rows, records), 1):
            with naming(row.place):
                stop = _stop({"id": str(number)} | record, layout, commas)
                with naming(f"stop {stop.id!r}"):
                    stop = _with_times(stop, record, titles, day)
                if stop.id in stops:
                    raise InputError(f"duplicate id {stop.id!r}")
                stops[stop.id] = stop
        if not stops.keys() - {layout.depot}:
            raise InputError("there are no stops")
    _announce(path, header.cells, columns)
    return list(stops.values())


def _find_table(path: Path, layout: Layout) -> list[SheetRow]:
    """The header and the rows below it."""
    sheets = read_sheets(path)
    if layout.sheet is not None:
        names = [sheet.name for sheet in sheets]
        if layout.sheet not in names:
            raise InputError(f"there is no sheet {layout.sheet!r}{suggest(layout.sheet, names)}")
        sheets = [sheets[names.index(layout.sheet)]]
    tables = {}
    for sheet in sheets:
        headers = [is_header(row.cells, layout.columns) for row in sheet.rows[:TITLE_ROWS]]
        if any(headers) and sheet.name not in tables:
            if sheet.fault:
                raise sheet.fault
            tables[sheet.name] = sheet.rows[headers.index(True) :]
    if len(tables) > 1:
        names = list(map(repr, tables))
        raise InputError(f"the sheets {' and '.join(names)} hold stops; name one as `sheet`")
    if not tables:
        if sheets and sheets[0].fault:
            raise sheets[0].fault
        wanted = " and ".join(layout.columns.named.get(r, r) for r in ("latitude", "longitude"))
        raise InputError(f"no header has columns for {wanted}; name yours under `columns`")
    return next(iter(tables.values()))


def _record(row: SheetRow, columns: dict[str, int], width: int) -> dict[str, str]:
    if any(row.cells[width:]):
        raise InputError(f"{row.place}: there are more cells than columns; quote decimal commas")
    return {role: row.cells[at] if at < len(row.cells) else "" for role, at in columns.items()}


def _stop(record: dict[str, str], layout: Layout, commas: bool) -> Stop:
    if not (name := record["id"]):
        raise InputError("the id is empty")
    with naming(f"stop {name!r}"):
        demand = record.get("demand", "1")
        if name == layout.depot:
            demand = record.get("demand") or "0"
        with naming("demand"):
            amount = _amount(demand, commas)
        return Stop(
            name, place(_decimal(record["latitude"]), _decimal(record["longitude"])), amount
        )


def _with_times(stop: Stop, record: dict[str, str], titles: dict[str, str], day: Day) -> Stop:
    if cell := record.get("service_time"):
        with naming(titles["service_time"]):
            stop = stop._replace(service_time=time_span(cell, words(titles["service_time"])))
    roles = ("window", "window") if "window" in titles else ("earliest", "latest")
    with naming(" and ".join(dict.fromkeys(titles[role] for role in roles if role in titles))):
        cells = record.get("earliest", ""), record.get("latest", "")
        if "window" in titles:
            cells = split_window(record["window"])
        opens, closes = ((cell, words(titles.get(role, ""))) for cell, role in zip(cells, roles))
        return stop._replace(window=day.window(opens, closes))


def _amount(cell: str, commas: bool) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}" if commas else r"[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"{cell!r} is ambiguous; write it without a thousands separator")
    return parsers.non_negative(_decimal(cell))


def place(latitude: str, longitude: str) -> Point:
    with naming("latitude"):
        north = parsers.number(latitude)
    with naming("longitude"):
        east = parsers.number(longitude)
    if abs(north) > 90 or abs(east) > 180:
        hint = "; are they swapped?" if abs(east) <= 90 and abs(north) <= 180 else ""
        raise InputError(f"latitude {north:g}, longitude {east:g} is not on Earth{hint}")
    return east, north


def _decimal(cell: str) -> str:
    return cell.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("\N{DEGREE SIGN}")


def _announce(path: Path, titles: list[str], columns: dict[str, int]) -> None:
    used = ", ".join(f"{titles[at]!r} as {role}" for role, at in columns.items())
    unused = [repr(t) for at, t in enumerate(titles) if t and at not in columns.values()]
    sentences = [f"{path}: using {used}; ignoring {', '.join(unused) or 'no column'}."]
    if "id" not in columns:
        sentences.append("There is no id column, so the rows are numbered from 1.")
    if "demand" not in columns:
        sentences.append("There is no demand column, so each stop has demand 1.")
    logging.getLogger("vrpsa").info("%s", " ".join(sentences))
