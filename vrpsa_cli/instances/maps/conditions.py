"""Conditional tags, such as `motor_vehicle:conditional=no @ (7:00-19:00)`.

The network is the same all day. So an element gets one reading of its tags for each condition that
holds at some time of the working day, and the strictest reading counts. The day is taken to be one
from Monday to Friday.
"""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from opening_hours import OpeningHours, State, validate

from vrpsa_cli.instances.maps.tags import CARS, Tags
from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.spans import DAY

_MODES = "|".join(CARS)
_KEY = rf"(access|oneway|maxspeed|restriction|locked|{_MODES})(:({_MODES}|forward|backward))*"
_CLAUSE = r"([^@;\s][^@]*?)\s*@\s*(\([^)]*\)|(?:[^;]|;(?![^;]*@))*)"  # a value, and when it holds
_WEEKLY = r"(mo|tu|we|th|fr|sa|su|ph|sh(?=.*off)|off|24/7|\d\d?:\d\d|[-, ])+"  # no date or season
_WORKING_DAYS = [datetime(2024, 1, day) for day in range(8, 13)]  # any Monday to Friday would do


class Readings(NamedTuple):
    tags: list[Tags]
    unmodelled: bool  # some condition is not on the time of the week, or the day has no clock


def readings(tags: Tags, day: Interval | None) -> Readings:
    """`day` is the working day, in seconds after midnight."""
    always, sometimes, unmodelled = dict(tags), [], False
    for key, clauses in tags.items():
        if not re.fullmatch(f"{_KEY}:conditional", key):
            continue
        plain = key.removesuffix(":conditional")
        for value, condition in re.findall(_CLAUSE, clauses) or [("", "?")]:
            holds, whole = _holds(condition, day or (0, DAY))
            unmodelled |= not whole or (day is None and len(holds) > 1)
            if holds == {True}:
                always[plain] = value
            elif True in holds and day is not None:
                sometimes.append({plain: value})
    return Readings([always, *(always | change for change in sometimes)], unmodelled)


@lru_cache(maxsize=4096)
def _holds(condition: str, day: Interval) -> tuple[set[bool], bool]:
    """Its truth values over the working days, and whether all of it was understood."""
    rules = [_tidy(rule) for rule in condition.lower().split(";") if rule.strip("() ")]
    known = [rule for rule in rules if re.fullmatch(_WEEKLY, rule.lower()) and validate(rule)]
    if not known:
        return {False}, False
    # By the letter a later rule replaces an earlier one, but mappers mean them to add up.
    text = "".join(f"{'; ' if 'off' in rule else ', '}{rule}" for rule in known)[2:]
    hours, holds = OpeningHours(text if validate(text) else "; ".join(known)), set[bool]()
    for midnight in _WORKING_DAYS:
        start, end = (midnight + timedelta(seconds=min(time, 7 * DAY)) for time in day)
        holds.update(state != State.CLOSED for _, _, state, _ in hours.intervals(start, end))
    return holds, known == rules


def _tidy(rule: str) -> str:
    """Mends the spacing, about which the parser is stricter than mappers are."""
    rule = re.sub(r"\s*-\s*", "-", rule.strip("() "))
    rule = re.sub(r"(?<=\d)\s*,\s*(?=[a-z])", ", ", re.sub(r"\s*,\s*", ",", rule))
    rule = re.sub(r"(?<=[a-z])(?=\d)", " ", re.sub(r"(?<=\d)\.(?=\d)", ":", rule))
    return re.sub(r"\b[ps]h\b", lambda holiday: holiday[0].upper(), rule)
