"""Shifts of controllers: how they are written, and how many they put on duty."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeAlias

from vrpsa_cli.errors import InputError, require_within
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.spans import DAY, Ends, TimeCell, read_span, read_time, split_range
from vrpsa_cli.problem.working_day import WorkingDay

MAX_SHIFTS = 1_000
_EXAMPLE = "write shifts like 8:00-12:00=2,11:00-15:00=1, or 0-4h=2"


class Shift(NamedTuple):
    """It covers `[start, end)`."""

    start: float
    end: float
    controllers: int


Roster: TypeAlias = tuple[Shift, ...]


class Written(NamedTuple):
    """A shift as it was written, before it is placed in a day."""

    opens: TimeCell
    closes: TimeCell
    controllers: int

    def __str__(self) -> str:
        return "-".join(
            parsers.short_clock(end.seconds)
            if end.on_clock
            else repr(end.seconds).removesuffix(".0")
            for end in (self.opens, self.closes)
        )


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


def read_shifts(value: Any) -> list[Written]:
    """It may be text, a mapping like `{"8:00-12:00": 2}`, or rows of start, end and controllers."""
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
    return [
        Written(*_ends(str(a).strip(), str(b).strip()), parsers.whole(0)(n)) for a, b, n in value
    ]


def _row(span: Any, count: Any = 1) -> list[Any]:
    return [*split_range(str(span)), count]


def _is_row(row: Any) -> bool:
    return isinstance(row, list | tuple) and len(row) == 3


def _ends(first: str, last: str) -> tuple[TimeCell, TimeCell]:
    """A bare number is in the instance's unit of time, unless the other end lends it another."""
    ends: Ends = (None, None)
    if not (parsers.is_number(first) and parsers.is_number(last)):
        with suppress(InputError):
            ends = read_span(first, last, "")
    opens, closes = ends
    lent = parsers.is_number(first) and opens and closes and not closes.on_clock
    if not (opens and closes) or (lent and opens.seconds > max(closes.seconds, DAY)):
        opens, closes = (
            TimeCell(end, parsers.non_negative(end), False)
            if parsers.is_number(end)
            else read_time(end, "")
            for end in (first, last)
        )
    if not (opens and closes) or opens.date or closes.date:
        raise InputError(f"a shift has a start and an end, and no date; got '{first}-{last}'")
    return opens, closes


def roster_text(value: Any) -> str:
    """Parses an option. It stays text, since clock times mean nothing until the day is known."""
    return ",".join(f"{shift}={shift.controllers}" for shift in read_shifts(value)) or "none"


def roster_of(text: str, day_start: int | None, horizon: float) -> Roster:
    """The shifts of `roster_text`, in the instance's time. Each must meet the day."""
    day, shifts = WorkingDay(horizon, day_start), list[Shift]()
    for shift in read_shifts(text):
        try:
            shifts += [Shift(a, b, shift.controllers) for a, b in day.shift(*shift[:2])]
        except InputError as error:
            hint = "; write it like 8:00-12:00 or 1:00-5:00 PM" * (day_start is not None)
            raise InputError(f"the shift {shift}: {error}{hint}") from None
    return tuple(shifts)


def roster_in_words(roster: Roster, when: Callable[[float], str]) -> str:
    return ",".join(f"{when(start)}-{when(end)}={count}" for start, end, count in roster) or "none"
