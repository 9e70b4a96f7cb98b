"""The visible sheets of an `.xlsx` workbook.

openpyxl's read-only mode gives the values. It shows neither merged cells, hidden rows nor formulas
that were never computed, so those come from a second pass over each sheet's XML.
"""

import datetime
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError, too_large
from vrpsa_cli.formats.rows import MAX_ROWS, Sheet, SheetRow
from vrpsa_cli.problem.parsers import clock_text

_RESAVE = "open it in a spreadsheet program, and save it as a plain .xlsx or as CSV"
# The numbers of East Asian and Thai formats for dates and times, which openpyxl does not know.
_ASIAN_TIMES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_ASIAN_SHORT_TIMES = {32, 34, 55, 75}
_FORMAT_PART = r'"[^"]*"|\\.|[-\s()/+0#]'


class _Marks(NamedTuple):
    """Rows count from 1, and columns from 0."""

    hidden: set[int]
    uncomputed: dict[int, set[int]]  # row: columns
    merged: list[str]  # ranges such as D2:D4


def read_workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:  # it never gives more than an entry declares
            if sum(entry.file_size for entry in archive.infolist()) > MAX_INSTANCE_BYTES:
                raise too_large("expanded, the workbook", MAX_INSTANCE_BYTES)
            books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            if not books:
                raise InputError("this is an .ods file or another archive; save it as .xlsx or CSV")
            if b"purl.oclc.org/ooxml" in archive.read(books[0]):
                raise InputError(f"this is a Strict Open XML workbook; {_RESAVE}")
            # Some writers store 0 for every formula, and ask the next program to compute them.
            stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(books[0])))
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [Sheet(sheet.title, _rows(sheet, _marks(sheet, stale))) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        if "style" in cause:
            raise InputError(f"the workbook's styles cannot be read; {_RESAVE}") from None
        raise InputError(f"not a valid .xlsx workbook ({cause}); {_RESAVE}") from None


def _marks(sheet: Any, stale: bool) -> _Marks:
    from openpyxl.utils.cell import coordinate_to_tuple

    marks, number = _Marks(set(), {}, []), 0
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            if element.tag.endswith("}mergeCell"):
                marks.merged.append(element.attrib["ref"])
            elif element.tag.endswith("}row"):
                number, column = int(float(element.get("r", number + 1))), 0
                if element.get("hidden") in ("1", "true"):
                    marks.hidden.add(number)
                for cell in element:
                    column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                    if _lacks_value(cell, stale):
                        marks.uncomputed.setdefault(number, set()).add(column - 1)
                element.clear()
    return marks


def _lacks_value(cell: Element, stale: bool) -> bool:
    """A formula that came to the empty text has the type `str`."""
    if cell.find("{*}f") is None or cell.get("t") == "str":
        return False
    value = cell.findtext("{*}v")
    return not value or (stale and value == "0")


def _rows(sheet: Any, marks: _Marks) -> list[SheetRow]:
    sheet.reset_dimensions()  # some programs state too few rows
    rows: dict[int, SheetRow] = {}
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > 2**20:
            raise InputError(f"sheet {sheet.title!r} has more rows than a workbook can")
        if any(texts := [_text(cell) for cell in cells]) or number in marks.uncomputed:
            rows[number] = SheetRow(
                f"sheet {sheet.title!r}, row {number}",
                texts,
                hidden=number in marks.hidden,
                uncomputed=marks.uncomputed.get(number, set()),
                short_times={at for at, cell in enumerate(cells) if _is_short_time(cell)},
                shown={at: text for at, cell in enumerate(cells) if (text := _shown(cell))},
            )
            if len(rows) > MAX_ROWS:
                break
    _spread_merged(rows, marks.merged)
    return list(rows.values())


def _spread_merged(rows: dict[int, SheetRow], ranges: list[str]) -> None:
    """Lets the first cell of each range reach into the others, in rows that are not empty."""
    from openpyxl.utils.cell import range_boundaries

    numbers, width = list(rows), max((len(row.cells) for row in rows.values()), default=0)
    for text in ranges:
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(text))
        if top in rows and (value := rows[top].text(left - 1)):
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                first = left if number == top else left - 1
                rows[number].merged |= dict.fromkeys(range(first, min(right, width)), value)
                if left - 1 in rows[top].short_times:
                    rows[number].short_times.add(left - 1)


def _format_number(cell: Any) -> int:
    return int(cell.style_array.numFmtId) if type(cell.value) in (int, float) else 0


def _shown(cell: Any) -> str | None:
    """A number under a format that makes a code of it, such as `"ORD-"0000`."""
    if type(cell.value) not in (int, float) or cell.value < 0:
        return None
    form = cell.number_format.split(";")[0]
    if cell.value % 1:
        return f"{cell.value:.{len(form) - 2}f}" if re.fullmatch(r"0\.0+", form) else None
    parts = re.findall(_FORMAT_PART, form)
    if "".join(parts) != form or not (places := [at for at, p in enumerate(parts) if p in "0#"]):
        return None
    digits = str(int(cell.value)).zfill(parts.count("0"))
    for at in reversed(places):  # the first place takes all that is left
        parts[at], digits = (digits, "") if at == places[0] else (digits[-1:], digits[:-1])
    return "".join(part.strip('"').removeprefix("\\") for part in parts).strip()


def _is_short_time(cell: Any) -> bool:
    if _format_number(cell) in _ASIAN_SHORT_TIMES:
        return True
    is_time = isinstance(cell.value, datetime.time | datetime.timedelta)
    return is_time and "s" not in re.sub(r"\[\$.*?\]", "", cell.number_format).lower()


def _text(cell: Any) -> str:
    """The cell as a CSV would hold it. A format such as `000` keeps an id's leading zeros."""
    from openpyxl.utils.datetime import from_excel
    from openpyxl.utils.escape import unescape

    value = cell.value
    if isinstance(value, str):  # openpyxl has decoded all but white space, such as _x000D_
        value = re.sub(r"_x00([01][0-9A-Fa-f]|20)_", lambda code: unescape(code[0]), value)
        return value.replace("\r\n", "\n").replace("\r", "\n").strip()
    if _format_number(cell) in _ASIAN_TIMES:
        value = from_excel(value, cell.parent.parent.epoch)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.datetime) and value.date() == datetime.date(1900, 1, 1):
        value -= datetime.datetime(1899, 12, 31)  # a time from 24:00 on, in a format with no date
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    return "" if value is None else str(value).strip()
