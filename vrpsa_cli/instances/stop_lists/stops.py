"""The list of stops, as people keep it in a spreadsheet."""

import re
from collections import Counter, defaultdict
from itertools import count
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import MAX_CUSTOMERS, InputError, require_within, suggest
from vrpsa_cli.formats.benchmark_file import natural
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.rows import MAX_ROWS, SheetRow
from vrpsa_cli.instances.stop_lists import stop_times
from vrpsa_cli.instances.stop_lists.cells import yes_or_no
from vrpsa_cli.instances.stop_lists.choices import Choices, Columns, main_role, words
from vrpsa_cli.instances.stop_lists.columns import match_columns
from vrpsa_cli.instances.stop_lists.positions import decimal, place, split_position
from vrpsa_cli.instances.stop_lists.role_column import RoleColumn, each_row
from vrpsa_cli.instances.stop_lists.stop_days import find_days, with_serial_dates_spelt
from vrpsa_cli.instances.stop_lists.stop_notices import announce
from vrpsa_cli.instances.stop_lists.stop_table import StopTable, read_table
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Interval, Load
from vrpsa_cli.problem.network import Point
from vrpsa_cli.problem.working_day import WorkingDay

MAX_DAYS = 366  # in one list


class Stop(NamedTuple):
    """A `Customer` that has a position, and no node yet."""

    id: str
    point: Point  # longitude, latitude
    demand: Load
    service_time: float | None = None
    window: Interval | None = None
    needs_person: bool = False
    note: str = ""
    unserved_cost: float | None = None
    required: bool = False


class Layout(NamedTuple):
    """What the config says about the list."""

    depot: str | None = None  # the id of the depot's row, which may leave its demand empty
    sheet: str | None = None
    columns: Choices = Choices()
    horizon: float = 86_400.0
    day_start: int | None = None
    times_from: str | None = None
    hidden_rows: str | None = None
    capacity: float = 0.0  # of the larger kind


def read_stop_days(path: Path, layout: Layout) -> dict[str, list[Stop]]:
    """The rows of each date, in order. A list of one day has the empty text for its date."""
    with naming(path):
        table = read_table(path, layout.sheet, layout.columns, layout.hidden_rows)
        columns, known = with_serial_dates_spelt(table.columns(layout.columns)), dict(table.known)
        with naming(table.header.place):
            dated, days = find_days(columns, WorkingDay(layout.horizon, layout.day_start))
            known |= {} if dated is None else {"date": dated}
        _require_few(table, days, layout)
        columns = columns._replace(days=days if len(set(days) - {""}) > 1 else None)
        with naming(table.header.place):
            found = match_columns(columns, known, layout.depot)
        _require_plain_cells(table, found)
        if "id" in found:
            table.take_as_shown(found["id"])
            columns.cells[found["id"]] = table.columns(layout.columns).cells[found["id"]]
        announce(path, columns, found, layout.depot, layout.capacity)
        return {
            date: _read_day(table._replace(rows=rows), found, layout)
            for date, rows in _rows_by_day(table, columns, found, layout.depot).items()
        }


def _require_few(table: StopTable, days: list[str], layout: Layout) -> None:
    counts = Counter(days)
    require_within(max(counts.values(), default=0) - bool(layout.depot), MAX_CUSTOMERS, "customers")
    require_within(len(counts), MAX_DAYS, "dates")
    if table.cut:
        raise InputError(f"the number of rows is above the limit of about {MAX_ROWS:,}")


def _rows_by_day(
    table: StopTable, columns: Columns, found: dict[str, int], depot: str | None
) -> dict[str, list[SheetRow]]:
    """The depot's row serves every day that has none of its own."""
    if columns.days is None:
        return {"": table.rows}
    ids = columns.cells[found["id"]] if "id" in found else count(1)
    homes, days = dict[str, list[SheetRow]](), defaultdict[str, list[SheetRow]](list)
    for row, name, date in zip(table.rows, ids, columns.days):
        if str(name) == depot:
            homes.setdefault(date, []).append(row)
        elif date:
            days[date].append(row)
        else:
            title = columns.titles[found.get("date", 0)]
            leave = f", or leave such rows out with {columns.choices.skip_line(title, [''])}"
            advice = f"give it one{leave if 'date' in found else ' in its window'}"
            raise InputError(
                f"{row.place}: this row has no date, and others have several;\n{advice}"
            )
    usual = next(iter(homes.values()), [])
    if len(days) == 1:
        return {"": table.rows}
    return {date: [*homes.get(date, usual), *days[date]] for date in sorted(days, key=natural)}


def _read_day(table: StopTable, found: dict[str, int], layout: Layout) -> list[Stop]:
    columns = table.columns(layout.columns)
    ids = _ids(table, columns, found, layout.depot)
    places = [f"{row.place}: stop {name!r}" for row, name in zip(table.rows, ids)]
    by_role = {}
    for role, at in found.items():
        title, cells = columns.titles[at], columns.cells[at]
        named = layout.columns.named.get(role, "")
        unit = "" if main_role(role) == "note" else layout.columns.units.get(named)
        if unit == "hhmm":
            cells = [re.sub(r"\b(\d\d?)[.,]?(\d\d)\b", r"\1:\2", cell) for cell in cells]
        short_times = [at in row.short_times for row in table.rows]
        spelt = words(f"{title} {unit or table.units[at]}")
        by_role[role] = RoleColumn(role, title, spelt, cells, short_times, layout.columns)
    return _stops(ids, by_role, places, layout)


