import datetime
import math
from pathlib import Path

import openpyxl
import pytest

from tests.instances.streets.towns import read_stops
from vrpsa_cli import InputError, read_result
from vrpsa_cli.instances.stop_lists.stops import Layout

MORNING = Layout(horizon=8 * 3600, day_start=8 * 3600)
NIGHT = Layout(horizon=8 * 3600, day_start=22 * 3600)


def read(write, titles, *cells, layout=MORNING):
    rows = [f"{at},60,24,1,{row}" for at, row in enumerate(cells)]
    return read_stops(write("s.csv", "\n".join([f"id,lat,lon,demand,{titles}", *rows])), layout)


@pytest.mark.parametrize(
    ("title", "cell", "seconds"),
    [
        ("service_min", "3", 180),
        ("Service (s)", "90", 90),
        ("service", "3min", 180),
        ("service_time", "00:03:00", 180),
        ("service_min", "", None),
        ("service_min", "2:30", 150),
        ("service (h)", "1:30", 5400),
        ("service", "1h30", 5400),
    ],
)
def test_service_times(write, title, cell, seconds):
    assert read(write, title, cell)[0].service_time == seconds


@pytest.mark.parametrize(
    ("titles", "cells", "window"),
    [
        ("earliest,latest", "9:30,2:15 PM", (5400, 22500)),
        ("tw_start_min,tw_end_min", "90,120", (5400, 7200)),
        ("time_window_start,time_window_end", "09:30:00,10:00:00", (5400, 7200)),
        ("earliest,latest", "2026-03-02 09:30,2026-03-02T10:00", (5400, 7200)),
        ("start_time,end_time", "9:0:0,10:30:0", (3600, 9000)),
        ("start_time,end_time", "2026-03-02T09:00:00-05:00,2026-03-02T10:00+0100", (3600, 7200)),
        ("slot", "2026-03-02 09:00:00-11:00", (3600, 10800)),
        ("earliest,latest", ",10:00", (0, 7200)),
        ("earliest,latest", "9:30,", (5400, math.inf)),
        ("earliest,latest", ",", None),
        ("window", "11:00-1:00 PM", (10800, 18000)),
        ("window", "9-11am", (3600, 10800)),
        ("window", "11 a.m. to 2", (10800, 21600)),
        ("window", "08h30 - 10h", (1800, 7200)),
        ("window", "9-11 Uhr", (3600, 10800)),
        ("window", "9:00-noon", (3600, 14400)),
        ("window", "2026-03-02 9:00-11:00", (3600, 10800)),
        ("window", "0:00-24:00", (0, 57600)),
        ("start_time,end_time", "9:00,9:30", (3600, 5400)),
        ("delivery_start,delivery_end", "9:00,9:30", (3600, 5400)),
        ("Open_From,Open_To", "9:00,9:30", (3600, 5400)),
        ("Opening hours", "9:00-", (3600, math.inf)),
        ("Opening hours", "9:00-9:30", (3600, 5400)),
        ("from,to,due_date", "Oslo,Bergen,2026-03-02", None),
    ],
)
def test_windows(write, titles, cells, window):
    assert read(write, titles, cells)[0].window == window


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ("23:00,1:00", (1, 3)),
        ("1:00,3:00", (3, 5)),
        ("21:00,23:00", (0, 1)),
        ("5:00,7:00", (7, 9)),
        ("23:00,25:00", (1, 3)),
        ("0:00,23:59", (0, math.inf)),
        ("21:00,", (0, math.inf)),
        (",7:00", (0, 9)),
        ("31/12/2026 23:00,01/01/2027 1:00", (1, 3)),
        ("3/2/2026 11:00 PM,3/3/2026 1:00 AM", (1, 3)),
    ],
)
def test_windows_in_a_night_shift(write, cells, window):
    [stop] = read(write, "earliest,latest", cells, layout=NIGHT)
    assert stop.window == tuple(3600 * hours for hours in window)


