"""What the cells of a column look like, whatever its title and its language."""

import re
from collections.abc import Callable
from contextlib import suppress

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists.dates import looks_like_date
from vrpsa_cli.problem.spans import DATED, read_range, read_time

SAMPLE = 200  # filled cells, from which a column is judged
YES = (
    *("yes", "y", "x", "true", "t", "1", "on", "\N{CHECK MARK}", "\N{HEAVY CHECK MARK}"),
    *("ja", "j", "wahr", "oui", "o", "vrai", "si", "sí", "sì", "sim", "s", "verdadero", "vero"),
    *("verdadeiro", "waar", "tak", "ano", "igen", "kyllä", "evet", "da", "да", "是", "はい", "예"),
)
NO = (
    *("no", "n", "", "false", "f", "0", "off", "-", "nein", "falsch", "non", "faux", "nao", "não"),
    *("falso", "nee", "onwaar", "nej", "nei", "nie", "ne", "nem", "ei", "hayir", "hayır", "nu"),  # noqa: RUF001
    *("нет", "否", "いいえ", "아니요"),
)
_CLOCK = r"\d ?: ?\d|\d ?([ap]\.? ?m\b|uhr|h\b|h\d|時|点)|^([01]?\d|2[0-4]) ?- ?([01]?\d|2[0-4])$"
_PART_OF_DAY = r"[ap]\.?m\.?|morning|afternoon|evening|(vor|nach)mittags?|matin|mañana|manhã|tarde"


def sample(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell][:SAMPLE]


def share(cells: list[str], test: Callable[[str], object]) -> float:
    """Of the filled cells."""
    filled = sample(cells)
    return sum(bool(test(cell)) for cell in filled) / max(1, len(filled))


def yes_or_no(cell: str) -> bool | None:
    word = re.sub(r"[.,]0*$", "", cell.lower())
    return True if word in YES else False if word in NO else None


def holds_marks(cells: list[str]) -> bool:
    """Whether it is a column of yes and no, with some yes. One of ones alone holds amounts."""
    marks = share(cells, lambda cell: yes_or_no(cell) is not None)
    digits = all(cell.isdigit() for cell in cells if cell)
    return marks >= (1 if digits else 0.8) and any(map(yes_or_no, cells)) and set(cells) != {"1"}


def holds_numbers(cells: list[str]) -> bool:
    return any(cells) and all(re.fullmatch(r"[\d.,]*", cell) for cell in cells)


def holds_amounts(cells: list[str], capacity: float) -> bool:
    """Numbers, perhaps with a unit, but no postcodes, phone numbers or row numbers."""
    filled = sample(cells)
    amounts = [m for cell in filled if (m := re.fullmatch(r"(\d[\d.,]*) ?([^\W\d]{0,7}3?)", cell))]
    if len(amounts) < 0.8 * len(filled) or len({m[2] for m in amounts if m[2]}) > 1:
        return False
    coded = share(cells, lambda cell: re.fullmatch(r"0\d+|\d{7,}", cell)) > 0.2
    even = all(
        cell.isdecimal() and len(cell) == len(filled[0]) >= 4 and float(cell) > capacity
        for cell in filled
    )
    counting = len(filled) > 3 and filled == [str(row + 1) for row in range(len(filled))]
    return not (coded or even or counting) and any(re.search("[1-9]", cell) for cell in filled)


def holds_dates(cells: list[str]) -> bool:
    return share(cells, looks_like_date) > 0.5


def kind_of_times(cells: list[str], title: str) -> str | None:
    """What most of a column's cells are: `ranges`, `clocks` or `spans`. Plain dates are none."""
    if re.search(r"\b[msh]$", title):  # as likely metres, or a size
        title = ""
    filled = [] if _plain_dates(cells) else sample(cells)
    found = [kind for cell in filled if (kind := _kind(cell, title))]
    return max(sorted(set(found)), key=found.count) if 2 * len(found) > len(filled) else None


def _plain_dates(cells: list[str]) -> bool:
    midnight = r"0?0:00(:00(\.0+)?)?(z|[-+][\d:]+)?"
    dated = [re.fullmatch(DATED, cell.lower()) for cell in sample(cells)]
    return all(each and re.fullmatch(midnight, each[2]) for each in dated)


def _kind(cell: str, title: str) -> str | None:
    if re.fullmatch(r"0+|-.*|.*\d ?m", cell):
        return None
    if not re.search(r"\dT\d.*\d-\d\d:\d\d$", cell):  # ISO's offset is no end of a range
        with suppress(InputError):
            return "ranges" if any(read_range(cell, title)) else None
    with suppress(InputError):
        time = read_time(cell, title)
        return "clocks" if time and time.on_clock else "spans"
    return None


def hints_at_times(cells: list[str]) -> bool:
    """Whether a good part of the cells are times in any spelling, and not remarks with one."""

    def is_time(cell: str) -> bool:
        brief = len(re.findall(r"[^\W\d]", cell)) <= 7 or looks_like_date(cell)
        return bool(
            re.fullmatch(_PART_OF_DAY, cell.lower()) or (brief and re.search(_CLOCK, cell, re.I))
        )

    return not _plain_dates(cells) and share(cells, is_time) > 0.2
