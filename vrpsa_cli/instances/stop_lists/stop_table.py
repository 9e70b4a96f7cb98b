"""Finds the table of stops in a file, and leaves out the rows that are no stops."""

import logging
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.formats.rows import MAX_ROWS, SheetRow
from vrpsa_cli.formats.sheets import read_sheets
from vrpsa_cli.instances.stop_lists.choices import Choices, Columns, words
from vrpsa_cli.instances.stop_lists.columns import position_columns
from vrpsa_cli.instances.stop_lists.positions import advice_on_positions, pair_columns
from vrpsa_cli.words import counted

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
    known: dict[str, int]  # the role `position`, if a column has it
    cut: bool  # whether the file may have more rows than were read

    def take_as_shown(self, column: int) -> None:
        """For ids. Elsewhere a number counts, and not how it is dressed."""
        for row in self.rows:
            if column in row.shown:
                row.cells[column] = row.shown[column]

    def columns(self, choices: Choices) -> Columns:
        cells = [[row.text(at) for row in self.rows] for at in range(len(self.header.cells))]
        cells = [[cell.replace("\N{NO-BREAK SPACE}", " ") for cell in own] for own in cells]
        return Columns(self.header.cells, cells, choices)


def read_table(
    path: Path, sheet: str | None, choices: Choices, hidden_rows: str | None
) -> StopTable:
    (header, *rows), positions = _find_table(path, sheet, choices)
    width, known = len(header.cells), {}
    if "position" in choices.named or not position_columns(header.cells, choices):
        if len(positions) > 1:
            lines = " or ".join(choices.line(position=header.cells[at]) for at in positions)
            raise InputError(f"several columns hold positions;\nchoose in the config, with {lines}")
        known["position"] = positions[0]
    units, kept, skipped = [""] * width, list[SheetRow](), []
    for number, row in enumerate(rows):
        placeless = all(re.fullmatch(_DEGREES, words(row.text(at))) for at in positions)
        if number == 0 and placeless and _holds_units(row):
            units = [row.text(at) for at in range(width)]
            skipped.append(f"{row.place} (units)")
        elif not re.search(r"[^\W_]", "".join(row.cells)) and not row.uncomputed:
            skipped.append(f"{row.place} (no letter or digit)")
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
            log.info("%s: skipping %s.", path, counted(hidden, "hidden row"))
            kept = [row for row in kept if not row.hidden]
        elif hidden_rows is None:
            advice = (
                "Add `hidden_rows: skip` to the config to leave them out, or `hidden_rows: keep`"
            )
            count = counted(hidden, "hidden row")
            log.warning("Warning: %s has %s, which the plan includes. %s.", path, count, advice)
    for title, unwanted in choices.skip.items():
        at, before = Columns(header.cells, [], choices).place_of(title), len(kept)
        spelt = {" ".join(cell.casefold().split()) for cell in unwanted}
        kept = [row for row in kept if " ".join(row.text(at).casefold().split()) not in spelt]
        log.info("%s: skipping %s by %r.", path, counted(before - len(kept), "row"), title)
    return StopTable(header, kept, units, known, cut=len(rows) > MAX_ROWS - TITLE_ROWS)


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
        degrees = [[float(r.text(at).replace(",", ".")) for r in [*above, row]] for at in positions]
        *parts, whole = max(degrees, key=lambda column: abs(column[-1]))
        return len(parts) > 1 and abs(whole) > 1 and math.isclose(sum(parts), whole, rel_tol=1e-4)
    return not any(re.search(r"\d", row.text(at)) for at in positions)


def _find_table(path: Path, name: str | None, choices: Choices) -> tuple[list[SheetRow], list[int]]:
    """The header with the rows below it, and the columns that may hold positions."""
    sheets = read_sheets(path)
    if name is not None:
        names = [sheet.name for sheet in sheets]
        if name not in names:
            raise InputError(f"there is no sheet {name!r}{suggest(name, names)}")
        sheets = [sheets[names.index(name)]]
    finders: list[Callable[[list[SheetRow]], list[int]]] = [
        lambda rows: (
            [] if "position" in choices.named else position_columns(rows[0].cells, choices)
        ),
        lambda rows: pair_columns(rows[0], rows[1:3], choices),
    ]
    tables: dict[str, tuple[list[SheetRow], list[int]]] = {}
    for find in finders:
        for sheet in sheets if not tables else []:
            found = [find(sheet.rows[at : at + 3]) for at in range(len(sheet.rows[:TITLE_ROWS]))]
            if any(found) and sheet.name not in tables:
                if sheet.fault:
                    raise sheet.fault
                first = next(at for at, columns in enumerate(found) if columns)
                tables[sheet.name] = sheet.rows[first:], found[first]
    if len(tables) > 1:
        advice = f'name one as `sheet`, as in `sheet: "{min(tables)}"`'
        raise InputError(f"the sheets {' and '.join(map(repr, tables))} hold stops; {advice}")
    if not tables:
        if sheets and sheets[0].fault:
            raise sheets[0].fault
        wanted = " and ".join(choices.named.get(r, r) for r in ("latitude", "longitude"))
        widest = max((s.rows[:TITLE_ROWS] for s in sheets), key=_width, default=[])
        advice = advice_on_positions(widest, choices)
        raise InputError(
            f"no header has columns for {choices.named.get('position', wanted)}; {advice}"
        )
    return next(iter(tables.values()))


def _width(rows: list[SheetRow]) -> int:
    return max((len(row.cells) for row in rows), default=0)
