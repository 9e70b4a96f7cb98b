"""The stops CSV, as spreadsheets save it."""

import csv
import re
from io import StringIO
from pathlib import Path

from vrpsa_cli.errors import MAX_CUSTOMERS, MAX_INSTANCE_BYTES, InputError, require_within
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.problem import parsers
from vrpsa_cli.streets.snapping import Stop

_COLUMNS = {
    "id": ("id", "stopid", "stop", "customerid", "customer", "name"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
    "demand": ("demand", "load", "quantity"),
}
_Rows = list[tuple[int, list[str]]]


def read_stops(path: Path, depot: str | None = None) -> list[Stop]:
    """The rows in order. The row whose id is `depot` may leave its demand empty."""
    with naming(path):
        columns, width, rows = _find_table(read_text(path, MAX_INSTANCE_BYTES))
        require_within(len(rows) - (depot is not None), MAX_CUSTOMERS, "customers")
        commas = any("," in cells[columns[1]] for _, cells in rows if len(cells) > columns[1])
        stops: dict[str, Stop] = {}
        for number, cells in rows:
            with naming(f"line {number}"):
                if any(cells[width:]):
                    raise InputError("there are more cells than columns; quote decimal commas")
                stop = _stop([(cells + [""] * width)[at] for at in columns], depot, commas)
                if stops.setdefault(stop.id, stop) is not stop:
                    raise InputError(f"duplicate id {stop.id!r}")
        if not stops.keys() - {depot}:
            raise InputError("there are no stops")
    return list(stops.values())


def _find_table(text: str) -> tuple[list[int], int, _Rows]:
    """Tries each delimiter until a row names all columns. Rows above that one are a title."""
    lacking = list(_COLUMNS)
    for delimiter in ",;\t|":
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None
        rows = [(number, cells) for number, cells in rows if any(cells)]
        for at, (_, cells) in enumerate(rows[:20]):
            titles = [re.sub(r"\(.*\)|[\W_]", "", cell.lower()) for cell in cells]
            found = {
                c: [titles.index(n) for n in names if n in titles] for c, names in _COLUMNS.items()
            }
            if all(found.values()):
                return [places[0] for places in found.values()], len(cells), rows[at + 1 :]
            lacking = min(lacking, [column for column in found if not found[column]], key=len)
    raise InputError(f"the header has no column for {', '.join(lacking)}")


def _stop(cells: list[str], depot: str | None, commas: bool) -> Stop:
    name, latitude, longitude, demand = cells
    if not name:
        raise InputError("the id is empty")
    with naming(f"stop {name!r}: demand"):
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}" if commas else r"[1-9]\d{0,2},\d{3}", demand):
            raise InputError(f"{demand!r} is ambiguous; write it without a thousands separator")
        amount = parsers.non_negative(_decimal(demand or ("0" if name == depot else "")))
    with naming(f"stop {name!r}"):
        return place(name, _decimal(latitude), _decimal(longitude), amount)


def place(name: str, latitude: str, longitude: str, demand: float = 0.0) -> Stop:
    with naming("latitude"):
        north = parsers.number(latitude)
    with naming("longitude"):
        east = parsers.number(longitude)
    if abs(north) > 90 or abs(east) > 180:
        hint = "; are they swapped?" if abs(east) <= 90 and abs(north) <= 180 else ""
        raise InputError(f"latitude {north:g}, longitude {east:g} is not on Earth{hint}")
    return Stop(name, (east, north), demand)


def _decimal(cell: str) -> str:
    return cell.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("\N{DEGREE SIGN}")
