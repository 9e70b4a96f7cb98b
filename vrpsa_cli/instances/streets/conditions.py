"""Conditional tags, such as `motor_vehicle:conditional=no @ (7:00-19:00)`.

The network is the same all day. So an element gets one reading of its tags for each condition that
holds at some time of the working day, and the strictest reading counts. The day is taken to be one
from Monday to Friday.
"""

import re
from typing import NamedTuple

from vrpsa_cli.instances.streets.tags import CARS, Tags
from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.spans import DAY, HOUR

_MODES = "|".join(CARS)
_KEY = rf"(access|oneway|maxspeed|restriction|locked|{_MODES})(:({_MODES}|forward|backward))*"
_CLAUSE = r"([^@;\s][^@]*?)\s*@\s*(\([^)]*\)|[^;]*)"  # a value, and when it holds
_HOURS = r"(\d\d?):(\d\d)\s*-\s*(\d\d?):(\d\d)"
_WEEKDAY = "(?:mo|tu|we|th|fr|sa|su|ph)"
_RULE = rf"(?P<days>{_WEEKDAY}(?:\s*[-,]\s*{_WEEKDAY})*)?\s*{_HOURS}(?:\s*,\s*{_HOURS})*"


class Readings(NamedTuple):
    tags: list[Tags]
    unmodelled: bool  # some condition is not on the time of day, or the day has no clock


def readings(tags: Tags, day: Interval | None) -> Readings:
    """`day` is the working day, in seconds after midnight."""
    always, sometimes, unmodelled = dict(tags), [], False
    for key, clauses in tags.items():
        if not re.fullmatch(f"{_KEY}:conditional", key):
            continue
        plain = key.removesuffix(":conditional")
        for value, condition in re.findall(_CLAUSE, clauses) or [("", "")]:
            spans, every_day = _spans(condition.lower())
            if day is None or not spans:
                unmodelled = True
            elif every_day and any(a <= day[0] and day[1] <= b for a, b in spans):
                always[plain] = value
            elif any(a < day[1] and day[0] < b for a, b in spans):
                sometimes.append({plain: value})
    return Readings([always, *(always | change for change in sometimes)], unmodelled)


def _spans(condition: str) -> tuple[list[Interval], bool]:
    """When a condition holds, from yesterday to tomorrow; and whether it does on all working days.

    There are no spans unless the condition consists of times of day.
    """
    spans: list[Interval] = []
    every_day = True
    for text in condition.strip("() ;").split(";"):
        if re.fullmatch(rf"{_WEEKDAY}\s+off", text.strip()):
            continue
        if not (rule := re.fullmatch(_RULE, text.strip())):
            return [], False
        days = rule["days"] or "mo-su"
        if not re.search("mo|tu|we|th|fr", days):
            continue
        every_day &= bool(re.search("mo-(fr|sa|su)", days))
        for clock in re.findall(_HOURS, text):
            start, end = (HOUR * int(h) + 60 * int(m) for h, m in (clock[:2], clock[2:]))
            end += DAY * (end <= start)
            spans += [(start + shift, end + shift) for shift in (-DAY, 0, DAY)]
    return spans, every_day
