"""Parsers for single values, as typed on a command line, in YAML or in Python."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from vrpsa_cli.errors import InputError, suggest

Parser = Callable[[Any], Any]
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344}
_UNITS = {"s": 1, "min": 60, "h": 3600}


def number(value: Any) -> float:
    """A finite number; text may be a decimal such as `1e-3` or a fraction such as `1/3`."""
    parsed = float("nan")
    if isinstance(value, str):
        match = re.fullmatch(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", value.strip())
        if match and float(match[2] or 1):
            parsed = float(match[1]) / float(match[2] or 1)
    elif isinstance(value, Real) and not isinstance(value, bool):
        parsed = float(value)
    if not abs(parsed) <= 1e100:
        raise InputError(f"expected a number, got {value!r}")
    return parsed


def is_number(value: Any) -> bool:
    """Whether it is written as a bare number, with no unit."""
    return bool(re.fullmatch(rf"{_DECIMAL}(\s*/\s*{_DECIMAL})?", str(value).strip()))


def positive(value: Any) -> float:
    if (parsed := number(value)) <= 0:
        raise InputError(f"expected a number above 0, got {value!r}")
    return parsed


def non_negative(value: Any) -> float:
    if (parsed := number(value)) < 0:
        raise InputError(f"expected a number of at least 0, got {value!r}")
    return parsed


def share(value: Any) -> float:
    """Written like `0.05` or `5%`."""
    percent = isinstance(value, str) and value.strip().endswith("%")
    parsed = number(value.strip()[:-1]) / 100 if percent else number(value)
    if not 0.001 <= parsed < 1:  # a simulation cannot show that anything never happens
        raise InputError(
            f"expected a share from 0.1% to below 100%, like 0.05 or 5%; got {value!r}"
        )
    return parsed


def whole(least: int, most: int = 2**31 - 1) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        parsed = number(value)
        if not parsed.is_integer() or not least <= parsed <= most:
            raise InputError(f"expected a whole number from {least} to {most:,}, got {value!r}")
        return int(parsed)

    return parse


def time_span(value: Any) -> float:
    """A number of at least 0, or seconds written as `90s`, `45min`, `8h` or `1h30min`."""
    part = rf"\s*({_DECIMAL})\s*(s|min|h)\s*"
    if isinstance(value, str) and re.fullmatch(f"(?:{part}){{1,3}}", value):
        return number(sum(non_negative(n) * _UNITS[unit] for n, unit in re.findall(part, value)))
    if isinstance(value, str) and ":" in value:
        raise InputError(f"{value!r} is ambiguous; write it like 90, 90s, 45min or 8h")
    return non_negative(value)


def duration(value: Any) -> float:
    """A time span above 0."""
    return time_span(value) or positive(0)


def distance(value: Any) -> float:
    """A number of at least 0, or kilometres written as `80km`, `500m` or `50mi`."""
    if given := re.fullmatch(r"(.*[0-9.])\s*(km|m|mi)\s*", str(value)):
        return non_negative(given[1]) * KILOMETRES[given[2]]
    return non_negative(value)


def reach(value: Any) -> float:
    """A distance above 0."""
    return distance(value) or positive(0)


def rate(value: Any) -> float:
    """An amount per unit of time; or per second, if it is written like `22/h`."""
    if isinstance(value, str) and (per := re.fullmatch(r"(.+)/\s*(s|min|h)\s*", value)):
        return non_negative(per[1]) / _UNITS[per[2]]
    return non_negative(value)


def clock_text(seconds: float) -> str:
    """Hours, minutes and seconds. Hours go on past 24."""
    minutes, second = divmod(abs(round(seconds)), 60)
    sign = "-" if round(seconds) < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{second:02}"


def short_clock(seconds: float) -> str:
    """Like `clock_text`, but with seconds only if there are any."""
    return clock_text(seconds).removesuffix(":00")


def clock_seconds(text: str) -> int:
    """The inverse of `short_clock`."""
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1)))


def flag(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise InputError(f"expected true or false, got {value!r}")
    return word in ("true", "yes", "on")


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"expected text, got {value!r}")
    return value.strip()


def factor_range(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"expected two factors, low and high, got {value!r}")
    low, high = positive(value[0]), positive(value[1])
    if low > high:
        raise InputError(f"the low factor {low:g} is above the high factor {high:g}")
    return low, high


def capacity(value: Any) -> float | tuple[float, ...]:
    """A number, or one for each load: a list, or text like `[12, 120]`."""
    if isinstance(value, str) and (inside := re.fullmatch(r"\s*\[(.*)\]\s*", value)):
        value = inside[1].split(",")
    parts = tuple(map(positive, value if isinstance(value, list | tuple) else [value]))
    if not 1 <= len(parts) <= 4:
        raise InputError(f"expected one to four loads, got {len(parts)}")
    return parts if len(parts) > 1 else parts[0]


def layer_count(value: Any) -> int | str:
    return "auto" if value == "auto" else whole(1, 10_000)(value)


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if (word := str(value).strip().lower()) not in self.words:
            known = ", ".join(self.words)
            raise InputError(f"expected one of {known}, got {value!r}{suggest(word, self.words)}")
        return word