def _require_plain_cells(table: StopTable, found: dict[str, int]) -> None:
    titles = table.header.cells
    loads = {at for role, at in found.items() if main_role(role) == "demand"}
    for row in [table.header, *table.rows]:
        with naming(row.place):
            if any(row.cells[len(titles) :]):
                raise InputError("there are more cells than columns; quote decimal commas")
            if row.uncomputed if row is table.header else row.uncomputed & set(found.values()):
                advice = "open the workbook in a spreadsheet program, and save it"
                raise InputError(f"a formula has never been computed; {advice}")
            if row is not table.header and loads & row.merged.keys():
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
        if holders := [
            t for at, t in enumerate(columns.titles) if t and columns.can_name_rows(at, depot)
        ]:
            hint = (
                f"; if the ids are under {holders[0]!r}, add {columns.choices.line(id=holders[0])}"
            )
        raise InputError(f"no row has the depot's id {depot!r}{hint}")
    return ids


def _other_ids(columns: Columns, found: dict[str, int], depot: str | None) -> str:
    titles, _, choices, _ = columns
    for at, title in enumerate(titles):
        if title and at not in found.values() and columns.can_name_rows(at, depot):
            return f"give each row its own, or take another column with {choices.line(id=title)}"
    if depot is None:
        return f"give each row its own, or number the rows with {choices.line(titles[found['id']])}"
    return "give each row its own"


def _stops(
    ids: list[str], columns: dict[str, RoleColumn], places: list[str], layout: Layout
) -> list[Stop]:
    depot = None if layout.depot is None else ids.index(layout.depot)
    if whole := columns.get("position"):
        pairs = each_row(
            places, "position", lambda at: split_position(whole.cells[at], whole.words)
        )
    else:
        pairs = list(zip(columns["latitude"].cells, columns["longitude"].cells))
    commas = any("," in north for north, _ in pairs)
    demands: list[Load] = [float(row != depot) for row in range(len(ids))]
    if loads := [_loads(own, places, depot, commas) for own in _with_role("demand", columns)]:
        demands = [own if len(own) > 1 else own[0] for own in zip(*loads)]
    points = each_row(places, "position", lambda row: place(*pairs[row]))
    service: list[float | None] = [None] * len(ids)
    if "service_time" in columns:
        service = stop_times.service_times(columns["service_time"], places)
    day = WorkingDay(layout.horizon, layout.day_start)
    windows = stop_times.windows(columns, places, day, layout.times_from, depot)
    persons, required = (_marks(columns.get(role), places) for role in ("needs_person", "required"))
    prices: list[float | None] = [None] * len(ids)
    if fees := columns.get("unserved_cost"):
        prices = each_row(
            places, fees.role, lambda row: _price(fees.cells[row], required[row], commas), fees
        )
    texts = [own.cells for own in _with_role("note", columns)]
    notes = [", ".join(own[row] for own in texts if own[row]) for row in range(len(ids))]
    return list(map(Stop, ids, points, demands, service, windows, persons, notes, prices, required))


def _with_role(role: str, columns: dict[str, RoleColumn]) -> list[RoleColumn]:
    return [own for name, own in columns.items() if main_role(name) == role]


def _loads(column: RoleColumn, places: list[str], depot: int | None, commas: bool) -> list[float]:
    cells = [c or "0" * (row == depot) for row, c in enumerate(_without_unit(column.cells))]
    return each_row(places, column.role, lambda row: _amount(cells[row], commas), column)


def _marks(column: RoleColumn | None, places: list[str]) -> list[bool]:
    if column is None:
        return [False] * len(places)
    return each_row(places, column.role, lambda row: _mark(column.cells[row]), column)


def _price(cell: str, required: bool, commas: bool) -> float | None:
    if cell and required:
        raise InputError("the stop is required, so leave its price empty")
    return _amount(cell, commas) if cell else None


def _mark(cell: str) -> bool:
    if (mark := yes_or_no(cell)) is None:
        raise InputError(f"expected yes, no or an empty cell, got {cell!r}")
    return mark


def _without_unit(cells: list[str]) -> list[str]:
    """`3 kg` is 3, as long as all cells have the same unit."""
    parts = [re.fullmatch(r"([\d.,]+) ?([^\W\d]+3?)", cell) for cell in cells]
    same = len({part[2].lower() for part in parts if part}) == 1
    return [part[1] if part and same else cell for part, cell in zip(parts, cells)]


def _amount(cell: str, commas: bool) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}" if commas else r"[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"{cell!r} is ambiguous; write it without a thousands separator")
    return parsers.non_negative(decimal(cell))
