"""Finds the table of stops in a file, and leaves out the rows that are no stops."""

import logging
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.formats.rows import SheetRow
from vrpsa_cli.formats.sheets import read_sheets
from vrpsa_cli.instances.streets.columns import Choices, position_columns, words

TITLE_ROWS = 20  # that may stand above the header
_TOTAL = r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt|summa|suma)\b.*"
_DEGREES = r"|deg|degrees?|dd|decimal( degrees)?|deg [nsew]|[nsew]|wgs ?84"
_UNITS = (
    r"deg|degrees?|kg|g|t|lbs?|l|m3|pcs|units|crates|s|secs?|seconds|mins?|minutes|h|hours|hh? mm"
)
log = logging.getLogger("vrpsa")


class StopTable(NamedTuple):
    header: SheetRow
    rows: list[SheetRow]
    units: list[str]  # [column]: from a row under the titles, or empty


def read_table(
    path: Path, sheet: str | None, choices: Choices, hidden_rows: str | None
) -> StopTable:
    header, *rows = _find_table(path, sheet, choices)
    width, positions = len(header.cells), position_columns(header.cells, choices)
    units, kept, skipped = [""] * width, list[SheetRow](), []
    for number, row in enumerate(rows):
        placeless = all(re.fullmatch(_DEGREES, words(row.text(at))) for at in positions)
        if number == 0 and placeless and _holds_units(row):
            units = [row.text(at) for at in range(width)]
            skipped.append(f"{row.place} (units)")
        elif row.cells == header.cells:
            skipped.append(f"{row.place} (titles)")
        elif _is_total(row, positions, kept):
            skipped.append(f"{row.place} (a total)")
        else:
            kept.append(row)
    if skipped:
        log.info("%s: skipping %s.", path, "; ".join(skipped[:10]))
    if hidden := sum(row.hidden for row in kept):
        if hidden_rows == "skip":
            log.info("%s: skipping %d hidden rows.", path, hidden)
            kept = [row for row in kept if not row.hidden]
        elif hidden_rows is None:
            advice = (
                "Add `hidden_rows: skip` to the config to leave them out, or `hidden_rows: keep`"
            )
            log.warning(
                "Warning: %s has %d hidden rows, which are planned. %s.", path, hidden, advice
            )
    return StopTable(header, kept, units)


def _holds_units(row: SheetRow) -> bool:
    spelt = [words(cell.replace("\N{DEGREE SIGN}", "deg ")) for cell in row.cells]
    amounts = any(re.match(r"\d", cell) for cell in spelt)
    return not amounts and any(re.fullmatch(_UNITS, cell) for cell in spelt)


def _is_total(row: SheetRow, positions: list[int], above: list[SheetRow]) -> bool:
    """It says so and has no position of its own. A customer may well be called Total."""
    labels = [words(cell) for cell in row.cells if cell]
    if not labels or not re.fullmatch(_TOTAL, labels[0]):
        return False
    with suppress(ValueError):  # a spreadsheet may have summed the positions too
        *parts, whole = (float(each.text(positions[0]).replace(",", ".")) for each in [*above, row])
        return len(parts) > 1 and abs(whole) > 1 and math.isclose(sum(parts), whole, rel_tol=1e-4)
    return not any(re.search(r"\d", row.text(at)) for at in positions)


def _find_table(path: Path, name: str | None, choices: Choices) -> list[SheetRow]:
    """The header and the rows below it."""
    sheets = read_sheets(path)
    if name is not None:
        names = [sheet.name for sheet in sheets]
        if name not in names:
            raise InputError(f"there is no sheet {name!r}{suggest(name, names)}")
        sheets = [sheets[names.index(name)]]
    tables = {}
    for sheet in sheets:
        headers = [bool(position_columns(row.cells, choices)) for row in sheet.rows[:TITLE_ROWS]]
        if any(headers) and sheet.name not in tables:
            if sheet.fault:
                raise sheet.fault
            tables[sheet.name] = sheet.rows[headers.index(True) :]
    if len(tables) > 1:
        names, advice = (
            list(map(repr, tables)),
            f'name one as `sheet`, as in `sheet: "{min(tables)}"`',
        )
        raise InputError(f"the sheets {' and '.join(names)} hold stops; {advice}")
    if not tables:
        if sheets and sheets[0].fault:
            raise sheets[0].fault
        wanted = " and ".join(choices.named.get(r, r) for r in ("latitude", "longitude"))
        advice = "name yours in the config, as in `columns: {latitude: Y, longitude: X}`"
        raise InputError(f"no header has columns for {wanted}; {advice}")
    return next(iter(tables.values()))
