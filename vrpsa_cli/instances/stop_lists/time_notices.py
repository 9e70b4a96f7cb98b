"""Finds the ignored columns of a stop list that hold times, and what each could be."""

import re
from contextlib import suppress

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists import cells as looks
from vrpsa_cli.instances.stop_lists.choices import Columns, words
from vrpsa_cli.instances.stop_lists.columns import end_of_window
from vrpsa_cli.instances.stop_lists.dates import date_part
from vrpsa_cli.instances.stop_lists.role_column import likely_unit
from vrpsa_cli.problem.spans import read_time

_TRAVEL = r"\b(driv\w*|travel\w*|transit|fahr\w*)( \w+)? ?(time|duration|zeit|min\w*)\b"
_TIMED = r"\b(\w*(time|zeit|tijd|dauer)|durat\w*|dur[eé]e|temps?o?|tiempo|service|unload\w*)\b"
_ENDS = ("earliest", "latest")


def time_doubts(columns: Columns, overlooked: list[int], found: dict[str, int]) -> dict[int, str]:
    titles, cells, choices, _ = columns
    kinds = {at: kind for at in overlooked if (kind := _kind(titles[at], cells[at]))}
    ends = [at for at in kinds if _is_end(kinds[at], titles[at])]
    taken = {found[role]: role for role in _ENDS if role in found}
    doubts = {}
    for at, kind in kinds.items():
        if kind == "unreadable":
            example = next((cell for cell in cells[at] if re.search(r"\d", cell)), max(cells[at]))
            cause = f"seems to hold times, such as {example[:40]!r}, but they cannot be read"
            doubts[at] = f"{cause}. Write them like 9:00 or 9:00-11:00"
            continue
        roles, strangers = {"window" if "ranges" in kind else "service_time": at}, []
        if at in ends:
            roles = _window(columns, at, ends, taken)
            strangers = [titles[own] for own, role in taken.items() if role not in roles]
        named = {role: titles[own] for role, own in roles.items()}
        bare = [cell for own in roles.values() for cell in cells[own]]
        unit = likely_unit(next(iter(roles)), bare) if "bare" in kind else None
        line = choices.in_unit(unit, *named.values()).line(*strangers, **named)
        doubts[at] = f"holds times, but is ignored. To use it: {line}"
        if "date" not in found and looks.holds_dates(cells[at]) and _several_dates(cells[at]):
            doubts[at] += f". For an instance of each date: {choices.line(date=titles[at])}"
    return doubts


def _several_dates(cells: list[str]) -> bool:
    return len({date_part(cell) for cell in cells if cell}) > 1


def _kind(title: str, cells: list[str]) -> str | None:
    """As from `kind_of_times`, or `bare` numbers, `bare ranges` or `unreadable`."""
    spelt = words(title)
    if re.search(_TRAVEL, spelt):  # the map gives those
        return None
    if kind := looks.kind_of_times(cells, spelt):
        return kind
    timed = re.search(_TIMED, spelt) or re.search(r"\b(window|slot|hours|tw)\b", spelt)
    if looks.share(cells, lambda cell: re.fullmatch(r"[\d.,]+ ?- ?[\d.,]+", cell)) == 1:
        return "bare ranges" if timed or looks.hints_at_times(cells) else None
    if looks.holds_numbers(cells) and not looks.holds_dates(cells) and not looks.holds_marks(cells):
        role, rest = end_of_window(title)
        return "bare" if timed or (role and not rest) else None
    return "unreadable" if looks.hints_at_times(cells) else None


def _is_end(kind: str, title: str) -> bool:
    return kind == "clocks" or (kind in ("spans", "bare") and bool(end_of_window(title)[0]))


def _window(columns: Columns, at: int, ends: list[int], taken: dict[int, str]) -> dict[str, int]:
    """The column's role, with the other end of its window if there is one that belongs to it."""
    free = sorted({*ends, *taken})
    for by_title in (True, False):
        for first in list(free):
            for last in list(free):
                fits = taken.get(first) != "latest" and taken.get(last) != "earliest"
                if fits and first in free and _belong_together(columns, first, last, by_title):
                    if at in (first, last):
                        return {"earliest": first, "latest": last}
                    free = [each for each in free if each not in (first, last)]
    return {end_of_window(columns.titles[at])[0] or "earliest": at}


def _belong_together(columns: Columns, first: int, last: int, by_title: bool) -> bool:
    """Their titles differ only in the end; or they are neighbours, and their times in order."""
    (one, rest), (other, other_rest) = (end_of_window(columns.titles[at]) for at in (first, last))
    if by_title:
        return (one, other) == _ENDS and rest == other_rest
    numbered_alike = re.findall(r"\d+", rest) == re.findall(r"\d+", other_rest)
    if last != first + 1 or one == "latest" or other == "earliest" or not numbered_alike:
        return False
    in_order = []
    for pair in list(zip(columns.cells[first], columns.cells[last]))[: looks.SAMPLE]:
        with suppress(InputError):
            opens, closes = (read_time(cell, "s") for cell in pair)
            in_order += [opens.seconds <= closes.seconds] if opens and closes else []
    return sum(in_order) > 0.8 * len(in_order)
