"""A report table, before it is given a format."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Cell = str | float | None


class Column(NamedTuple):
    title: str
    digits: int | None = None  # None for text


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    note: str = ""
    chart: Literal["points", "lines", "heat"] | None = None  # of the numbers against column 0
    quantity: str = ""  # what the chart's numbers are

    def text(self) -> list[list[str]]:
        """The cells as they are printed."""
        return [[_text(cell, c.digits) for cell, c in zip(row, self.columns)] for row in self.rows]


def _text(cell: Cell, digits: int | None) -> str:
    if cell is None or isinstance(cell, str):
        return "-" if cell is None else " ".join(cell.split())
    if digits == 1 and 0 < abs(cell) < 100:  # costs in small units need more digits
        return f"{cell:.4g}"
    return f"{cell:z.{digits or 0}f}"
