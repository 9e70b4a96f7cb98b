"""Tables as spreadsheets save them, CSV or `.xlsx`, read into rows of text."""

import csv
import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError, too_large
from vrpsa_cli.formats.files import read_text
from vrpsa_cli.problem.parsers import clock_text

MAX_ROWS = 100_000  # far more than a list of stops may have
_END = "\0"  # no text file holds it


class SheetRow(NamedTuple):
    place: str  # such as "line 3"
    cells: list[str]


class Sheet(NamedTuple):
    name: str  # empty for a CSV
    rows: list[SheetRow]  # those that are not empty
    fault: InputError | None = None  # why they end early


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's visible sheets, or a CSV once for each delimiter. Call it in `naming(path)`."""
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"PK\x03\x04":
        return _read_workbook(path)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an .xls or an encrypted workbook; save it as .xlsx or CSV")
    text = read_text(path, MAX_INSTANCE_BYTES)
    return [_read_csv(text, delimiter) for delimiter in ",;\t|"]


def _read_csv(text: str, delimiter: str) -> Sheet:
    reader = csv.reader(StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    rows, line = list[SheetRow](), 1
    try:
        for cells in reader:
            if cells == [_END] or len(rows) > MAX_ROWS:
                break
            if any(_swallows_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quote is not closed")
            if any(cells := [cell.strip() for cell in cells]):
                rows.append(SheetRow(f"line {line}", cells))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is not closed" if "field limit" in str(error) else error
        return Sheet("", rows, InputError(f"line {line}: not valid CSV: {cause}"))
    return Sheet("", rows)


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """A quoted cell may span lines, but not to the end of the file or over a pair of decimals."""
    for line in cell.split("\n")[1:]:
        decimals = [
            re.fullmatch(r'[\s"]*-?\d+[.,]\d+[\s"]*', part) for part in line.split(delimiter)
        ]
        if line == _END or sum(map(bool, decimals)) >= 2:
            return True
    return False


def _read_workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:  # it never gives more than an entry declares
            if sum(entry.file_size for entry in archive.infolist()) > MAX_INSTANCE_BYTES:
                raise too_large("expanded, the workbook", MAX_INSTANCE_BYTES)
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [Sheet(sheet.title, list(_rows(sheet))) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"not a valid .xlsx workbook: {cause}") from None


def _rows(sheet: Any) -> Iterator[SheetRow]:
    sheet.reset_dimensions()  # some programs state too few rows
    kept = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > 2**20:
            raise InputError(f"sheet {sheet.title!r} has more rows than a workbook can")
        if any(cells := [_text(cell) for cell in row]):
            yield SheetRow(f"sheet {sheet.title!r}, row {number}", cells)
            kept += 1
            if kept > MAX_ROWS:
                return


def _text(cell: Any) -> str:
    """The cell as a CSV would hold it. A format such as `000` keeps an id's leading zeros."""
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    return "" if value is None else str(value).strip()
