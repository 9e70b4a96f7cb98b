"""The one parser of times and spans of the day, for stop lists, configs and options."""

import re
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem import parsers

HOUR, DAY = 3600, 86_400
_UNITS = {"s": r"s|secs?|seconds?", "min": r"m|mins?|minutes?", "h": r"h|hrs?|hours?"}
DATED = r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[t,\s]+(.+)"
_DASH = r"\s*(?:[\N{EN DASH}\N{EM DASH}]|\bto\b|\s-\s)\s*"
_HALF = r"(?<![a-z])([ap])\.?\s?m\.?$"  # AM or PM
_NUMBER = r"\d+(?:[.,]\d+)?"
_OFFSET = r"(:\d\d:\d\d(?:\.\d+)? ?(?=[-+z]|utc)|:\d\d ?(?=[+z]|utc))([-+]\d\d(?::?\d\d)?|z|utc)$"
_NAMED = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "0:00"}


class TimeCell(NamedTuple):
    text: str
    seconds: float
    on_clock: bool  # the seconds count from midnight; else the cell does not say from when
    date: str | None = None


Ends: TypeAlias = tuple[TimeCell | None, TimeCell | None]  # None leaves that end open


def unit_of(title: str) -> str | None:
    """The unit that the words of a title end in."""
    return next((unit for unit in _UNITS if re.search(rf"\b({_UNITS[unit]})$", title)), None)


def read_time(cell: str, title: str) -> TimeCell | None:
    """One end of a window; None if the cell is empty."""
    if not cell:
        return None
    text, date = " ".join(cell.lower().split()), None
    if dated := re.fullmatch(DATED, text):
        date, text = dated.groups()
        text = _local(text, cell)
    if loose := re.fullmatch(r"(\d\d?):(\d\d?):(\d\d?)(\.\d+)?", text):  # 6:0:0
        text = f"{loose[1]}:{loose[2]:0>2}:{loose[3]:0>2}"
    text = _NAMED.get(text, text)
    text = re.sub(r"^(\d{1,2}) ?h ?(\d\d)$", r"\1:\2", text)  # 08h30
    text = re.sub(r"^(\d{1,2})\.(\d\d)(?= ?(uhr|[ap]\.? ?m\.?)$)", r"\1:\2", text)  # 8.30 am
    text = re.sub(r"^(\d{1,2}) ?uhr$", r"\1:00", text)
    text = re.sub(r"(?<=:\d\d)(\.0+| ?h| ?hrs| ?uhr)$", "", text)
    if later := re.fullmatch(r"(\d{2,3})(:[\d:]+)", text):  # 25:30 is 1:30 on the next day
        days, hours = divmod(int(later[1]), 24)
        return TimeCell(cell, days * DAY + _plain_clock(f"{hours}{later[2]}"), True, date)
    if date or ":" in text or re.search(_HALF, text):
        return TimeCell(cell, _plain_clock(re.sub(_HALF, r"\1m", text)), True, date)
    return TimeCell(cell, _span(cell, title, example="9:00"), False)


def _plain_clock(value: str) -> int:
    """The seconds after midnight of `9:30`, `09:30:00` or `2:15 PM`."""
    pattern = r"([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)?\s*(?:([ap])\.?m\.?)?"
    match = re.fullmatch(pattern, value.strip().lower())
    if match and (match[2] or match[4]):
        hours, rest = int(match[1]), 60 * int(match[2] or 0) + int(match[3] or 0)
        if match[4] and 1 <= hours <= 12:
            return 3600 * (hours % 12 + (12 if match[4] == "p" else 0)) + rest
        if not match[4] and 3600 * hours + rest <= 86_400:
            return 3600 * hours + rest
    raise InputError(f"expected a clock time such as 8:00 or 2:15 PM, got {value!r}")


def _local(time: str, cell: str) -> str:
    """A time with an offset, such as 14:00:00+01:00, is on the local clock. One in UTC is not."""
    if not (zoned := re.search(_OFFSET, time)):
        return time
    if not re.search("[1-9]", zoned[2]):
        raise InputError(f"{cell!r} is in UTC; write it in local time, with no zone")
    return time[: zoned.start(2)].strip()


def clock_time(value: object) -> int:
    """The seconds after midnight of a time of day, in any spelling."""
    with suppress(InputError):
        time = read_time(str(value).strip(), "")
        if time and time.on_clock and not time.date and time.seconds <= DAY:
            return int(time.seconds)
    raise InputError(f"expected a clock time such as 8:00 or 2:15 PM, got {value!r}")


def horizon(value: object) -> float | str:
    """A duration, or the clock at the end of the day, which stays text until the start is known."""
    if not isinstance(value, str) or not re.search(r":|[ap]\.?m\.?$|uhr$|noon|mid", value.lower()):
        return parsers.duration(value)
    time = read_time(value.strip(), "")
    if time is None or time.date:
        raise InputError(f"expected a duration or a clock time, such as 8h or 15:00; got {value!r}")
    return parsers.short_clock(time.seconds)


