"""Places spans of time, be they windows or shifts, in the working day.

1. A number such as `540min` counts from midnight or from `day_start`, the same for the whole list.
2. Clock times repeat daily. A window is the one repetition that meets the working day, and a shift
   is all that do.
3. If the list has several dates, the working day begins on the first, and nothing repeats.
"""

import math
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple, TypeAlias

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.parsers import short_clock
from vrpsa_cli.problem.spans import DAY, Ends, TimeCell

Interval: TypeAlias = tuple[float, float]
ORIGINS = ("day_start", "midnight")
_DATE_FORMS = [f"%{a}-%{b}-%{c}" for a, b, c in ("Ymd", "dmY", "mdY", "dmy", "mdy")]


class WorkingDay(NamedTuple):
    horizon: float
    start: int | None = None  # the clock at time 0
    origin: str = "day_start"  # of numbers
    dates: tuple[str, ...] = ()  # if the list has several: in their order

    def __str__(self) -> str:
        start = self.start or 0
        return f"from {short_clock(start)} to {short_clock((start + self.horizon) % DAY)}"

    @property
    def overnight(self) -> bool:
        return (self.start or 0) + self.horizon >= DAY

    def window(self, ends: Ends) -> Interval | None:
        """In seconds from the start of the day. It may reach past the horizon, but not before 0."""
        opens, closes = ends
        if opens is None and closes is None:
            return None
        if opens and closes and self._repeats(opens) and self._repeats(closes):
            earliest, latest = self._repetition(opens, closes)
        else:
            earliest = self._moment(opens) if opens else -math.inf
            latest = self._moment(closes, closing=True) if closes else math.inf
        self._require_today(ends, earliest, latest)
        return max(earliest, 0.0), latest

    def shift(self, opens: TimeCell, closes: TimeCell) -> list[Interval]:
        """Its parts in the day, such as both the morning and the night of 22:00-6:00."""
        first, last = self._since_start(opens), self._since_start(closes)
        repeats = self._repeats(opens) and self._repeats(closes)
        last += DAY * (repeats and last < first)
        if last <= first:
            raise InputError("it does not end after it starts")
        parts = self._inside([(first, last)])
        if repeats and (self.horizon <= DAY or not parts):  # in a longer day, a time means one
            parts = self._inside(_repetitions(first, last))
        if not parts:
            raise InputError(f"it lies outside the day{f' {self}' * (self.start is not None)}")
        return [(max(0.0, a), b) for a, b in parts]

    def passes_midnight(self, opens: TimeCell, closes: TimeCell) -> bool:
        """Whether that explains an end before the start. In 11:00-1:00 a PM is likelier missing."""
        short = closes.seconds + DAY - opens.seconds <= DAY / 2
        return short or closes.seconds == 0 or (self.overnight and self._since_start(closes) < 0)

    def _inside(self, spans: list[Interval]) -> list[Interval]:
        return [(a, b) for a, b in spans if a < self.horizon and b > 0]

    def _repeats(self, end: TimeCell) -> bool:
        return (end.on_clock or self.origin == "midnight") and end.date not in self.dates

    def _since_start(self, end: TimeCell) -> float:
        if not end.on_clock and self.origin == "day_start":
            return end.seconds
        if self.start is None:
            advice = 'so the instance needs day_start, as in `day_start: "8:00"`'
            raise InputError(f"{end.text!r} is a clock time, {advice}")
        days = self.dates.index(end.date) if end.date in self.dates else 0
        return float(days * DAY + end.seconds - self.start)

    def _moment(self, end: TimeCell, closing: bool = False) -> float:
        """A time before the start is tomorrow's, if that is nearer to an overnight day."""
        time = self._since_start(end)
        if time >= 0 or not self._repeats(end):
            return time
        nearer = self.overnight and time + DAY - self.horizon < -time
        return time + DAY if nearer or (closing and end.seconds == 0) else time

    def _repetition(self, opens: TimeCell, closes: TimeCell) -> Interval:
        first, last = self._since_start(opens), self._since_start(closes)
        backwards = last < first
        if backwards:
            if not self.passes_midnight(opens, closes):
                return first, last
            last += DAY
        meeting = [(a, b) for a, b in _repetitions(first, last) if a <= self.horizon and b >= 0]
        inside = self._inside(meeting) or meeting[:1]
        if len(inside) > 1 and last - first >= DAY - 60:  # such as 0:00-23:59
            return 0.0, math.inf
        if len(inside) > 1 and self.horizon <= DAY:
            if backwards:
                return first, last - DAY
            one = "-".join(short_clock((self.start or 0) + t) for t in (0, inside[0][1]))
            raise InputError(f"the window meets the day {self} twice; keep one part, such as {one}")
        return inside[0] if inside else (first, last)

    def _require_today(self, ends: Ends, earliest: float, latest: float) -> None:
        opens, closes = (repr(end.text) if end else "" for end in ends)
        if latest < earliest:
            raise InputError(f"the window ends at {closes}, before it starts at {opens}")
        outside = earliest > self.horizon or latest < 0
        if self.dates and (
            outside or (not opens and latest > DAY - (self.start or 0) > self.horizon)
        ):
            raise InputError(f"the dates {' and '.join(self.dates)} differ; plan one day")
        if outside:
            day = f"the horizon of {self.horizon:g} s" if self.start is None else f"the day {self}"
            span = " ".join([f"from {opens}"] * bool(opens) + [f"to {closes}"] * bool(closes))
            raise InputError(f"the window {span} lies outside {day}")


