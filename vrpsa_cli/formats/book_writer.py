"""Writes rows as the sheets of a workbook, ready to print."""

import re
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from vrpsa_cli.formats.files import write_atomically

Row = dict[str, Any]  # by the title of each column
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet would show _x0041_ as A


def write_book(path: Path, sheets: dict[str, list[Row]]) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        _add_sheet(book, name, rows)
    book.save(buffer := BytesIO())
    write_atomically(path, buffer.getvalue())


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
            elif isinstance(value, timedelta):
                sheet.cell(line, column, value).number_format = "[h]:mm"
            else:
                sheet.cell(line, column, value)
        sheet.cell(1, column).font = Font(bold=True)
        width = min(60, 2 + max(len(str(value)) for value in values))
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.oddHeader.center.text = "&A"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
