"""Finds out which column of a stop list holds what."""

import re
from collections.abc import Iterable

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists.cells import (
    hints_at_times,
    holds_dates,
    holds_numbers,
    kind_of_times,
)
from vrpsa_cli.instances.stop_lists.choices import Choices, Columns, main_role, words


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
    "position": [],  # both in one cell, which `positions.py` finds
    "date": [],  # see `date_column`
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
    "unserved_cost": [r"^unserved (cost|price)\b"],
    "required": [Guess(r"^(required|must (serve|be served))$")],
    "note": [],  # only if the config names it; the column may have another role too
}
_OTHER_IDS = r"\b(id|no|nr|number|ref|reference|code|order|stop|site|customer|name|address)\b"
_ORDER = (
    r"(order|delivery|stop|job|shipment|consignment|tracking|invoice|booking|"
    r"auftrags?|bestell|commande|pedido|ordine)"
)
_NUMBER = r"(no|nr|n|nº|num|number|nummer|n[uú]m[eé]ro|ref|reference|code)"
_ORDER_NUMBERS = (
    rf"(\w+ )?{_ORDER} ?{_NUMBER}|{_NUMBER} (de |do )?{_ORDER}|order",
    rf"(customer|client|site|kunden) ?{_NUMBER}|no|nr|ref|reference",
)
_DELIVERY = r"deliver|drop|dest|customer|\bto\b|\bend\b"


# Titles of a date that is clearly the delivery's, and not that of the order or its deadline.
_DAY = r"(date|day|dt|datum|tag|dag|dato|jour|fecha|d[ií]a|data|termin|pvm|päivä|日付|日期|дата)"
_DELIVERED = (
    r"(deliver[a-z]*|service|visit|route|tour|trip|plan(ned)?|schedul[a-z]*|dispatch|drop|"
    r"liefer[a-z]*|zustell|livraison|entrega|consegna|lever[a-z]*|bezorg|toimitus|dostawy)"
)
_DELIVERY_DAY = (
    rf"({_DELIVERED} ?)+{_DAY}|{_DAY} (of |de |di |da )?{_DELIVERED}|deliver(y|ed)?( on)?"
)
_NUMBERS_TOURS = r"\b(load|tour|route|trip) ?(id|no|nr|num|number|ref|code|seq|sequence|index)$"
_EARLY = r"\b(start|starts|from|begin|after|ready|opens?|opening|early|earliest|von|ab)\b"
_LATE = r"\b(end|ends|to|until|till|by|before|due|close[sd]?|closing|late|latest|finish|bis|max)\b"


def end_of_window(title: str) -> tuple[str | None, str]:
    """Which end a title speaks of, if any; and the rest of it, which both ends share."""
    spelt = re.sub(r"(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", words(title))
    role = "latest" if re.search(_LATE, spelt) else "earliest" if re.search(_EARLY, spelt) else None
    return role, " ".join(re.sub(f"{_EARLY}|{_LATE}", "", spelt).split())


def names_a_day(title: str) -> bool:
    return bool(re.search(rf"\b{_DAY}\b|^({_DELIVERY_DAY})$", words(title)))


def date_column(columns: Columns) -> int | None:
    """The one that the config names, or else the only one that is clearly the delivery's."""
    titles, cells, choices, _ = columns
    if "date" in choices.named:
        return columns.place_of(choices.named["date"])
    dated = [
        at for at, t in enumerate(titles) if not choices.mentions(t) and holds_dates(cells[at])
    ]
    for pattern in (_DELIVERY_DAY, _DAY):
        if clear := [at for at in dated if re.fullmatch(pattern, words(titles[at]))]:
            return clear[0] if len(clear) == 1 else None
    return None


def position_columns(titles: list[str], choices: Choices) -> list[int]:
    """The columns that may hold latitudes or longitudes. A header has some of each."""
    header = Columns(titles, [], choices)
    north, east = (_candidates(role, header) for role in ("latitude", "longitude"))
    return [*north, *east] if north and east and len({*north, *east}) > 1 else []


