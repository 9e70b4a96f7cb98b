"""A report table, before it is given a format."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Cell = str | float | None
Chart = Literal["points", "lines", "heat", "steps", "log steps"]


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
    digits: int | None = None  # None for text, and for numbers as they are
    contest: str = ""  # among the columns that share one, the least number in a row wins
    significant: bool = False  # the digits count from the first that is not zero


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    note: str = ""
    chart: Chart | None = None  # of the numbers against column 0
    quantity: str = ""  # what the chart's numbers are
    on_request: bool = False  # it is printed only if it is asked for by name

    def text(self) -> list[list[str]]:
        """The cells as they are printed."""
        return [[_text(cell, c) for cell, c in zip(row, self.columns)] for row in self.rows]

    def winners(self) -> set[tuple[int, int]]:
        """The rows and columns of the best numbers, as printed. A partial mean cannot win."""
        winners = set()
        for at, (row, texts) in enumerate(zip(self.rows, self.text())):
            contests = defaultdict(list)
            for place, (cell, column) in enumerate(zip(row, self.columns)):
                if column.contest and isinstance(cell, int | float):
                    printed = math.inf if isinstance(cell, Partial) else float(texts[place])
                    contests[column.contest].append((printed, place))
            for entries in (each for each in contests.values() if len(each) > 1):
                best = min(entries)[0]
                winners |= {(at, place) for value, place in entries if value == best < math.inf}
        return winners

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


def _text(cell: Cell, column: Column) -> str:
    if cell is None or isinstance(cell, str):
        return "-" if cell is None else " ".join(cell.split())
    if isinstance(cell, Partial):
        return f"{_text(float(cell), column)} ({cell.remark})"
    if (digits := column.digits) is None:
        return str(cell)
    if column.significant:
        return f"{cell:.{digits}g}"
    if digits == 1 and 0 < abs(cell) < 100:  # costs in small units need more digits
        return f"{cell:.4g}"
    return f"{cell:z.{digits}f}"
