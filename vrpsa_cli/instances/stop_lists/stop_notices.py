"""Tells which columns of a stop list were used, and warns of the others if they could matter.

An ignored column is judged by its cells, since no list of titles is ever complete. Each warning
has a line to paste that uses the column, and one that ignores it for good.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from vrpsa_cli.instances.stop_lists import cells as looks
from vrpsa_cli.instances.stop_lists.choices import Columns, words
from vrpsa_cli.instances.stop_lists.columns import PATTERNS, names_a_day
from vrpsa_cli.instances.stop_lists.dates import date_part
from vrpsa_cli.instances.stop_lists.time_notices import time_doubts

_LOADS = "|".join([*PATTERNS["demand"], r"\b(kg|lbs?|tonnes|m3|litres|liters|wt|grams?)\b"])
_NO_AMOUNTS = (
    r"\b(zip|post\w*|plz|cep|cp|house|haus\w*|street|floor|unit no|\w*phone|tel\w*|mobile|"
    r"lat\w*|lon\w*|lng|tour|route|trip|vehicle|seq\w*)\b|\b(id|no|nr|number|n[uú]m[eé]ro|code)$"
)
_NO_DELIVERY = (
    r"(order )?(cancel\w*|stor[nr]\w*|an+ul\w*|geannuleerd|peru\w+|отмен\w*|已?取消|キャンセル|"
    r"void(ed)?|deleted|rejected|refunded|failed|(on )?hold|postponed|inactive|"
    r"pick[ -]?up|collect(ion)?|return(ed)?|abhol\w*|retoure?|recogida|coleta|ritiro|enl[eè]vement)"
)
_STATES = r"\bstatu[st]\b|\b(job|task|stop|order|activity) type$"
log = logging.getLogger("vrpsa")


def announce(
    path: Path, columns: Columns, found: dict[str, int], depot: str | None, capacity: float
) -> None:
    titles, _, choices, days = columns
    used = ", ".join(f"{titles[at]!r} as {role}" for role, at in found.items())
    unused = [at for at, title in enumerate(titles) if title and at not in found.values()]
    ignored = ", ".join(repr(titles[at][:60]) for at in unused) or "no column"
    sentences = [f"{path}: using {used}; ignoring {ignored}."]
    if "id" not in found:
        sentences.append("There is no id column, so the rows are numbered from 1.")
    if "demand" not in found:
        sentences.append("There is no demand column, so each stop has demand 1.")
    if dates := sorted(set(days or []) - {""}):
        sentences.append(f"It has {len(dates)} days, from {dates[0]} to {dates[-1]}.")
    log.info("%s", " ".join(sentences))

    ids = columns.cells[found["id"]] if "id" in found else [""] * len(columns.cells[0])
    cells = [[cell for cell, name in zip(own, ids) if name != depot] for own in columns.cells]
    stops = columns._replace(cells=cells)  # the depot's row tells nothing
    overlooked = [at for at in unused if not choices.mentions(titles[at])]
    doubts = {at: doubt for at in overlooked for doubt in _doubts(stops, at, found, capacity)}
    dated = [at for role, at in found.items() if role == "date" and role not in choices.named]
    for at, doubt in sorted((doubts | time_doubts(stops, [*overlooked, *dated], found)).items()):
        drop = choices.line(date=titles[at]) if at in dated else choices.line(titles[at])
        log.warning("Warning: %r %s. If it does not matter: %s.", titles[at], doubt, drop)
    if (
        "demand" in found
        and "demand" not in choices.named
        and _numbers_loads(stops, found["demand"])
    ):
        title = titles[found["demand"]]
        advice = f"If so: {choices.line(title)}. If not: {choices.line(demand=title)}"
        log.warning("Warning: %r is the demand, but may only number the loads. %s.", title, advice)


def _doubts(columns: Columns, at: int, found: dict[str, int], capacity: float) -> Iterator[str]:
    """At most one, other than on times."""
    title, cells, choices = columns.titles[at], columns.cells[at], columns.choices
    spelt, skipping = words(title), words(title) in map(words, choices.skip)
    if odd := _no_deliveries(cells, spelt, skipping):
        leave = choices.skip_line(title, odd)
        yield f"may mark rows that are no deliveries, which are planned. To leave them out: {leave}"
    elif skipping:
        return
    elif looks.holds_dates(cells) or (names_a_day(title) and looks.holds_numbers(cells)):
        if "date" not in found and len({date_part(cell) for cell in cells if cell}) > 1:
            use = choices.line(date=title)
            yield f"holds several dates, but is ignored. For an instance of each: {use}"
    elif (
        re.search(_LOADS, spelt)
        and looks.holds_numbers(cells)
        and not re.search(_NO_AMOUNTS, spelt)
    ):
        if "demand" not in choices.named:
            yield f"could also be the demand. To use it: {choices.line(demand=title)}"
    elif looks.holds_marks(cells):
        leave = choices.skip_line(title, sorted(set(filter(looks.yes_or_no, cells))))
        person = f"If yes needs a person: {choices.line(needs_person=title)}"
        yield f"holds yes and no, but is ignored. {person}. To leave those rows out: {leave}"
    elif (
        "demand" not in found
        and looks.holds_amounts(cells, capacity)
        and not re.search(_NO_AMOUNTS, spelt)
    ):
        yield f"holds amounts, but is ignored. If it is the demand: {choices.line(demand=title)}"


def _no_deliveries(cells: list[str], title: str, skipping: bool) -> list[str]:
    """Known words; or in a column of states that the config has not looked at, the rarest one."""
    counts = Counter(cell for cell in cells if cell)
    if known := [cell for cell in counts if re.fullmatch(_NO_DELIVERY, words(cell))]:
        return sorted(known)
    states = re.search(_STATES, title) and 1 < len(counts) <= 10 and not skipping
    return [counts.most_common()[-1][0]] if states else []


def _numbers_loads(columns: Columns, at: int) -> bool:
    """Such as 1, 1, 2, 2, 3 under the title Load."""
    cells = looks.sample(columns.cells[at])
    if words(columns.titles[at]) != "load" or not all(cell.isdecimal() for cell in cells):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(cells)]
    return len(steps) >= 3 and set(steps) == {0, 1}
