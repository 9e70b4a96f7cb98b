"""A column that is left over gets a warning if its cells could change the plan, else none."""

import re

import pytest
from pytest import approx

from tests.instances.streets.remedies import (
    BUILD,
    bring,
    column,
    hours,
    paste,
    remedies,
    total_cost,
)


def bring_columns(titles, *rows):
    lines = [f"{'ABCDEF'[at]},0,10.00{at + 1},{row}" for at, row in enumerate(rows)]
    bring("order-number-is-no-id", "\n".join([f"id,lat,lon,{titles}", *lines]))


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("demand-title-not-recognised", 6),
        ("needs-person-not-recognised", 3),
        ("rows-that-are-no-deliveries", 3),
    ],
)
def test_the_first_line_mends_the_plan_and_the_last_ends_the_warning(vrpsa, name, cost):
    bring(name)
    use, *_, drop = remedies(vrpsa(*BUILD).stderr)
    before = total_cost()
    for line, expected in ((use, cost), (drop, before)):
        bring(name)
        paste(line)
        assert "Warning" not in vrpsa(*BUILD).stderr
        assert total_cost() == approx(expected, abs=0.01) and before != approx(cost, abs=0.01)


@pytest.mark.parametrize(
    ("titles", "rows", "choice", "field", "values"),
    [
        ("Menge", ["3", '"2,5"'], 0, "demand", [3, 2.5]),
        ("Gewicht", ["3 t", "4 t"], 0, "demand", [3, 4]),
        ("Load No,paino", ["1,4", "1,5"], 0, "demand", [4, 5]),
        ("Load", ["1", "1", "2", "3"], 0, "demand", [1] * 4),
        ("Age check", ["N", "Y"], 0, "needs_person", [False, True]),
        ("Podpis", ["tak", "nie"], 0, "needs_person", [True, False]),
        ("demand,ID check", ["1,0", "1,1"], 0, "needs_person", [False, True]),
        ("Storniert", ["x", ""], 1, "id", ["B"]),
        ("Art", ["Lieferung", "Abholung", "storniert"], 0, "id", ["A"]),
        ("type", ["Pick-up", "delivery"], 0, "id", ["B"]),
        ("Status", ["A", "A", "Z"], 0, "id", ["A", "B"]),
        ("demand,Standzeit", ["1,5"], 0, "service_time", [300]),
        ("demand,von,bis", ["1,900,1030"], 0, "window", [(3600, 9000)]),
        ("demand,Aika", ["1,9-11"], 0, "window", [(3600, 10800)]),
        ("alkaa,loppuu", ["9:0:0,11:0:0"], 0, "window", [(3600, 10800)]),
    ],
)
def test_a_warning_has_a_line_that_works(vrpsa, titles, rows, choice, field, values):
    bring_columns(titles, *rows)
    paste(remedies(vrpsa(*BUILD).stderr)[choice])
    vrpsa(*BUILD)
    assert column(field) == values


@pytest.mark.parametrize(
    "cells",
    [
        ["2026-03-02T14:00:00Z", "2026-03-02T15:00:00Z"],
        ["2 March 2026 14:00", "2 March 2026 15:00"],
        ["before 14:00", "any"],
        ["morning", "afternoon"],
        ["14時", ""],
    ],
)
def test_times_that_cannot_be_read_get_a_warning(vrpsa, cells):
    bring_columns("start_time", *cells)
    said = vrpsa(*BUILD).stderr
    assert "'start_time' seems to hold times" in said
    paste(*remedies(said))
    assert "Warning" not in vrpsa(*BUILD).stderr


def test_times_with_an_offset_are_local(vrpsa):
    bring("unreadable-windows-vanish")
    assert "Warning" not in vrpsa(*BUILD).stderr and hours() == [(14, 15)]


def test_names_addresses_phone_numbers_and_remarks_are_quiet(vrpsa):
    bring_columns(
        "Name,Street,House no,PLZ,Ville,State,Puhelin,Mobile,E-mail,Remarks,Kunde,Tour,Driver",
        "Ann Lee,12 Main St,12,10115,Lyon,NY,0401234567,+1 555 0100,,Ring after 14:00,4711,1,Jo",
        "Bo May,3 May Road,3a,10117,Lyon,NY,401234568,030-12-34,b@b.org,pick up the key,4712,1,Jo",
        "No Limits,Am Markt 5,5,20095,Nice,NJ,5551234567,06.12.34.56.78,,no,4890,2,Al",
        "Total,1-3 High St,1,20095,Nice,NJ,,(555) 010-9999,,2nd floor,5003,2,Al",
    )
    assert "Warning" not in vrpsa(*BUILD).stderr and column("demand") == [1] * 4


def test_the_number_of_an_order_is_its_id(vrpsa):
    bring("order-number-is-no-id")
    assert "Warning" not in vrpsa(*BUILD).stderr and column("id") == ["2", "1"]


