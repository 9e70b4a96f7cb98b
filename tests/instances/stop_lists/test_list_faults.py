"""Stop lists as people bring them, and the remedies that messages offer for them."""

import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.helpers import FAULTS, solved
from tests.instances.streets.remedies import BUILD, bring, column, hours, paste, remedies
from tests.instances.streets.towns import read_stops
from vrpsa_cli import InputError, read_instance


@pytest.mark.parametrize(
    ("name", "windows"),
    [
        ("window-minutes-since-midnight", [(9, 11)]),
        ("window-clock-written-with-h", [(9, 11)]),
        ("depot-hours-remedy-fails", [(9, 11)]),
        ("window-pm-only-on-its-end", [(13, 15)]),
        ("window-all-day-in-late-shift", [(16, float("inf"))]),
        ("window-closes-after-midnight", [(16, 24)]),
        ("night-shift-over-two-dates", [(23, 25)]),
        ("window-columns-not-recognised", [(9, 9.5)]),
        ("crates-ignored", [(9, 11), (12, 14)]),
        ("xlsx-merged-cells", [(14, 15)] * 3),
    ],
)
def test_windows(vrpsa, name, windows):
    bring(name)
    assert "Warning: w" not in vrpsa(*BUILD).stderr
    assert hours() == windows


@pytest.mark.parametrize(
    ("name", "field", "values", "said"),
    [
        ("crates-ignored", "demand", [30, 30], "'Crates' as demand"),
        ("weight-beats-crates", "demand", [3, 5], "'Weight (kg)' could also be the demand"),
        ("id-taken-from-tour-column", "id", ["A", "B"], "'Site' as id"),
        ("customer-beats-order-no", "id", ["1001", "1002"], "'Order No' as id"),
        ("total-row", "demand", [3, 5], "skipping line 4 (a total)"),
        ("xlsx-service-time-read-as-hours", "service_time", [330], "as service_time"),
        ("xlsx-filtered-rows", "id", ["A", "B", "C"], "has 1 hidden row,"),
    ],
)
def test_columns_and_rows(vrpsa, name, field, values, said):
    bring(name)
    assert said in vrpsa(*BUILD).stderr
    assert column(field) == values


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("hour-window", "write it like 9:00-11:00"),
        ("night-shift-window-outside-shift", "lies outside the day from 22:00 to 6:00"),
        ("depot-id-mismatch", "no row has the depot's id 'Depot'; did you mean 'depot'?"),
        ("xlsx-formula-without-value", "open the workbook in a spreadsheet program, and save it"),
        ("stops-ods", "save it as .xlsx or CSV"),
    ],
)
def test_refusals(refusal, name, cause):
    bring(name)
    assert cause in refusal(*BUILD)


def test_the_build_says_what_it_understood_and_the_horizon_may_be_a_clock_time(vrpsa):
    bring("clock-horizon")
    line = "5 stops, total demand 15, 4 windows from 8:30 to 14:45; day from 8:00 to 15:00"
    assert line in vrpsa(*BUILD).stdout
    instance = read_instance("town")
    assert instance.horizon == 7 * 3600
    assert solved(instance, horizon="4:30 PM", iterations=50).parameters["horizon"] == 8.5 * 3600
    with pytest.raises(InputError, match="not after day_start; write a duration"):
        solved(instance, horizon="7:00")


def test_an_open_end_follows_the_horizon_through_every_output(vrpsa):
    bring("window-open-end-frozen")
    vrpsa(*BUILD)
    outputs = "--dispatch", "d.csv", "--geojson", "g.json", "--plot", "p.html", "--output", "r.json"
    vrpsa("solve", "town", "--horizon", "3h", "--iterations", 200, *outputs)
    vrpsa("plot", "town", "r.json", "--output", "p.svg")
    assert json.loads(Path("r.json").read_text())["routing_cost"] == approx(1.3343, abs=1e-4)
    assert ",8:50:00,\n" in Path("d.csv").read_text() and "latest" not in Path("g.json").read_text()