@pytest.mark.parametrize(
    ("cells", "first", "said"),
    [
        (["540,660", "0,1440"], (60, 180), "count from midnight, as"),
        (["60,120"], (60, 120), "count from day_start, as"),
        (["480,480"], (480, 480), "either way"),
        (["420,600"], (420, 600), "Neither way"),
    ],
)
def test_numbers_count_from_where_they_fit_the_day(write, caplog, cells, first, said):
    caplog.set_level("INFO", "vrpsa")
    stops = read(write, "tw_start_min,tw_end_min", *cells)
    assert stops[0].window == (60 * first[0], 60 * first[1]) and said in caplog.text


@pytest.mark.parametrize(
    ("title", "shown", "form", "seconds", "warned"),
    [
        ("Service (min)", (5, 30), "h:mm", 330, False),
        ("Service (h)", (1, 30), "h:mm", 5400, False),
        ("Service (min)", (0, 5), "h:mm", 300, True),
        ("Service", (0, 5), "h:mm", 300, False),
        ("Service", (0, 5, 30), "mm:ss", 330, False),
        ("Service", (5, 30), "h:mm:ss", 19800, True),
    ],
)
def test_a_service_time_in_a_time_cell(caplog, title, shown, form, seconds, warned):
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon", title])
    book.active.append([60, 24, datetime.time(*shown)])
    book.active["C2"].number_format = form
    book.save("s.xlsx")
    assert read_stops(Path("s.xlsx"))[0].service_time == seconds
    assert ("Warning" in caplog.text) == warned


def test_time_cells_of_a_workbook():
    book, at = openpyxl.Workbook(), datetime.time
    book.active.append(["id", "lat", "lon", "service", "earliest", "latest"])
    book.active.append([1, 60, 24, datetime.timedelta(minutes=3), at(9, 30), at(10)])
    book.save("s.xlsx")
    [stop] = read_stops(Path("s.xlsx"), MORNING)
    assert (stop.service_time, stop.window) == (180, (5400, 7200))


@pytest.mark.parametrize(
    ("titles", "cells", "layout", "cause"),
    [
        ("service", ["3"], MORNING, "has no unit"),
        ("earliest,latest", ["9:30,10:00"], Layout(horizon=3600), "needs day_start"),
        ("earliest,latest", ["10:00,9:30"], MORNING, "line 2: .*before it starts"),
        ("window", ["11:00-1:00"], MORNING, "before it starts"),
        ("window", ["5:00-7:00"], MORNING, "outside the day from 8:00 to 16:00"),
        ("window", ["3:00-1:00"], NIGHT, "before it starts"),
        ("window", ["5:00-23:00"], NIGHT, "twice; keep one part, such as 22:00-23:00"),
        ("latest", ["21:00"], NIGHT, "outside the day"),
        ("service", ["5:30"], MORNING, "ambiguous"),
        ("earliest,latest", ["2026-03-02 9:00,2026-03-04 9:00"], MORNING, "dates .* differ"),
        ("latest", ["2026-03-02 9:00", "2026-03-03 9:00", "9:00"], MORNING, "line 4: .* no date"),
        ("latest", ["2026-03-02T09:00:00Z"], MORNING, "in UTC; write it in local time"),
    ],
)
def test_refusals(write, titles, cells, layout, cause):
    with pytest.raises(InputError, match=cause):
        read(write, titles, *cells, layout=layout)


def test_a_day_runs_from_the_config_to_clock_times_in_every_output(build, vrpsa, tmp_path):
    stops = "id,lat,lon,demand,earliest,latest\nD,0.001,0.001,,,\na,0.001,0.003,1,8:05,8:06\n"
    day = 'av_enabled: {classes: primary}\nday_start: "8:00"\nservice_time: 2min\nhandover: 20s'
    instance = build(stops=stops, more=day)
    assert (instance.waiting, instance.handover, instance.customers[0].service_time) == (
        True,
        20,
        120,
    )
    outputs = (
        "--output",
        "r.json",
        "--dispatch",
        "r.csv",
        "--geojson",
        "r.geojson",
        "--plot",
        "r.svg",
    )
    assert " to 8:07:" in vrpsa("solve", "town", "--iterations", 50, *outputs).stdout
    assert read_result("r.json").routes[0].starts == [300]
    assert "8:05:00,8:07:00,8:05:00,8:06:00" in (tmp_path / "r.csv").read_text()
