"""Reads the times of a whole stop list at once, since its cells explain each other."""

import logging

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.stop_lists.choices import Choices
from vrpsa_cli.instances.stop_lists.role_column import RoleColumn, each_row
from vrpsa_cli.problem.instance import Interval
from vrpsa_cli.problem.parsers import short_clock
from vrpsa_cli.problem.spans import (
    HOUR,
    Ends,
    read_duration,
    read_ends,
    read_range,
    unit_of,
)
from vrpsa_cli.problem.working_day import (
    WorkingDay,
    fitting_origins,
    has_numbers,
    ordered_dates,
)

log = logging.getLogger("vrpsa")


def service_times(column: RoleColumn, places: list[str]) -> list[float | None]:
    """A spreadsheet takes a typed `5:30` for hours. Such a cell is read as it is shown."""
    cells, unit = column.cells, unit_of(column.words)
    shown = [cell for cell, short in zip(cells, column.short_times) if short]
    if any(not cell.startswith("0:") for cell in shown):
        cells = [cell[:-3] if short else cell for cell, short in zip(cells, column.short_times)]
        shown = []
    seconds = each_row(
        places,
        column.title,
        lambda at: read_duration(cells[at], column.words) if cells[at] else None,
        column,
    )
    long = [c for c, time in zip(cells, seconds) if c.count(":") == 2 and (time or 0) >= HOUR]
    if doubtful := (shown if unit == "min" else []) + (long if unit != "h" else []):
        cause = f"times such as {doubtful[0]} are read as hours, minutes and seconds"
        log.warning(
            "Warning: under %r, %s. If that is wrong, write them like 90s.", column.title, cause
        )
    return seconds


def windows(
    columns: dict[str, RoleColumn],
    places: list[str],
    day: WorkingDay,
    origin: str | None,
    depot: int | None,
) -> list[Interval | None]:
    """`origin` is the config's `times_from`, and `depot` the depot's row."""
    blank = RoleColumn("", "", "", [""] * len(places), [], Choices())
    whole, first, last = (columns.get(role, blank) for role in ("window", "earliest", "latest"))
    given = [column for column in (whole, first, last) if column.title]
    title = " and ".join(column.title for column in given)

    def read(row: int) -> Ends:
        if whole is not blank:
            return read_range(whole.cells[row], whole.words)
        return read_ends(first.cells[row], last.cells[row], first.words, last.words)

    ends = each_row(places, title, read, *given)
    day = day._replace(dates=ordered_dates(ends))
    undecided = origin is None and bool(day.start) and any(map(has_numbers, ends))
    day = day._replace(origin=_origin(day, ends, depot) if undecided else origin or "day_start")

    def place(row: int) -> Interval | None:
        try:
            window = day.window(ends[row])
        except InputError as error:
            if undecided and day.origin == "day_start" and has_numbers(ends[row]):
                advice = "if its numbers count from midnight, add `times_from: midnight`"
                raise InputError(f"{error};\n{advice}") from None
            raise
        if row == depot and window:
            _require_open_all_day(day, ends[row], window)
        return window

    return each_row(places, title, place)


def _origin(day: WorkingDay, ends: list[Ends], depot: int | None) -> str:
    customers = [each for row, each in enumerate(ends) if row != depot]
    fitting = fitting_origins(day, customers, (None, None) if depot is None else ends[depot])
    if fitting == [] and depot is not None:  # perhaps only the depot's hours are wrong
        fitting = fitting_origins(day, customers, (None, None)) or []
        fitting = fitting if len(fitting) == 1 else []
    if fitting is None:
        return "day_start"
    if len(fitting) == 1:
        log.info("Windows count from %s, as only then do they lie within the day.", fitting[0])
        return fitting[0]
    verdict = "They lie within the day either way" if fitting else "Neither way fits the day"
    advice = "Add `times_from: midnight` or `times_from: day_start` to the config"
    log.warning(
        "Warning: windows count from day_start, but might from midnight. %s. %s.", verdict, advice
    )
    return "day_start"


def _require_open_all_day(day: WorkingDay, ends: Ends, window: Interval) -> None:
    opens, closes = window[0], min(window[1], day.horizon)
    if (opens, closes) == (0, day.horizon):
        return
    lines = [f"`horizon: {(closes - opens) / 60:.9g}min`"]
    if opens and has_numbers(ends) and day.origin == "day_start":  # a later start would move them
        raise InputError("the depot opens after the day starts; count all times from its opening")
    if opens:
        lines.insert(0, f'`day_start: "{short_clock(((day.start or 0) + opens) % 86_400)}"`')
    if has_numbers(ends):
        lines.append(f"`times_from: {day.origin}`")
    raise InputError(f"the depot is not open all day; put {' and '.join(lines)} in the config")