def test_a_row_of_units_is_skipped_and_gives_the_units(vrpsa):
    bring(
        "total-row",
        "id,lat,lon,weight,service\n,\N{DEGREE SIGN},deg,(kg),min\nA,-20.457,-54.5755,3,2",
    )
    assert "skipping line 2 (units)" in vrpsa(*BUILD).stderr
    assert column("service_time") == [120]


def test_a_stop_without_a_position_is_never_skipped(refusal):
    bring("total-row", "id,lat,lon\nA,,\nTotal Fuel,-20.457,-54.5755")
    assert "stop 'A'" in refusal(*BUILD)


def test_the_advice_on_positions_picks_the_delivery(vrpsa, refusal):
    bring("advice-picks-pickup-columns")
    paste(*remedies(refusal(*BUILD)))
    vrpsa(*BUILD)
    assert solved(read_instance("town"), iterations=50).routing_cost == approx(1.3343, abs=1e-4)


@pytest.mark.parametrize(
    ("titles", "rows", "field", "values"),
    [
        ("weight,volume", ["3,4"], "demand", [3]),
        ("id,x", ["a,7", "a,8"], "id", ["7", "8"]),
        ("id,x", ["a,7", "a,7"], "id", ["1", "2"]),
        ("window,earliest", ["9:00-10:00,11:00"], "window", [(10800, float("inf"))]),
        ("tw_start_min,tw_end_min", ["420,540", "660,720"], "window", [(0, 3600), (10800, 14400)]),
    ],
)
def test_a_refusal_offers_a_line_that_works(vrpsa, refusal, titles, rows, field, values):
    bring(
        "window-pm-only-on-its-end",
        "\n".join([f"lat,lon,{titles}", *(f"0,10.006,{r}" for r in rows)]),
    )
    paste(remedies(refusal(*BUILD))[0])
    vrpsa(*BUILD)
    assert column(field) == values


@pytest.mark.parametrize(
    ("titles", "row", "field", "value"),
    [
        ("Crates,Weight [kg]", "3,4", "demand", 4),
        ("von,bis", "9:00,9:30", "window", (3600, 5400)),
        ("first,second", "9:00,9:30", "window", (3600, 5400)),
        ("earliest,Promised: time", "9:00,9:30", "window", (3600, 5400)),
        ("earliest,Zeitfenster", "8:30,9:00-9:30", "window", (3600, 5400)),
        ("Standzeit", "4min", "service_time", 240),
        ("tw_start_min,tw_end_min", "540,570", "window", (3600, 5400)),
    ],
)
def test_a_warning_offers_a_line_that_works(vrpsa, titles, row, field, value):
    bring("window-pm-only-on-its-end", f"nr,lat,lon,{titles}\nA,0,10.006,{row}")
    paste("columns: {id: nr}")
    paste(remedies(vrpsa(*BUILD).stderr)[0])
    vrpsa(*BUILD)
    assert (column("id"), column(field)) == (["A"], [value])


def test_a_warning_can_be_answered_with_no(vrpsa):
    bring("window-pm-only-on-its-end", "lat,lon,ordered\n0,10.006,2026-03-01 17:45")
    paste(remedies(vrpsa(*BUILD).stderr)[-1])
    assert "Warning" not in vrpsa(*BUILD).stderr and column("window") == [None]


@pytest.mark.parametrize(("choice", "ids"), [(0, ["B", "C"]), (1, ["A", "B", "C"])])
def test_hidden_rows_are_skipped_or_kept(vrpsa, choice, ids):
    bring("xlsx-filtered-rows")
    paste("columns: {ignore: status}")
    paste(remedies(vrpsa(*BUILD).stderr)[choice])
    assert "Warning" not in vrpsa(*BUILD).stderr and column("id") == ids


