"""Traffic, loads, prices, hours and range in a street config, and what reaches the sheets."""

from datetime import timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pytest import approx

from tests.instances.streets.test_fleet_keys import MAIN, speeds
from tests.instances.streets.towns import CONFIG, RING
from vrpsa_cli import read_instance, read_result
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.problem.instance import AV, HDV

NAMED = [(nodes, f"{tags},name={name}") for (nodes, tags), name in zip(RING, ("Main", "Ring"))]
ORDERS = """id,lat,lon,Crates,Weight (kg),needs_person,unserved_cost,required,Name,Address
D,0.001,0.001,,,,,,,
a,0.0031,0.0025,1,20.5,yes,,yes,Ann,1 High St
b,0.002,0.003,2,3,,40,,,2 Low St
c,0.003,0.001,1,1,yes,,,Cy,
"""
LOADS = "columns: {demand: [Crates, Weight (kg)], note: [Name, Address]}\n"


@pytest.mark.parametrize(
    ("keys", "av", "hdv"),
    [
        ("speed_factor: 0.6", [{18}, {30}], [{18}, {30}]),
        ("speed_factor: {primary: 0.5}", [{30}, {25}], [{30}, {25}]),
        ("speed_factor: 0.6\nav_max_speed: 25", [{18}, {25}], [{18}, {30}]),
    ],
)
def test_traffic_slows_the_roads_before_the_caps(build, keys, av, hdv):
    town = build(more=MAIN + keys)
    assert (speeds(town, AV), speeds(town, HDV)) == (av, hdv)


def test_hours_and_ranges_reach_the_instance_with_their_units(build):
    keys = "max_duration_hdv: 9h\nmin_paid_hdv: 4h\nbreak: {after: 6h, length: 30min}\n"
    town = build(more=f"{MAIN}{keys}range_av: 50mi\nrecharge_av: 500m\ncost_per_km: 0.2")
    av, hdv = town.vehicle_types
    assert (hdv.max_duration, hdv.min_paid, town.break_rule) == (32_400, 14_400, (21_600, 1800))
    assert (av.range, av.recharge) == approx((80.4672, 0.5))
    assert town.network.length == approx(5 * town.network.cost)


def test_a_range_as_an_option_is_in_kilometres_whatever_one_costs(build, vrpsa, refusal):
    build(more=f"{MAIN}cost_per_km: 0.01")
    solve = "solve", "town", "--iterations", 100, "--fleet-hdv", 0, "--output", "r.json"
    assert "longest distance 0.9 km" in vrpsa(*solve, "--range-av", "1km").stdout
    vrpsa("check", "town", "r.json")
    assert "its range is 0.5" in vrpsa(*solve, "--range-av", "500m", code=1).stdout
    assert "takes a unit" in refusal("solve", "P-n16-k8", "--range-av", "80km")


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("min_paid_hdv: 4", "`min_paid_hdv: 4h`"),
        ("break: {after: 6h, length: 30}", "`length: 30min`"),
        ("range_av: 80000", "`range_av: 80000m`"),
    ],
)
def test_a_bare_number_that_looks_like_another_unit_gets_a_warning(town, vrpsa, keys, warning):
    assert warning in vrpsa("build-instances", town(more=MAIN + keys)).stderr


def test_names_of_streets_leave_the_hash_as_it_was(build):
    plain, text = digest(build()), Path("instances/town.json").read_text()
    assert (
        digest(named := build(NAMED)) == plain and Path("instances/town.json").read_text() == text
    )
    assert set(named.source["street_names"]) == {"Main", "Ring"}


@pytest.fixture
def grocer(town, write):
    town(NAMED, ORDERS)
    keys = "service_time: 5min\nday_start: '8:00'\nbreak: {after: 10min, length: 2min}\n"
    config = CONFIG.replace("capacity: 5", "capacity: [5, 100]").replace("budget: 1\n", "")
    return write("town.yaml", f"{config}{MAIN}{LOADS}{keys}unserved_cost: 30\nfixed_cost_av: 0")


def test_a_list_gives_loads_prices_and_notes(grocer):
    town = read_instance(grocer)
    assert [c.demand for c in town.customers] == [(1, 20.5), (2, 3), (1, 1)]
    assert town.prices[1:].tolist() == [float("inf"), 40, 30]
    assert [c.note for c in town.customers] == ["Ann, 1 High St", "2 Low St", "Cy"]


def test_solve_takes_a_config_with_one_day_and_writes_sheets_to_hand_out(grocer, vrpsa):
    outputs = (
        "--output",
        "r.json",
        "--dispatch",
        "d.xlsx",
        "--geojson",
        "d.geojson",
        "--plot",
        "p.png",
    )
    said = vrpsa("solve", grocer, "--iterations", 300, "--time-cost-hdv", "20/h", *outputs)
    assert "no budget" in said.stderr and "mean speed" in said.stdout
    vrpsa("check", grocer, "r.json")
    book, sheets = load_workbook("d.xlsx"), {}
    for sheet in book:
        titles, *rows = sheet.values
        sheets[sheet.title] = dict(zip(titles, zip(*rows)))
    assert book.active.title == "Summary" and sheets["Summary"]["Stops"] == (1, 2, None, 3)
    driver = sheets["HDV 2"]
    assert driver["Event"] == ("depart", "serve", "break", "serve", "return")
    assert driver["Needs a person"] == (None, "yes", None, "yes", None)
    assert driver["Load: Weight (kg) on board"][0] == 21.5
    assert all(time % timedelta(minutes=1) == timedelta(0) for time in driver["Start"])
    assert sheets["Loading"]["Load: Crates"] == (2, 2, 2, 1, 1)
    assert "Ring" in sheets["Controller 1"]["From"][1]
    assert read_result("r.json").routes[1].break_.after == 1
    assert '"break"' in Path("d.geojson").read_text()


def test_solve_refuses_a_config_with_several_days(grocer, write, refusal):
    write("more.csv", ORDERS)
    write("town.yaml", grocer.read_text().replace("stops.csv", "[stops.csv, more.csv]"))
    assert "several days" in refusal("solve", grocer)
