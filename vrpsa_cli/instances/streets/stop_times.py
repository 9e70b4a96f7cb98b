"""The cells of a stop list that hold service times and windows."""

import re
from dataclasses import dataclass, field

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Interval

DAY = 86_400
_UNITS = {
    "s": r"s|secs?|seconds?",
    "min": r"m|mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
_DATE = r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[T,\s]+(.+)"
_DASH = r"\s*(?:[\N{EN DASH}\N{EM DASH}]|\bto\b|\s-\s)\s*"


@dataclass
class Day:
    """Reads times as seconds from the start of the day, and sees to it that all dates agree."""

    horizon: float
    start: int | None = None  # the clock at time 0
    dates: set[str] = field(default_factory=set)

    def window(self, opens: tuple[str, str], closes: tuple[str, str]) -> Interval | None:
        """Each end is a cell and the words of its title. An empty cell leaves that end open."""
        if not opens[0] and not closes[0]:
            return None
        earliest = self._moment(*opens, closing=False) if opens[0] else -DAY
        latest = self._moment(*closes, closing=True) if closes[0] else self.horizon
        if earliest > self.horizon:
            raise InputError(f"the window starts at {opens[0]!r}, after the horizon")
        if latest < earliest:
            raise InputError(f"the window ends at {closes[0]!r}, before it starts at {opens[0]!r}")
        if latest < 0:
            raise InputError(f"the window ends at {closes[0]!r}, before day_start")
        return max(earliest, 0.0), latest

    def _moment(self, cell: str, title: str, closing: bool) -> float:
        if dated := re.fullmatch(_DATE, cell):
            self.dates.add(dated[1])
            if len(self.dates) > 1:
                raise InputError(
                    f"the dates {' and '.join(sorted(self.dates))} differ; plan one day"
                )
            cell = dated[2]
        if not dated and not re.search(r":|[ap]\.?m\.?$", cell.lower()):
            return time_span(cell, title)
        clock = parsers.clock_time(cell)
        if self.start is None:
            raise InputError(f"{cell!r} is a clock time, so the config needs day_start")
        time, overnight = clock - self.start, self.start + self.horizon > DAY
        if time < 0 and overnight and (closing or time + DAY <= self.horizon):
            time += DAY
        return float(time)


def split_window(cell: str) -> tuple[str, str]:
    """The two ends of a cell such as `9:00-11:00`."""
    ends = re.split(_DASH, cell)
    if len(ends) == 1:
        ends = cell.split("-") if cell else ["", ""]
    if len(ends) != 2:
        raise InputError(f"expected a window such as 9:00-11:00, got {cell!r}")
    return ends[0].strip(), ends[1].strip()


def time_span(cell: str, title: str) -> float:
    """The seconds of `3min`, of `0:03:00`, or of a bare number in the unit that the title names."""
    if clock := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])", cell):
        return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    text = cell.lower().replace(",", ".")
    for unit, spellings in _UNITS.items():
        text = re.sub(rf"(?<=[\d\s])(?:{spellings})(?![a-z])\.?", unit, text)
    if ":" in text or re.search(r"(s|min|h)$", text):
        return parsers.time_span(text)
    amount = parsers.non_negative(text)
    named = [unit for unit, spellings in _UNITS.items() if re.search(rf"\b({spellings})$", title)]
    if not named and amount:
        raise InputError(
            f"{cell!r} has no unit; write it like 3min, or end the title in s, min or h"
        )
    return parsers.time_span(f"{amount}{named[0]}") if named else 0.0
