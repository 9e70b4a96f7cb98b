"""Tables as spreadsheets save them, CSV or `.xlsx`, read into rows of text."""

import csv
import re
from io import StringIO
from pathlib import Path

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError
from vrpsa_cli.formats.files import read_text
from vrpsa_cli.formats.rows import MAX_ROWS, Sheet, SheetRow
from vrpsa_cli.formats.workbook import read_workbook

_END = "\0"  # no text file holds it


def read_sheets(path: Path) -> list[Sheet]:
    """A workbook's visible sheets, or a CSV once for each delimiter. Call it in `naming(path)`."""
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"PK\x03\x04":
        return read_workbook(path)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an .xls or an encrypted workbook; save it as .xlsx or CSV")
    text = read_text(path, MAX_INSTANCE_BYTES)
    if re.match(r'\s*(\{\s*"|\[\s*[{\[]|<[?!a-zA-Z][^\n,;]*>)', text):
        raise InputError("this is JSON, XML or HTML; a list of stops is read from CSV or .xlsx")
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