def _repetitions(first: float, last: float) -> list[Interval]:
    return [(first + days * DAY, last + days * DAY) for days in (-1, 0, 1)]


def has_numbers(ends: Ends) -> bool:
    return any(end and not end.on_clock for end in ends)


def fitting_origins(day: WorkingDay, windows: list[Ends], depot: Ends) -> list[str] | None:
    """Those under which the windows lie within the day, and the depot's covers it.

    A window that covers the day under both tells nothing. Returns None if none tells anything.
    """
    fitting, telling = list(ORIGINS), False
    for ends in filter(has_numbers, [depot, *windows]):
        placed = {origin: _placed(day._replace(origin=origin), ends) for origin in ORIGINS}
        covering = [o for o, (a, b) in placed.items() if a <= 0 and b >= day.horizon]
        if len(covering) < len(ORIGINS):
            within = [o for o in ORIGINS if _within(day._replace(origin=o), ends, placed[o])]
            fitting = [o for o in fitting if o in (covering if ends is depot else within)]
            telling = True
    return fitting if telling else None


def _placed(day: WorkingDay, ends: Ends) -> Interval:
    try:
        return day.window(ends) or (0.0, math.inf)
    except InputError:
        return math.inf, -math.inf


def _within(day: WorkingDay, ends: Ends, window: Interval) -> bool:
    """`window` is cut at 0, so its start must also be the clock time that the cell gives."""
    opens, closes = ends
    uncut = window[0] > 0 or not opens or day.origin == "day_start" or opens.seconds == day.start
    return uncut and window[0] <= day.horizon and (not closes or window[1] <= day.horizon)


def ordered_dates(windows: list[Ends]) -> tuple[str, ...]:
    """The dates of a list that has several. They must follow one another."""
    texts = sorted({end.date for ends in windows for end in ends if end and end.date})
    if len(texts) < 2:
        return ()
    for form in _DATE_FORMS:
        with suppress(ValueError):
            dates = {_date(text, form): text for text in texts}
            if (max(dates) - min(dates)).days == len(texts) - 1 == len(dates) - 1:
                return tuple(dates[day] for day in sorted(dates))
    raise InputError(f"the dates {' and '.join(texts[:3])} differ; plan one day")


def _date(text: str, form: str) -> date:
    return datetime.strptime(text.replace("/", "-").replace(".", "-"), form).date()
