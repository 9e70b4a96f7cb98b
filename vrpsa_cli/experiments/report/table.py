"""A report table, before it is given a format."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Cell = str | float | None


class Partial(float):
    """A mean that leaves out the runs that have no plan."""

    remark: str

    @classmethod
    def of(cls, value: float, found: int, runs: int) -> float:
        if found == runs:
            return value
        partial = cls(value)
        partial.remark = f"{found} of {runs}"
        return partial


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

    def with_remarks(self) -> "Table":
        """For formats in which a number stays a number, the remarks go in a last column."""
        rows = []
        for row in self.rows:
            partial = [
                (c.title, v.remark) for c, v in zip(self.columns, row) if isinstance(v, Partial)
            ]
            rows.append([*row, "; ".join(f"{title}: {remark}" for title, remark in partial)])
        if not any(row[-1] for row in rows):
            return self
        return replace(self, columns=[*self.columns, Column("runs with a plan")], rows=rows)


def _text(cell: Cell, digits: int | None) -> str:
    if cell is None or isinstance(cell, str):
        return "-" if cell is None else " ".join(cell.split())
    if isinstance(cell, Partial):
        return f"{_text(float(cell), digits)} ({cell.remark})"
    if digits == 1 and 0 < abs(cell) < 100:  # costs in small units need more digits
        return f"{cell:.4g}"
    return f"{cell:z.{digits or 0}f}"