def match_columns(
    columns: Columns, known: dict[str, int], depot: str | None, roles: Iterable[str] = PATTERNS
) -> dict[str, int]:
    """The place of each role that has a column. `known` has those that were found otherwise."""
    titles, _, choices, _ = columns
    for title in [*choices.named.values(), *choices.ignored]:
        columns.place_of(title)
    found = dict(known)
    for role in [*roles, *(role for role in choices.named if role != main_role(role))]:
        if role in found or ("position" in found and role in ("latitude", "longitude")):
            continue
        places = _candidates(role, columns)
        if role not in choices.named:
            places = [at for at in places if at not in found.values()]
            if role == "id":
                places = _telling_apart(places, columns, depot) or _order_number(
                    columns, found, depot
                )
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
    titles, cells, choices, _ = columns
    spelt = [words(title) for title in titles]
    if role in choices.named:
        return [at for at, title in enumerate(spelt) if title == words(choices.named[role])]
    free = [at for at, title in enumerate(titles) if not choices.mentions(title)]
    if role == "demand":
        free = [
            at
            for at in free
            if not re.search(_NUMBERS_TOURS, words(titles[at].replace("#", " no")))
        ]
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
    if role == "required":
        return not any(re.search(r"\d\d", cell) for cell in cells)  # or it is a date or a time
    return kind_of_times(cells, title) in (["ranges"] if role == "window" else ["clocks", "spans"])


def _telling_apart(places: list[int], columns: Columns, depot: str | None) -> list[int]:
    """Ids that repeat, or lack the depot's, give way to others. A plain `id` means what it says."""
    titles, cells, choices, _ = columns
    distinct = [at for at in range(len(titles)) if columns.can_name_rows(at, depot)]
    unfit = all(columns.repeats(at) or (depot and depot not in cells[at]) for at in places)
    if not places or not unfit or words(titles[places[0]]) == "id":
        return [at for at in places if at in distinct] or places
    for pattern in [*PATTERNS["id"], _OTHER_IDS]:
        for at in distinct:
            if re.search(pattern, words(titles[at])) and not choices.mentions(titles[at]):
                return [at]
    return places


def _order_number(columns: Columns, found: dict[str, int], depot: str | None) -> list[int]:
    """In a list with no id, a number of the order names the stops better than their rows do."""
    for pattern in _ORDER_NUMBERS:
        for at, title in enumerate(columns.titles):
            free = at not in found.values() and not columns.choices.mentions(title)
            fits = free and re.fullmatch(pattern, words(title)) and columns.can_name_rows(at, depot)
            if fits and not hints_at_times(columns.cells[at]):
                return [at]
    return []


def _choose(role: str, places: list[int], columns: Columns) -> str:
    """Offers each candidate. Of positions and windows it offers pairs, the delivery's if it can."""
    titles, _, choices, _ = columns
    if len({words(titles[at]) for at in places}) < len(places):
        return "give each of these columns a title of its own"
    lines = [choices.line(**{role: titles[at]}) for at in places]
    if role == "latitude":
        east = [titles[at] for at in _candidates("longitude", columns)]
        north = [titles[at] for at in places]
        pairs = list(zip(north, east if len(east) > 1 else east * len(north)))
        pairs = [pair for pair in pairs if re.search(_DELIVERY, words(pair[0]))] or pairs
        lines = [choices.line(latitude=a, longitude=b) for a, b in pairs]
    if role == "earliest":  # each with its own end
        ends = {end_of_window(titles[at])[1]: titles[at] for at in _candidates("latest", columns)}
        if all(end_of_window(titles[at])[1] in ends for at in places):
            starts = [titles[at] for at in places]
            lines = [choices.line(earliest=t, latest=ends[end_of_window(t)[1]]) for t in starts]
    return f"choose in the config, with {' or '.join(lines)}"


def _settle_window(found: dict[str, int], columns: Columns) -> None:
    """A window is in one column or in two. The form that is known more surely wins."""
    titles, _, choices, _ = columns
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