@pytest.mark.parametrize(
    ("titles", "row", "pairs"),
    [
        (None, None, {(9, 11)}),
        ("A from,B from,A to,B to", "9:00,13:00,11:00,15:00", {(9, 11), (13, 15)}),
        ("auf 1,zu 1,auf 2,zu 2", "9:00,11:00,13:00,15:00", {(9, 11), (13, 15)}),
        ("earliest,latest,von 2,bis 2", "9:00,11:00,13:00,15:00", {(13, 15)}),
        ("earliest,latest,x,Shop closes", "9:00,11:00,,15:00", {(8, 15)}),
    ],
)
def test_only_columns_that_belong_together_are_paired(vrpsa, titles, row, pairs):
    bring_columns(titles, row) if titles else bring("advice-pairs-wrong-times")
    found = set()
    for line in re.findall(r"To use it: `([^`]+)`", vrpsa(*BUILD).stderr):
        paste(line)
        vrpsa(*BUILD)
        found.update(hours())
    assert found == pairs


def test_a_choice_between_two_windows_offers_each_whole(vrpsa, refusal):
    bring_columns("tw_start_1,tw_end_1,tw_start_2,tw_end_2", "9:00,11:00,13:00,15:00")
    for line, window in zip(remedies(refusal(*BUILD)), [(9, 11), (13, 15)], strict=True):
        paste(line)
        vrpsa(*BUILD)
        assert hours() == [window]


@pytest.mark.parametrize(
    "stops",
    [
        None,
        'id,Sijainti\nA,"(0.0, 10.009)"',
        "id;GPS\nA;0,0 10,009",
        'id,"lon,lat"\nA,"10.009,0"',
        "id,WKT\nA,POINT (10.009 0)",
    ],
)
def test_a_position_may_stand_in_one_cell(vrpsa, stops):
    bring("refusal-without-remedy", stops)
    assert "Warning" not in vrpsa(*BUILD).stderr and total_cost() == approx(3, abs=0.01)


@pytest.mark.parametrize(
    ("stops", "field", "value"),
    [
        ("lat,lon,service\n0,10.009,Express", "service_time", None),
        ("lat,lon,load\n0,10.009,frozen", "demand", 1),
        ("lat,lon,dwell\n0,10.009,4", "service_time", 240),
        ("lat,lon,dwell\n0,10.009,4:30", "service_time", 270),
        ("lat,lon,window\n0,10.009,9-11", "window", (3600, 10800)),
        ("lat,lon,window\n0,10.009,0900-1130", "window", (3600, 12600)),
        ("lat,lon,ready time,due time\n0,10.009,540,660", "window", (3600, 10800)),
        ("id,Breite,Länge\nA,0.000,10.009", "id", "A"),
        ('id,drop,pickup\nA,"0,10.009","0,10.001"', "id", "A"),
    ],
)
def test_a_refusal_has_a_line_that_works(vrpsa, refusal, stops, field, value):
    bring("refusal-without-remedy", stops)
    paste(remedies(refusal(*BUILD))[0])
    vrpsa(*BUILD)
    assert column(field) == [value] and total_cost() == approx(3, abs=0.01)


def test_the_config_gives_the_order_of_a_position(vrpsa):
    bring("refusal-without-remedy", 'id,at\nA,"[10.009, 0]"')
    paste("columns: {position: {title: at, unit: lonlat}}")
    vrpsa(*BUILD)
    assert total_cost() == approx(3, abs=0.01)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("skip: {state: [cancelled]}", "there is no column 'state'"),
        ("skip: [cancelled]", "expected the cells for each title"),
        ("skip: {status: [OPEN, Cancelled]}", "there are no stops"),
        ("columns: {demand: {title: demand, unit: kg}}", "only service_time"),
    ],
)
def test_bad_choices_are_refused(refusal, line, cause):
    bring("rows-that-are-no-deliveries")
    paste(line)
    assert cause in refusal(*BUILD)


def test_json_as_stops_gets_one_short_line(refusal):
    bring(
        "order-number-is-no-id", str([{"lat": 1, "lon": n} for n in range(999)]).replace("'", '"')
    )
    assert len(said := refusal(*BUILD)) < 150 and "CSV or .xlsx" in said


@pytest.mark.parametrize(("title", "cells"), [("delivery", "3 5"), ("Order", "9:00 10:00")])
def test_amounts_and_times_are_not_swallowed_as_ids(vrpsa, title, cells):
    rows = [f"0,10.001,{cell}" for cell in cells.split()]
    bring("order-number-is-no-id", "\n".join([f"lat,lon,{title}", *rows]))
    assert f"Warning: {title!r} holds" in vrpsa(*BUILD).stderr and column("id") == ["1", "2"]
