"""Dates, as exports spell them."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

_ORDERS = ("Ymd", "dmY", "mdY", "dmy", "mdy", "dbY", "dBY", "bdY", "BdY", "dby")
_FORMS = [*(" ".join(f"%{part}" for part in order) for order in _ORDERS), "%Y%m%d"]
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?"
_TIME = r"([t,\s]+\d\d?(:\d|h\d|\.\d\d ?(uhr|[ap])| ?[ap]m).*)?$"
_IN_ANY_LANGUAGE = r"(\w+ )?\d\d? (de )?[^\W\d]+ (de )?20\d\d"


def date_part(cell: str) -> str:
    """Without a weekday before it or a time after it."""
    return re.sub(rf"^{_WEEKDAY},?\s+|{_TIME}", "", cell, flags=re.IGNORECASE)


def _words(text: str) -> str:
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日년월일]", " ", text.lower())
    return " ".join(re.findall(r"[^\W_]+", plain))


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, date]:
    """The date under each form that fits."""
    found, words = {}, _words(text)
    if re.fullmatch(r"\w+ \w+ \d+|20\d{6}", words) and not re.fullmatch(r"\d+ \d+ \d+", text):
        for form in _FORMS:
            with suppress(ValueError):
                found[form] = datetime.strptime(words, form).date()
    return {form: day for form, day in found.items() if 1970 <= day.year < 2100}


def looks_like_date(cell: str) -> bool:
    """Also if it cannot be read, such as a weekday or a month in another language."""
    text = date_part(cell)
    return bool(_readings(text) or re.fullmatch(f"{_WEEKDAY}|{_IN_ANY_LANGUAGE}", _words(text)))


def read_dates(texts: set[str]) -> dict[str, date]:
    """Empty unless all are dates. If day and month may be swapped, the closer together win."""
    each = {text: _readings(text) for text in texts}
    if not texts or not all(each.values()):
        return {}
    choices = [
        {text: own.get(form) or next(iter(own.values())) for text, own in each.items()}
        for form in sorted(_FORMS, key=lambda form: -sum(form in own for own in each.values()))
        if all(form in own or len(set(own.values())) == 1 for own in each.values())
    ]
    return min(choices, key=lambda days: max(days.values()) - min(days.values()), default={})
