"""A table as rows of text, with what a workbook knows about them besides."""

from dataclasses import dataclass, field
from typing import NamedTuple

from vrpsa_cli.errors import InputError

MAX_ROWS = 100_000  # far more than a list of stops may have


@dataclass
class SheetRow:
    """The sets and the mapping are by column."""

    place: str  # such as "line 3"
    cells: list[str]
    hidden: bool = False  # by hand or by a filter
    merged: dict[int, str] = field(default_factory=dict)  # text that reaches in from another cell
    uncomputed: set[int] = field(default_factory=set)  # formulas that have no stored value
    short_times: set[int] = field(default_factory=set)  # times that are shown without seconds
    shown: dict[int, str] = field(default_factory=dict)  # numbers in a format such as ORD-0042

    def text(self, column: int) -> str:
        """What a person sees in the cell."""
        return self.merged.get(column, self.cells[column] if column < len(self.cells) else "")


class Sheet(NamedTuple):
    name: str  # empty for a CSV
    rows: list[SheetRow]  # those that are not empty
    fault: InputError | None = None  # why they end early