@pytest.mark.parametrize(
    "rows",
    [
        "earliest,latest\nD,0,10,8:30,16:00\nA,0,10.006,9:00,11:00",
        "tw_start_min,tw_end_min\nD,0,10,510,960\nA,0,10.006,540,660",
        "tw_start_min,tw_end_min\nD,0,10,0,400\nA,0,10.006,60,180",
    ],
)
def test_the_advice_on_the_depots_hours_works(vrpsa, refusal, rows):
    bring("depot-hours-remedy-fails", f"id,lat,lon,{rows}")
    paste(*remedies(refusal(*BUILD)))
    vrpsa(*BUILD)
    assert hours() == [(9, 11)]


@pytest.mark.parametrize(("old", "new"), [("9-11", "9:00-11:00"), ("window", "window h")])
def test_the_advice_on_bare_hours_works(vrpsa, old, new):
    bring("hour-window", (FAULTS / "hour-window" / "stops.csv").read_text().replace(old, new))
    vrpsa(*BUILD)
    assert hours() == [(9, 11)]


@pytest.mark.parametrize(
    ("stops", "lines"),
    [
        ("Y,X\n0,10.006", []),
        ("id,site,lat,lon\n1,D,0,10\n2,A,0,10.006", ["depot: D"]),
    ],
)
def test_the_advice_on_unknown_columns_works(vrpsa, refusal, stops, lines):
    bring("window-pm-only-on-its-end", stops)
    paste(*lines)
    paste(*remedies(refusal(*BUILD)))
    assert "1 stop," in vrpsa(*BUILD).stdout


def test_clock_times_ask_for_a_start_of_the_day(vrpsa, refusal):
    bring("window-pm-only-on-its-end")
    Path("town.yaml").write_text(Path("town.yaml").read_text().replace("day_start", "note"))
    paste(*remedies(refusal(*BUILD)))
    vrpsa(*BUILD)
    assert hours() == [(13, 15)]


def test_a_demand_above_the_capacity_is_warned_of(vrpsa):
    bring("weight-beats-crates")
    paste("columns: {demand: Weight (kg)}")
    assert "no vehicle can carry the demand of 1 stop: 'B' has 58" in vrpsa(*BUILD).stderr


@pytest.mark.parametrize(("stored", "latest"), [("0.395833333333", 9.5), ("0", None)])
def test_a_formula_counts_once_it_is_computed(vrpsa, refusal, stored, latest):
    """Some writers store 0 for a formula that they leave to the next program."""
    bring("xlsx-formula-without-value")
    with zipfile.ZipFile("stops.xlsx") as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile("stops.xlsx", "w") as new:
        for name, text in parts.items():
            new.writestr(name, re.sub(r"</f><v ?(/>|></v>)", f"</f><v>{stored}</v>", text))
    if latest is None:
        assert "never been computed" in refusal(*BUILD)
    else:
        vrpsa(*BUILD)
        assert hours() == [(9, latest)]


def test_a_merged_demand_is_ambiguous():
    book = openpyxl.Workbook()
    for row in (["lat", "lon", "demand"], [60, 24, 6], [61, 24]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save("s.xlsx")
    with pytest.raises(InputError, match="row 3: the demand is merged"):
        read_stops(Path("s.xlsx"))


def test_too_many_rows_are_refused_with_the_limit_alone(write):
    with pytest.raises(
        InputError, match=r"s.csv: the number of customers is above the limit of 10,000$"
    ):
        read_stops(write("s.csv", "lat,lon\n" + "1,2\n" * 120_000))


def test_messages_use_the_clock(vrpsa):
    bring(
        "clock-horizon",
        "id,lat,lon,window\ndepot,-20.46,-54.58,\nA,-20.4571,-54.5755,8:00-8:00:10\n",
    )
    vrpsa(*BUILD)
    said = vrpsa("solve", "town", code=1).stdout
    assert re.search(r"arrives at 8:0\d:\d\d, after its window ends at 8:00:10", said)


def test_a_total_of_every_column_is_skipped(write):
    path = write("s.csv", "id,lat,lon,demand\na,20,30,1\nTotal,21,31,2\nTotal:,41,61,3\n")
    assert [stop.id for stop in read_stops(path)] == ["a", "Total"]
