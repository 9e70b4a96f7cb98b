"""What a dispatcher gets for a day with reloads, a roster and a stop that is left out."""

import csv
import json
from datetime import timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.helpers import FLEET_CASES, fleet_day


@pytest.fixture
def summary(vrpsa, write):
    write("day.json", json.dumps(fleet_day()))
    outputs = "--dispatch", "d.xlsx", "--geojson", "d.geojson", "--plot", "d.png"
    return vrpsa("solve", "day.json", "--iterations", 500, "--output", "r.json", *outputs).stdout


def test_the_summary_gives_the_cost_by_parts_and_the_work_of_each_kind(summary):
    assert "Routing cost 4.00 + fixed cost 1.00 + time cost 0.28 + unserved cost 9.00 = " in summary
    assert "1 AV: 2 trips, 2 stops, 4.4 km, 0.8 hours" in summary
    assert "roster 8:00-8:05=1,8:05-9:00=1" in summary and " a | b\n" in summary
    assert "1 unserved, needs a person (try --fleet-hdv): c" in summary


def test_the_workbook_has_a_sheet_for_each_vehicle_and_controller(summary):
    book = load_workbook("d.xlsx")
    assert book.sheetnames == [
        "Summary",
        "AV 1",
        "Controller 1",
        "Controller 2",
        "Loading",
        "Unserved",
    ]
    titles, *rows = book["AV 1"].values
    columns = dict(zip(titles, zip(*rows)))
    assert columns["Event"] == ("depart", "serve", "reload", "serve", "return")
    assert columns["On board"] == (3, 0, 2, 0, 0)
    assert columns["Start"][1] == timedelta(hours=8, minutes=10)
    assert columns["Longitude"] == (0, 0.01, 0, 0.01, 0)
    assert columns["Note"][1] == "=1+1" and book["AV 1"].cell(3, len(titles)).data_type == "s"
    assert [row[2] for row in book["Controller 1"].values] == ["Event", "on duty", "control"]
    assert book["Controller 1"]["B3"].value == timedelta(hours=8, minutes=5)


def test_the_csv_and_the_geojson_list_reloads_and_unserved_stops(summary, vrpsa):
    vrpsa("export", "day.json", "r.json", "--dispatch", "d.csv")
    events = [row["event"] for row in csv.DictReader(Path("d.csv").read_text().splitlines())]
    assert events[:5] == ["depart", "serve", "reload", "serve", "return"] and "unserved" in events
    facts = [f["properties"] for f in json.loads(Path("d.geojson").read_text())["features"]]
    points = [(f["kind"], f.get("id"), f.get("order")) for f in facts if "start" not in f]
    assert points[1:] == [
        ("stop", "a", 1),
        ("reload", None, None),
        ("stop", "b", 2),
        ("unserved", "c", None),
    ]


@pytest.mark.parametrize("figure", ["p.png", "p.html"])
def test_a_plan_that_serves_nobody_has_every_output(vrpsa, figure):
    case = FLEET_CASES / "unserved-all.json"
    outputs = "--output", "r.json", "--dispatch", "d.xlsx", "--plot", figure
    assert "2 unserved" in vrpsa("solve", case, "--iterations", 99, *outputs).stdout
    assert load_workbook("d.xlsx").sheetnames == ["Summary", "Unserved"] and Path(figure).exists()
    assert "late" in vrpsa("simulate", case, "r.json").stdout


def test_a_plan_is_replayed_with_somebody_absent(summary, vrpsa, refusal):
    def late(*roster):
        vrpsa("simulate", "day.json", "r.json", "--noise", 0, "--output", "s.json", *roster)
        return json.loads(Path("s.json").read_text())["rows"][0]["late_stops"]

    assert (late(), late("--roster", "8:05-9:00=1")) == (0, 0.5)
    both = "--roster", "8:05-9:00=1", "--controllers", 1
    assert "not both" in refusal("simulate", "day.json", "r.json", *both)
