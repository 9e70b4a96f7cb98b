"""Random shifts and windows, written in every spelling, come back the same or are refused."""

import csv
import datetime
import random
from collections import Counter
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from tests.instances.streets.towns import read_stops
from vrpsa_cli import InputError
from vrpsa_cli.instances.doubts import meant_roster
from vrpsa_cli.instances.stop_lists.stops import Layout
from vrpsa_cli.problem.roster import roster_of
from vrpsa_cli.problem.working_day import WorkingDay

DAY = 1440  # all times here are minutes, from the midnight before the shift
FIRST_DATE = datetime.datetime(2026, 12, 31)


def at(minutes):
    return FIRST_DATE + datetime.timedelta(minutes=minutes)


def twelve(minutes, form="{}:{:02} {}"):
    hour, minute = divmod(minutes % DAY, 60)
    return form.format(hour % 12 or 12, minute, "PM" if hour >= 12 else "AM")


CLOCKS = {
    "24 hours": lambda m: f"{m % DAY // 60}:{m % 60:02}",
    "past 24": lambda m: f"{m // 60}:{m % 60:02}",
    "with seconds": lambda m: at(m).strftime("%H:%M:%S"),
    "with h": lambda m: at(m).strftime("%Hh%M"),
    "Uhr": lambda m: at(m).strftime("%H.%M Uhr"),
    "AM and PM": twelve,
    "am and pm": lambda m: twelve(m, "{}.{:02}{}").lower(),
    "ISO": lambda m: at(m).isoformat(),
    "day first": lambda m: at(m).strftime("%d.%m.%Y %H:%M"),
    "month first": lambda m: f"{at(m):%m/%d/%Y} {twelve(m)}",
}
CELLS = {  # only a workbook has these
    "time": lambda m: at(m).time(),
    "date and time": at,
    "duration": lambda m: datetime.timedelta(minutes=m),
}
NUMBERS = {  # the end of the title, and the cell
    "minutes": ("_min", str),
    "seconds": (" (s)", lambda m: 60 * m),
    "hours": (" in h", lambda m: m / 60),
    "own unit": ("", lambda m: f"{m}min"),
    "h and min": ("", lambda m: f"{m // 60}h {m % 60}min"),
}


def save(rows, workbook):
    if workbook:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save("stops")
    else:
        with open("stops", "w", newline="") as file:
            csv.writer(file).writerows(rows)
    return Path("stops")


def shift_and_windows(rng):
    start, length = rng.randrange(0, DAY, 30), rng.randrange(120, 690, 30)
    windows = [sorted(rng.sample(range(0, length + 1, 15), 2)) for _ in range(rng.randint(1, 4))]
    return start, length, windows


def table(rng, windows, spell, unit="", in_one_cell=False):
    ends = [[spell(time) for time in window] for window in windows]
    titles = [f"tw_start{unit}", f"tw_end{unit}"]
    if in_one_cell:
        dash = rng.choice([" - ", "\N{EN DASH}", " to "] + ["-"] * ("-" not in str(ends[0][0])))
        titles, ends = [f"window{unit}"], [[dash.join(map(str, pair))] for pair in ends]
    return [["lat", "lon", *titles], *([60, 24, *cells] for cells in ends)]


def minutes(stops):
    return [[time / 60 for time in stop.window] for stop in stops]


@pytest.mark.parametrize("spelling", [*CLOCKS, *CELLS])
def test_clock_times_come_back(spelling):
    rng, spell = random.Random(spelling), (CLOCKS | CELLS)[spelling]
    for _ in range(40):
        start, length, windows = shift_and_windows(rng)
        joined = spelling in CLOCKS and rng.random() < 0.5
        rows = table(rng, [[start + t for t in w] for w in windows], spell, in_one_cell=joined)
        path = save(rows, workbook=spelling in CELLS or rng.random() < 0.3)
        assert (
            minutes(read_stops(path, Layout(horizon=60 * length, day_start=60 * start))) == windows
        )


