"""What a config says about the columns and rows of a stop list, and lines to paste into it."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import NamedTuple

from vrpsa_cli.errors import InputError, suggest

UNITS = {  # that a config may give for a role
    "service_time": ("s", "min", "h"),
    **dict.fromkeys(("earliest", "latest", "window"), ("s", "min", "h", "hhmm")),
    "position": ("latlon", "lonlat"),
}


def words(title: str) -> str:
    """`OrderID`, `order_id` and `Order ID` all give `order id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def main_role(role: str) -> str:
    """Further columns of one role are numbered, as in `demand 2`."""
    return role.split()[0]


def _quoted(text: str) -> str:
    plain = re.fullmatch(r"\w+( \w+)*", text) and text.lower() != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)


def _listed(texts: list[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


@dataclass(frozen=True)
class Choices:
    named: dict[str, str] = field(default_factory=dict)  # role: title
    ignored: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # title: unit
    skip: dict[str, list[str]] = field(default_factory=dict)  # title: cells of rows to leave out

    def line(self, *ignored: str, **named: str) -> str:
        """The config's whole `columns` line, with further choices, ready to paste."""
        gone = {*ignored, *named.values()}
        kept = {
            role: title
            for role, title in self.named.items()
            if title not in gone or main_role(role) == "note"
        }
        titles = defaultdict(list)
        for role, title in (kept | named).items():
            titles[main_role(role)].append(title)
        parts = [
            f"{role}: {_listed(own) if own[1:] else self._column(role, own[0])}"
            for role, own in titles.items()
        ]
        if unwanted := [*self.ignored, *ignored]:
            parts.append(f"ignore: {_listed(unwanted)}")
        return f"`columns: {{{', '.join(parts)}}}`"

    def _column(self, role: str, title: str) -> str:
        unit = role != "note" and self.units.get(title)
        return f"{{title: {_quoted(title)}, unit: {unit}}}" if unit else _quoted(title)

    def in_unit(self, unit: str | None, *titles: str) -> "Choices":
        return replace(self, units=self.units | dict.fromkeys(titles, unit)) if unit else self

    def skip_line(self, title: str, cells: list[str]) -> str:
        """Likewise the `skip` line."""
        title = next((own for own in self.skip if words(own) == words(title)), title)
        every = self.skip | {title: [*self.skip.get(title, []), *cells]}
        return f"`skip: {{{', '.join(f'{_quoted(t)}: {_listed(c)}' for t, c in every.items())}}}`"

    def mentions(self, title: str) -> bool:
        taken = [title for role, title in self.named.items() if main_role(role) != "note"]
        return words(title) in map(words, [*taken, *self.ignored])


class Columns(NamedTuple):
    titles: list[str]
    cells: list[list[str]]  # [column][row]
    choices: Choices
    days: list[str] | None = None  # [row], if there are several; empty for a row of every day

    def place_of(self, title: str) -> int:
        spelt = [words(own) for own in self.titles]
        if words(title) not in spelt:
            raise InputError(f"there is no column {title!r}{suggest(title, self.titles)}")
        return spelt.index(words(title))

    def repeats(self, at: int) -> bool:
        """Whether a cell stands twice on one day."""
        return len(set(zip(self.days or repeat(""), self.cells[at]))) < len(self.cells[at])

    def can_name_rows(self, at: int, depot: str | None) -> bool:
        cells = self.cells[at]
        return all(cells) and not self.repeats(at) and (depot is None or depot in cells)