def horizon_seconds(end: float | str, day_start: int | None) -> float:
    """The length of the day, for a value from `horizon`."""
    if not isinstance(end, str):
        return end
    seconds = parsers.clock_seconds(end)
    if day_start is None:
        raise InputError(f"{end!r} is a clock time, but there is no day_start; write it like 8h")
    if seconds > day_start:
        return float(seconds - day_start)
    if seconds + 86_400 - day_start > 16 * 3600:  # more likely a duration than so long a night
        raise InputError(f"{end!r} is not after day_start; write a duration like 8h")
    return float(seconds + 86_400 - day_start)


def split_range(cell: str) -> tuple[str, str]:
    """The two ends of `9:00-11:00`, as text."""
    ends = re.split(_DASH, cell)
    if len(ends) == 1:
        dashed_date = re.match(r"\d{1,4}-\d{1,2}-\d", cell)
        ends = re.split(r"(?<=:\d\d)-(?=\d{1,2}:|\d{4}-)" if dashed_date else r"(?<!\de)-", cell)
    if cell and len(ends) != 2:
        raise InputError(f"expected a span such as 9:00-11:00, got {cell!r}")
    return (ends[0].strip(), ends[1].strip()) if cell else ("", "")


def read_range(cell: str, title: str) -> Ends:
    return read_span(*split_range(cell), title)


def read_span(first: str, last: str, title: str) -> Ends:
    """A unit or a PM after the end also speaks for the start."""
    if re.fullmatch(_NUMBER, first) and not unit_of(title):
        if re.fullmatch(_NUMBER, last) and (first, last) != ("0", "0"):
            raise InputError(f"'{first}-{last}' has no unit; write it like 9:00-11:00")
        if unit := re.fullmatch(rf"{_NUMBER}\s*(h|hrs?|hours?|uhr|mins?|minutes?)", last.lower()):
            first += unit[1]
    return read_ends(first, last, title, title)


def read_ends(first: str, last: str, first_title: str, last_title: str) -> Ends:
    """If only one end says AM or PM, the other takes the half of the day that is nearest to it."""
    if re.search(_HALF, last.lower()) and _lacks_half(first, first_title):
        closes = read_time(last, last_title)
        return _nearest_half(first, closes, -1), closes
    if re.search(_HALF, first.lower()) and _lacks_half(last, last_title):
        opens = read_time(first, first_title)
        return opens, _nearest_half(last, opens, 1)
    return read_time(first, first_title), read_time(last, last_title)


def _lacks_half(cell: str, title: str) -> bool:
    twelve_hour = re.fullmatch(r"(0?[1-9]|1[0-2])([:.][0-5]\d){0,2}", cell)
    return bool(twelve_hour) and (":" in cell or not unit_of(title))


def _nearest_half(cell: str, other: TimeCell | None, direction: int) -> TimeCell:
    """The morning or the evening, whichever is nearer before (-1) or after (1) the other end."""
    morning = _plain_clock(f"{cell.replace('.', ':')}am")
    if other is None:
        return TimeCell(cell, morning, True)
    # The same time at both ends, as in 9:00-9:00 PM, is half a day and not an instant.
    gaps = {t: direction * (t - other.seconds) % DAY or DAY for t in (morning, morning + 12 * HOUR)}
    return TimeCell(cell, min(gaps, key=gaps.__getitem__), True)


def read_duration(cell: str, title: str) -> float:
    """The seconds of `3min`, `0:03:00`, or of `3` or `2:30` in the unit that the title names."""
    if whole := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])", cell):
        return HOUR * float(whole[1]) + 60 * int(whole[2]) + int(whole[3])
    if short := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9])", cell):
        if (unit := unit_of(title)) not in ("h", "min"):
            raise InputError(
                f"{cell!r} is ambiguous; end the title in min for m:ss, or in h for h:mm"
            )
        return (60 * float(short[1]) + int(short[2])) * (60 if unit == "h" else 1)
    return _span(re.sub(r"^(\d+) ?h ?(\d\d)$", r"\1h\2min", cell), title, example="3min")


def _span(cell: str, title: str, example: str) -> float:
    text = cell.lower().replace(",", ".")
    for unit, spellings in _UNITS.items():
        text = re.sub(rf"(?<=[\d\s])(?:{spellings})(?![a-z])\.?", unit, text)
    if ":" in text or re.search(r"(s|min|h)$", text):
        return parsers.time_span(text)
    if re.fullmatch(r"[1-9]\d?,\d{3}", cell):
        raise InputError(f"{cell!r} is ambiguous; write it without a thousands separator")
    amount, named = parsers.non_negative(text), unit_of(title)
    if not named and amount:
        raise InputError(f"{cell!r} has no unit; write it like {example}")
    return parsers.time_span(f"{amount}{named or 's'}")
