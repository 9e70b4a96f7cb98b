"""Tells which columns of a stop list were used, and warns of those that perhaps should be."""

import logging
import re
from pathlib import Path

from vrpsa_cli.instances.streets.columns import PATTERNS, Columns, holds_numbers, words
from vrpsa_cli.problem.spans import kind_of_times

_LATE = r"\b(end|ends|to|until|till|by|before|due|close[sd]?|closing|late|latest|finish|bis|max)\b"
_EARLY = r"\b(start|starts|from|begin|after|ready|opens?|opening|early|earliest|von|ab)\b"
log = logging.getLogger("vrpsa")


def announce(path: Path, columns: Columns, found: dict[str, int]) -> None:
    titles = columns.titles
    used = ", ".join(f"{titles[at]!r} as {role}" for role, at in found.items())
    unused = [at for at, title in enumerate(titles) if title and at not in found.values()]
    ignored = ", ".join(repr(titles[at]) for at in unused) or "no column"
    sentences = [f"{path}: using {used}; ignoring {ignored}."]
    if "id" not in found:
        sentences.append("There is no id column, so the rows are numbered from 1.")
    if "demand" not in found:
        sentences.append("There is no demand column, so each stop has demand 1.")
    log.info("%s", " ".join(sentences))
    overlooked = [at for at in unused if not columns.choices.mentions(titles[at])]
    if "demand" not in columns.choices.named:
        _warn_of_demands(columns, overlooked)
    _warn_of_times(columns, overlooked, found)


def _warn_of_demands(columns: Columns, overlooked: list[int]) -> None:
    titles, cells, choices = columns
    pattern = "|".join([*PATTERNS["demand"], r"\b(kg|lbs?|tonnes|m3|litres|liters)\b"])
    for at in overlooked:
        if re.search(pattern, words(titles[at])) and holds_numbers(cells[at]):
            line = choices.line(demand=titles[at])
            log.warning("Warning: %r could also be the demand. To use it: %s.", titles[at], line)


def _warn_of_times(columns: Columns, overlooked: list[int], found: dict[str, int]) -> None:
    """One line serves for all such columns, as long as each looks like another role."""
    titles, cells, choices = columns
    roles: dict[str, str] = {}  # title: role
    for at in overlooked:
        if kind := kind_of_times(cells[at], words(titles[at])):
            roles[titles[at]] = _likely_role(kind, words(titles[at]), {*found, *roles.values()})
    for title, role in roles.items():
        ends = ("earliest", "latest")
        partners = {r: t for t, r in roles.items() if r in ends and role in ends}
        use, drop = choices.line(**partners | {role: title}), choices.line(title)
        advice = f"To use it: {use}. If it does not matter: {drop}"
        log.warning("Warning: %r holds times, but is ignored. %s.", title, advice)


def _likely_role(kind: str, title: str, taken: set[str]) -> str:
    if kind == "ranges":
        return "window"
    if re.search(_LATE, title):
        return "latest"
    if re.search(_EARLY, title):
        return "earliest"
    if kind == "spans":
        return "service_time"
    return "latest" if "earliest" in taken else "earliest"
