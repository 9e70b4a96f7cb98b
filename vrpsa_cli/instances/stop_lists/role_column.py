"""A column that has a role, and the remedy if one of its cells cannot be read."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists.cells import share
from vrpsa_cli.instances.stop_lists.choices import UNITS, Choices

T = TypeVar("T")


class RoleColumn(NamedTuple):
    role: str
    title: str
    words: str  # of the title, and then of its unit
    cells: list[str]
    short_times: list[bool]  # a workbook's time that is shown without seconds
    choices: Choices


def each_row(places: list[str], title: str, read: Callable[[int], T], *of: RoleColumn) -> list[T]:
    values = []
    for row, place in enumerate(places):
        try:
            values.append(read(row))
        except InputError as error:
            raise InputError(f"{place}: {title}: {error}{_remedy(str(error), of)}") from None
    return values


def _remedy(fault: str, columns: tuple[RoleColumn, ...]) -> str:
    """The config can give a unit, or say that a column of words is something else."""
    if not columns:
        return ""
    named, choices = {each.role: each.title for each in columns}, columns[0].choices
    if "has no unit" in fault or "is ambiguous; end the title" in fault:
        unit = likely_unit(columns[0].role, [cell for each in columns for cell in each.cells])
        line = choices.in_unit(unit, *named.values()).line(**named)
        return (
            f";\nor give the unit ({', '.join(UNITS[columns[0].role])}) in the config, as in {line}"
        )
    for role, title, _, cells, _, _ in columns:
        worded = (
            role in ("needs_person", "required")
            or share(cells, lambda cell: re.search(r"\d", cell)) < 0.5
        )
        if worded and role not in choices.named:
            return f";\nif {title!r} is not the {role}, add {choices.line(title)}"
    return ""


def likely_unit(role: str, cells: list[str]) -> str:
    """For advice only: the unit in which bare numbers would make most sense."""
    texts = [text for cell in cells for text in re.findall(r"\d+(?:[.,]\d+)?", cell)]
    most = max((float(text.replace(",", ".")) for text in texts), default=0.0)
    if role == "service_time":
        return "min" if most < 100 else "s"
    if all(re.fullmatch(r"([01]?\d|2[0-4])[.,]?(00|15|30|45)", text) for text in texts):
        return "hhmm"
    return "h" if most <= 24 else "min" if most <= 1440 else "s"
