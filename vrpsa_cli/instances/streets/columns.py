"""Finds out which column of a stop list holds what."""

import json
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.problem.spans import kind_of_times


class Guess(str):
    """A pattern that counts only if it matches one title, and the cells suit the role."""


_UNIT = r"( in)?( (s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?))?"
_WINDOW = r"(tw|window|timewindow|slot)"
_EVENT = r"^((deliver|delivery|service|visit|arrive|arrival|available|open|opening|time) )*"
_WHEN = rf"( (time|at|date|datetime))*{_UNIT}$"
_COUNTED = r"(crates|parcels|pallets|packages|boxes|cartons|cases|totes|bags|items|pieces|units)"
_COUNTED_ONE = r"(crate|parcel|pallet|package|box|carton|case|tote|bag|item|piece)"
# For each role, patterns on a title's words, from the surest to the loosest. The first pattern that
# matches any title decides.
PATTERNS: dict[str, list[str]] = {
    "latitude": [r"^(latitude|lat)$", r"\b(latitude|lat)\b"],
    "longitude": [r"^(longitude|lon|lng|long)$", r"\b(longitude|lon|lng|long)\b"],
    "id": [r"^id$", r"\b(stop|customer|order|delivery)?id\b", r"^stop$", r"^customer$", r"^name$"],
    "demand": [
        r"^demand$",
        r"\b(demands?|load|quantity)\b",
        Guess(rf"\b{_COUNTED}( count| qty| pcs)?$|\b{_COUNTED_ONE} (count|qty)$"),
        r"\b(weight|qty|parcels|packages|volume)\b",
    ],
    "service_time": [
        rf"^service( time| duration)?{_UNIT}$",
        r"\b(service|stop|dwell|unload|unloading|handling) ?(time|duration)\b",
        rf"^(dwell|duration){_UNIT}$",
    ],
    "earliest": [
        rf"\b{_WINDOW} ?(start|from|open|opens|begin|early|earliest)\b",
        r"\b(earliest|ready time|not before)\b",
        rf"^(?!open(ing)? hours$)(ready|opens?|opening)( time)?{_UNIT}$",
        Guess(rf"{_EVENT}(start|from|begin|after|ready){_WHEN}"),
    ],
    "latest": [
        rf"\b{_WINDOW} ?(end|to|until|close|closes|late|latest)\b",
        r"\b(latest|due time|deadline|not after)\b",
        rf"^(due|closes?|closing)( time)?{_UNIT}$",
        Guess(rf"{_EVENT}(end|to|until|till|by|before|due|due by|finish){_WHEN}"),
    ],
    "window": [
        rf"^(delivery )?(time )?{_WINDOW}{_UNIT}$",
        Guess(rf"^(?!pick).*\b({_WINDOW}|timeslot|hours|delivery time)\b"),
    ],
    "needs_person": [r"^((needs?|requires?) ?(a )?person|person (needed|required))\b"],
    "note": [],  # only if the config names it; the column may have another role too
}
_OTHER_IDS = r"\b(id|no|nr|number|ref|reference|code|order|stop|site|customer|name|address)\b"
_DELIVERY = r"deliver|drop|dest|customer|\bto\b|\bend\b"


@dataclass(frozen=True)
class Choices:
    """What the config says about the columns."""

    named: dict[str, str] = field(default_factory=dict)  # role: title
    ignored: list[str] = field(default_factory=list)

    def line(self, *ignored: str, **named: str) -> str:
        """The config's whole `columns` line, with further choices, ready to paste."""
        gone = {*ignored, *named.values()}
        kept = {
            role: title for role, title in self.named.items() if title not in gone or role == "note"
        }
        parts = [f"{role}: {_quoted(title)}" for role, title in (kept | named).items()]
        if unwanted := [*self.ignored, *ignored]:
            parts.append(f"ignore: [{', '.join(map(_quoted, unwanted))}]")
        return f"`columns: {{{', '.join(parts)}}}`"

    def mentions(self, title: str) -> bool:
        taken = [title for role, title in self.named.items() if role != "note"]
        return words(title) in map(words, [*taken, *self.ignored])


class Columns(NamedTuple):
    titles: list[str]
    cells: list[list[str]]  # [column][row]
    choices: Choices