def test_a_window_with_pm_only_on_its_end_comes_back():
    rng = random.Random(1)
    for _ in range(200):
        start, length, windows = shift_and_windows(rng)
        cells = [f"{twelve(start + a)[:-3]}-{twelve(start + b)}" for a, b in windows]
        path = save([["lat", "lon", "window"], *([60, 24, cell] for cell in cells)], False)
        assert (
            minutes(read_stops(path, Layout(horizon=60 * length, day_start=60 * start))) == windows
        )


@pytest.mark.parametrize("origin", ["midnight", "day_start"])
@pytest.mark.parametrize("spelling", NUMBERS)
def test_numbers_come_back_or_ask_for_their_origin(caplog, spelling, origin):
    rng, (unit, spell), unasked = random.Random(spelling), NUMBERS[spelling], 0
    for _ in range(40):
        start, length, windows = shift_and_windows(rng)
        offset = start if origin == "midnight" else 0
        written = [[offset + time for time in window] for window in windows]
        path = save(table(rng, written, spell, unit, rng.random() < 0.5), rng.random() < 0.3)
        layout = Layout(horizon=60 * length, day_start=60 * start)
        assert minutes(read_stops(path, layout._replace(times_from=origin))) == windows
        caplog.clear()
        found = minutes(read_stops(path, layout))
        assert found == windows or "`times_from: midnight`" in caplog.text
        unasked += "Warning" not in caplog.text
    assert unasked > 20


def test_any_window_gives_its_own_part_of_the_day_or_a_refusal():
    rng, read = random.Random(2), 0
    for _ in range(600):
        start, length, _ = shift_and_windows(rng)
        opens, span = rng.randrange(0, DAY, 30), rng.randrange(0, DAY, 30)
        path = save(table(rng, [[opens, opens + span]], CLOCKS["24 hours"]), False)
        open_at = [t for t in range(15, length, 30) if (start + t - opens) % DAY <= span]
        try:
            [(a, b)] = minutes(read_stops(path, Layout(horizon=60 * length, day_start=60 * start)))
        except InputError:
            assert not open_at or span > DAY / 2
            continue
        assert [t for t in range(15, length, 30) if a <= t <= b] == open_at
        read += 1
    assert read > 250


SPANS = {
    **{name: lambda a, b, spell=spell: (spell(a), spell(b)) for name, spell in CLOCKS.items()},
    "PM on the end": lambda a, b: (twelve(a)[:-3], twelve(b)),
    "Uhr on the end": lambda a, b: (at(a).strftime("%H.%M"), at(b).strftime("%H.%M Uhr")),
    "single digits": lambda a, b: [f"{m % DAY // 60}:{m % 60}:0" for m in (a, b)],
    "hours": lambda a, b: (f"{a / 60:g}h", f"{b / 60:g}h"),
    "h on the end": lambda a, b: (f"{a / 60:g}", f"{b / 60:g}h"),
    "minutes": lambda a, b: (f"{a}min", f"{b}min"),
    "bare hours": lambda a, b: (f"{a % DAY / 60:g}", f"{b % DAY / 60:g}"),
}


@pytest.mark.parametrize("spelling", SPANS)
def test_a_span_is_the_same_as_a_window_and_as_a_shift(caplog, spelling):
    """Only numbers that fit the day from both origins may differ, and they get a warning."""
    rng, read = random.Random(spelling), Counter()

    def as_window(text, day):
        path = save([["lat", "lon", "window"], [60, 24, text]], False)
        return read_stops(path, Layout(horizon=day.horizon, day_start=day.start))[0].window

    def as_shift(text, day):
        [shift] = roster_of(meant_roster({text: 1}, day), day.start, day.horizon)
        return shift[:2]

    for _ in range(100):
        start, length, [(a, b), *_] = shift_and_windows(rng)
        dash = rng.choice([" - ", "\N{EN DASH}", " to ", "-"])
        text = dash.join(SPANS[spelling](start + a, start + b))
        for reader in (as_window, as_shift):
            caplog.clear()
            with suppress(InputError):
                found = reader(text, WorkingDay(60 * length, 60 * start))
                assert found == (60 * a, 60 * b) or "from midnight" in caplog.text, text
                read[reader] += 1
    dated = spelling in ("ISO", "day first", "month first")
    assert read[as_window] >= (0 if spelling == "bare hours" else 70)
    assert read[as_shift] == (0 if dated or spelling == "bare hours" else 100)
