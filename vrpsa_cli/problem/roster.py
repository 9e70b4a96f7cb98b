"""Shifts of controllers: how they are written, and how many they put on duty."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeAlias

from vrpsa_cli.errors import InputError, require_within
from vrpsa_cli.problem import parsers

MAX_SHIFTS = 1_000
DAY = 86_400
_EXAMPLE = "write shifts like 8:00-12:00=2,11:00-15:00=1, or 0-4h=2"


class Shift(NamedTuple):
    """It covers `[start, end)`."""

    start: float
    end: float
    controllers: int


Roster: TypeAlias = tuple[Shift, ...]


def peak_of(roster: Roster) -> int:
    return max((_covering(roster, shift.start) for shift in roster), default=0)


def _covering(roster: Roster, time: float) -> int:
    return sum(count for start, end, count in roster if start <= time < end)


def periods(roster: Roster | None, most: int, horizon: float) -> list[Shift]:
    """The whole day, cut where the number on duty changes. No more than `most` count."""
    if roster is None:
        return [Shift(0.0, horizon, most)]
    times = sorted({0.0, *(time for shift in roster for time in shift[:2] if time < horizon)})
    runs = groupby(times, key=lambda time: min(most, _covering(roster, time)))
    changes = [(next(run), count) for count, run in runs]
    return [Shift(a, b, count) for (a, count), (b, _) in pairwise([*changes, (horizon, 0)])]


def roster_text(value: Any) -> str:
    """Parses an option. It stays text, since clock times mean nothing until the day is known.

    It may be such text, a mapping like `{"8:00-12:00": 2}`, or rows of start, end and controllers.
    """
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    if isinstance(value, str):
        parts = [] if value.strip().lower() == "none" else value.split(",")
        value = [_row(*part.split("=", 1)) for part in parts]
    elif isinstance(value, Mapping):
        value = [_row(*pair) for pair in value.items()]
    if not isinstance(value, list | tuple) or not all(map(_is_row, value)):
        raise InputError(f"{_EXAMPLE}; got {value!r}")
    require_within(len(value), MAX_SHIFTS, "shifts")
    return ",".join(f"{_time(a)}-{_time(b)}={parsers.whole(0)(n)}" for a, b, n in value) or "none"


def _row(span: Any, count: Any = 1) -> list[Any]:
    return [*re.split(r"(?<!e)[-\N{EN DASH}]", str(span)), count]


def _is_row(row: Any) -> bool:
    return isinstance(row, list | tuple) and len(row) == 3


def _time(value: Any) -> str:
    if isinstance(value, str) and re.search(r":|[ap]\.?m\.?\s*$", value.lower()):
        return str(parsers.horizon(value.strip()))
    return repr(parsers.time_span(value)).removesuffix(".0")


def roster_of(text: str, day_start: int | None, horizon: float) -> Roster:
    """The shifts of `roster_text`, in the instance's time. Each must meet the day."""
    shifts = []
    for part in [] if text == "none" else text.split(","):
        *ends, count = _row(*part.split("="))
        start, end = (_since_start(time, day_start) for time in ends)
        if all(":" in time for time in ends):
            end += DAY * (end < start)  # it passes midnight
            start, end = (start + DAY, end + DAY) if end <= 0 else (start, end)
        if end <= start:
            raise InputError(f"the shift {part} does not end after it starts")
        if end <= 0 or start >= horizon:
            hint = "" if ":" in part or day_start is None else "; write clock times like 8:00-12:00"
            raise InputError(f"the shift {part} lies outside the day{hint}")
        shifts.append(Shift(max(0.0, start), end, int(count)))
    return tuple(shifts)


def _since_start(time: str, day_start: int | None) -> float:
    if ":" not in time:
        return float(time)
    if day_start is None:
        raise InputError(f"{time!r} is a clock time, but there is no day_start; write it like 4h")
    return float(parsers.clock_seconds(time) - day_start)