def words(title: str) -> str:
    """`OrderID`, `order_id` and `Order ID` all give `order id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _quoted(title: str) -> str:
    return title if re.fullmatch(r"\w+( \w+)*", title) else json.dumps(title, ensure_ascii=False)


def position_columns(titles: list[str], choices: Choices) -> list[int]:
    """The columns that may hold latitudes or longitudes. A header has some of each."""
    header = Columns(titles, [], choices)
    north, east = (_candidates(role, header) for role in ("latitude", "longitude"))
    return [*north, *east] if north and east and len({*north, *east}) > 1 else []


def match_columns(columns: Columns, depot: str | None) -> dict[str, int]:
    """The position of each role that has a column."""
    titles, _, choices = columns
    for title in [*choices.named.values(), *choices.ignored]:
        if words(title) not in map(words, titles):
            raise InputError(f"there is no column {title!r}{suggest(title, titles)}")
    found: dict[str, int] = {}
    for role in PATTERNS:
        places = _candidates(role, columns)
        if role not in choices.named:
            places = [at for at in places if at not in found.values()]
            if role == "id":
                places = _telling_apart(places, columns, depot)
        if len(places) > 1:
            rivals = " and ".join(repr(titles[at]) for at in places)
            raise InputError(
                f"{rivals} could each be the {role};\n{_choose(role, places, columns)}"
            )
        if places:
            found[role] = places[0]
    _settle_window(found, columns)
    return found


def _candidates(role: str, columns: Columns) -> list[int]:
    titles, cells, choices = columns
    spelt = [words(title) for title in titles]
    if role in choices.named:
        return [at for at, title in enumerate(spelt) if title == words(choices.named[role])]
    free = [at for at, title in enumerate(titles) if not choices.mentions(title)]
    for pattern in PATTERNS[role]:
        matches = [at for at in free if re.search(pattern, spelt[at])]
        if isinstance(pattern, Guess):
            matches = [at for at in matches if _suits(role, cells[at], spelt[at])]
        if len(matches) == 1 or (matches and not isinstance(pattern, Guess)):
            return matches
    return []


def _suits(role: str, cells: list[str], title: str) -> bool:
    if role == "demand":
        return holds_numbers(cells)
    return kind_of_times(cells, title) in (["ranges"] if role == "window" else ["clocks", "spans"])


def holds_numbers(cells: list[str]) -> bool:
    return any(cells) and all(re.fullmatch(r"[\d.,]*", cell) for cell in cells)


def can_name_rows(cells: list[str], depot: str | None) -> bool:
    return all(cells) and len(set(cells)) == len(cells) and (depot is None or depot in cells)


def _telling_apart(places: list[int], columns: Columns, depot: str | None) -> list[int]:
    """Ids that repeat, or lack the depot's, give way to others. A plain `id` means what it says."""
    titles, cells, choices = columns
    distinct = [at for at in range(len(titles)) if can_name_rows(cells[at], depot)]
    unfit = all(
        len(set(cells[at])) < len(cells[at]) or (depot and depot not in cells[at]) for at in places
    )
    if not places or not unfit or words(titles[places[0]]) == "id":
        return [at for at in places if at in distinct] or places
    for pattern in [*PATTERNS["id"], _OTHER_IDS]:
        for at in distinct:
            if re.search(pattern, words(titles[at])) and not choices.mentions(titles[at]):
                return [at]
    return places


def _choose(role: str, places: list[int], columns: Columns) -> str:
    """Offers each candidate. Of positions, it offers pairs, and the delivery's if there is one."""
    titles, _, choices = columns
    if len({words(titles[at]) for at in places}) < len(places):
        return "give each of these columns a title of its own"
    lines = [choices.line(**{role: titles[at]}) for at in places]
    if role == "latitude":
        east = [titles[at] for at in _candidates("longitude", columns)]
        north = [titles[at] for at in places]
        pairs = list(zip(north, east if len(east) > 1 else east * len(north)))
        pairs = [pair for pair in pairs if re.search(_DELIVERY, words(pair[0]))] or pairs
        lines = [choices.line(latitude=a, longitude=b) for a, b in pairs]
    return f"choose in the config, with {' or '.join(lines)}"


def _settle_window(found: dict[str, int], columns: Columns) -> None:
    """A window is in one column or in two. The form that is known more surely wins."""
    titles, _, choices = columns
    ends = [role for role in ("earliest", "latest") if role in found]
    if "window" not in found or not ends:
        return

    def sureness(role: str) -> int:
        sure = [pattern for pattern in PATTERNS[role] if not isinstance(pattern, Guess)]
        return (
            2
            if role in choices.named
            else any(re.search(p, words(titles[found[role]])) for p in sure)
        )

    one, two = sureness("window"), max(map(sureness, ends))
    if one == two:
        whole = titles[found["window"]]
        both = f"{whole!r} and {titles[found[ends[0]]]!r} both give the window"
        raise InputError(f"{both};\nleave one out, as with {choices.line(whole)}")
    for role in ends if one > two else ["window"]:
        del found[role]
