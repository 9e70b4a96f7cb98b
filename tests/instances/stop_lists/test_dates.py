"""One export that holds several days."""

import datetime
import json
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.instances.streets.remedies import BUILD, bring, paste, remedies, total_cost
from vrpsa_cli import read_instance, size

NAME, DAYS = "several-days-in-one-list", ["town-2026-03-02", "town-2026-03-03"]


def built():
    names = sorted(path.stem for path in Path("instances").glob("*.json"))
    return {name: [each.id for each in read_instance(name).customers] for name in names}


def test_each_date_is_an_instance(vrpsa):
    bring(NAME)
    assert "Warning" not in vrpsa(*BUILD).stderr
    assert list(built()) == DAYS and list(map(total_cost, DAYS)) == approx([102, 102], abs=0.01)


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Date", "02/03/2026", "03/03/2026"),
        ("Date", "3/2/26", "3/3/26"),
        ("Lieferdatum", "02.03.2026", "3.3.2026"),
        ("Fecha de entrega", "2-Mar-26", "3-Mar-26"),
        ("DeliveryDay", '"Monday, March 2, 2026"', '"Tuesday, March 3, 2026"'),
        ("Delivery date", "46083", "46084"),
        ("date", "20260302", "20260303"),
        ("date", "2026-03-02 00:00:00", "2026-03-03T00:00:00Z"),
        ("order date,delivery date", "2026-02-01,2026-03-02", "2026-02-05,2026-03-03"),
        ("window", "2026-03-02 9:00-11:00", "2026-03-03 9:00-11:00"),
    ],
)
def test_dates_have_many_spellings_and_an_id_may_return(vrpsa, title, first, second):
    bring(NAME, f"id,lat,lon,{title}\nA,0,10.009,{second}\nA,0,10.001,{first}\nB,0,10.002,{first}")
    assert "Warning" not in vrpsa(*BUILD).stderr
    assert built() == dict(zip(DAYS, (["A", "B"], ["A"])))


@pytest.mark.parametrize("depot_dates", [[None], [2, 3]])
def test_a_workbook_has_one_depot_or_one_a_day(vrpsa, depot_dates):
    bring(NAME)
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "Date"])
    for name, day in [("A", 2), ("B", 3), *(("D", day) for day in depot_dates)]:
        book.active.append([name, 0, 10, day and datetime.date(2026, 3, day)])
    book.save("s.xlsx")
    paste("stops: s.xlsx", "depot: D")
    assert "Warning" not in vrpsa(*BUILD).stderr and built() == dict(zip(DAYS, (["A"], ["B"])))


@pytest.mark.parametrize(
    ("titles", "rows", "names"),
    [
        ("made,wanted", ["2026-03-01,2026-03-02", "2026-03-01,2026-03-03"], DAYS),
        ("Päivämäärä", ["2. maaliskuuta 2026", "3. maaliskuuta 2026"], None),
        ("day", ["1", "2"], ["town-1", "town-2"]),
        ("when", ["Mon", "Tue"], ["town-Mon", "town-Tue"]),
    ],
)
def test_doubtful_dates_get_a_warning_with_a_line_that_works(vrpsa, titles, rows, names):
    bring(NAME, f"id,lat,lon,{titles}\nA,0,10.009,{rows[0]}\nB,0,10.001,{rows[1]}")
    paste(remedies(vrpsa(*BUILD, "--output", "before").stderr)[0])
    assert "Warning" not in vrpsa(*BUILD).stderr
    assert list(built().values()) == [["A"], ["B"]] and names in (None, list(built()))


def test_one_day_keeps_its_name_whatever_the_dates_of_its_orders(vrpsa):
    bring(NAME, "lat,lon,ordered,delivery date\n0,10,1.3.26,9.3.26\n0,10,2.3.26,9.3.26")
    assert "Warning" not in vrpsa(*BUILD).stderr and list(built()) == ["town"]


def test_a_night_is_one_day_on_two_dates(vrpsa):
    times = "2026-03-02 23:00", "2026-03-03 1:00", "2026-03-03 23:00"
    bring(NAME, "\n".join(["lat,lon,latest", *(f"0,10.001,{time}" for time in times)]))
    paste('day_start: "22:00"')
    vrpsa(*BUILD)
    assert built() == dict(zip(DAYS, (["1", "2"], ["1"])))
    Path("stops.csv").write_text("lat,lon,date\n0,10,2026-03-02\n0,10,2026-03-03")
    said = vrpsa(*BUILD)
    assert "holds several dates" in said.stderr and "town.json: 2 stops" in said.stdout


def test_a_row_without_a_date_is_refused_with_a_line_that_works(vrpsa, refusal):
    bring(NAME, "id,lat,lon,date\nA,0,10,2026-03-02\nC,0,10,\nB,0,10,2026-03-03")
    paste(*remedies(refusal(*BUILD)))
    vrpsa(*BUILD)
    assert built() == dict(zip(DAYS, (["A"], ["B"])))


def test_size_gives_the_same_answer_as_for_a_file_a_day():
    bring(NAME)
    paste("fleet_av: 1")
    header, *rows = Path("stops.csv").read_text().splitlines()
    for date, row in zip(("2026-03-02", "2026-03-03"), rows, strict=True):
        Path(f"{date}.csv").write_text(f"{header}\n{row}")
    size("town.yaml", shift_cost=10, iterations=50, output="one")
    paste("stops: 2026*.csv")
    size("town.yaml", shift_cost=10, iterations=50, output="each")
    one, each = (json.loads(Path(name, "sizing.json").read_text()) for name in ("one", "each"))
    assert one == each and one["rows"][one["recommended"]]["saving"] == approx(100, abs=0.01)
