"""CSV that is safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Iterable
from io import StringIO

# Where a cell may start, whichever separator the spreadsheet expects, and a formula follows.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    writer = csv.writer(buffer := StringIO(), lineterminator="\n")
    writer.writerows(
        [_FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()


def csv_file(rows: Iterable[Iterable[object]]) -> bytes:
    """Without a byte-order mark, Excel garbles what is not ASCII."""
    text = csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
