"""Finds the day of each row, in a list that holds several."""

import re
from contextlib import suppress
from datetime import date, timedelta

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists.choices import Columns, words
from vrpsa_cli.instances.stop_lists.columns import date_column, match_columns, names_a_day
from vrpsa_cli.instances.stop_lists.dates import date_part, read_dates
from vrpsa_cli.problem.spans import DAY, TimeCell, read_range, read_time
from vrpsa_cli.problem.working_day import WorkingDay

_WINDOW = ("earliest", "window", "latest")


def with_serial_dates_spelt(columns: Columns) -> Columns:
    """A spreadsheet's date that has lost its format is a number such as 46094."""

    def spelt(cell: str) -> str:
        serial = re.fullmatch(r"([345]\d{4})([.,]0*)?", cell)
        return str(date(1899, 12, 30) + timedelta(days=int(serial[1]))) if serial else cell

    named = words(columns.choices.named.get("date", "")) or None
    cells = [
        list(map(spelt, own)) if names_a_day(title) or words(title) == named else own
        for title, own in zip(columns.titles, columns.cells)
    ]
    return columns._replace(cells=cells)


def find_days(columns: Columns, day: WorkingDay) -> tuple[int | None, list[str]]:
    """The column that has the role `date`, and each row's day or the empty text.

    In a day that passes midnight, a second date need not be a second day. There the config must
    name the column, or the windows must have dates.
    """
    at = date_column(columns)
    if at is not None and (
        "date" in columns.choices.named or (day.start or 0) + day.horizon <= DAY
    ):
        texts = [date_part(cell) for cell in columns.cells[at]]
        dates = read_dates(set(texts) - {""})
        return at, [str(dates.get(text, text)) for text in texts]
    return None, _days_of_windows(columns, day)


def _days_of_windows(columns: Columns, day: WorkingDay) -> list[str]:
    """A time after midnight belongs to the working day that began before it."""
    ends: list[TimeCell | None] = [None] * len(columns.cells[0])
    found = match_columns(columns, {}, None, _WINDOW) if day.horizon <= DAY else {}
    for role in filter(found.__contains__, _WINDOW):
        for row, cell in enumerate(columns.cells[found[role]]):
            with suppress(InputError):  # the reader of windows will say so
                own = read_range(cell, "") if role == "window" else [read_time(cell, "")]
                ends[row] = ends[row] or next((end for end in own if end and end.date), None)
    dates = read_dates({end.date for end in ends if end and end.date})
    morning = (day.start or 0) + day.horizon - DAY  # when a day that passes midnight ends
    return [
        str(
            dates[end.date]
            - timedelta(days=end.seconds <= morning and end.seconds < (day.start or 0))
        )
        if end and end.date in dates
        else ""
        for end in ends
    ]
