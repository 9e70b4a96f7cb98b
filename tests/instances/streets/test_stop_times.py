import datetime
from pathlib import Path

import openpyxl
import pytest

from vrpsa_cli import InputError, read_result
from vrpsa_cli.instances.streets.stops import Layout, read_stops

MORNING = Layout(horizon=8 * 3600, day_start=8 * 3600)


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
        ("earliest,latest", ",10:00", (0, 7200)),
        ("earliest,latest", "9:30,", (5400, 28800)),
        ("earliest,latest", ",", None),
    ],
)
def test_windows(write, titles, cells, window):
    assert read(write, titles, cells)[0].window == window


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
        ("earliest,latest", ["10:00,9:30"], MORNING, "before it starts"),
        ("earliest,latest", ["2026-03-02 9:00,", "2026-03-03 9:00,"], MORNING, "dates .* differ"),
    ],
)
def test_refusals(write, titles, cells, layout, cause):
    with pytest.raises(InputError, match=f"line .*{cause}"):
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
