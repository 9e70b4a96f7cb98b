"""Finds out which column of a stop list holds what."""

import re
from dataclasses import dataclass, field

from vrpsa_cli.errors import InputError, suggest

_UNIT = r"( in)?( (s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?))?"
_WINDOW = r"(tw|window|timewindow|slot)"
# For each role, patterns on a title's words, from the surest to the loosest. The first pattern that
# matches any title decides.
PATTERNS = {
    "latitude": [r"^(latitude|lat)$", r"\b(latitude|lat)\b"],
    "longitude": [r"^(longitude|lon|lng|long)$", r"\b(longitude|lon|lng|long)\b"],
    "id": [r"^id$", r"\b(stop|customer|order|delivery)?id\b", r"^stop$", r"^customer$", r"^name$"],
    "demand": [
        r"^demand$",
        r"\b(demands?|load|quantity)\b",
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
        rf"^(ready|opens?|opening)( time)?{_UNIT}$",
    ],
    "latest": [
        rf"\b{_WINDOW} ?(end|to|until|close|closes|late|latest)\b",
        r"\b(latest|due time|deadline|not after)\b",
        rf"^(due|closes?|closing)( time)?{_UNIT}$",
    ],
    "window": [rf"^(delivery )?(time )?{_WINDOW}{_UNIT}$"],
}


@dataclass(frozen=True)
class Choices:
    """What the config says about the columns."""

    named: dict[str, str] = field(default_factory=dict)  # role: title
    ignored: list[str] = field(default_factory=list)


def words(title: str) -> str:
    """`OrderID`, `order_id` and `Order ID` all give `order id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def is_header(titles: list[str], choices: Choices) -> bool:
    """Whether the row has a cell for the latitude, and another for the longitude."""
    north, east = (_candidates(role, titles, choices) for role in ("latitude", "longitude"))
    return bool(north and east) and len({*north, *east}) > 1


def match_columns(titles: list[str], choices: Choices) -> dict[str, int]:
    """The position of each role that has a column."""
    for title in [*choices.named.values(), *choices.ignored]:
        if words(title) not in map(words, titles):
            raise InputError(f"there is no column {title!r}{suggest(title, titles)}")
    found: dict[str, int] = {}
    for role in PATTERNS:
        places = _candidates(role, titles, choices)
        if role not in choices.named:
            places = [at for at in places if at not in found.values()]
        if len(places) > 1:
            rivals = " and ".join(repr(titles[at]) for at in places)
            advice = f"choose one in the config, as in `columns: {{{role}: {titles[places[0]]}}}`"
            raise InputError(f"{rivals} could each be the {role};\n{advice}")
        if places:
            found[role] = places[0]
    if "window" in found and found.keys() & {"earliest", "latest"}:
        rival = titles[found.get("earliest", found.get("latest", 0))]
        both = f"{titles[found['window']]!r} and {rival!r} both give the window"
        raise InputError(f"{both};\nlist one in the config, under `columns: {{ignore: ...}}`")
    return found


def _candidates(role: str, titles: list[str], choices: Choices) -> list[int]:
    spelt = [words(title) for title in titles]
    if role in choices.named:
        return [at for at, title in enumerate(spelt) if title == words(choices.named[role])]
    taken = {words(title) for title in [*choices.named.values(), *choices.ignored]}
    for pattern in PATTERNS[role]:
        matches = [at for at, t in enumerate(spelt) if t not in taken and re.search(pattern, t)]
        if matches:
            return matches
    return []
