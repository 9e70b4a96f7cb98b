"""The keys of a real fleet in a street config."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.helpers import solved
from tests.instances.streets.towns import CONFIG, STOPS
from vrpsa_cli import read_instance
from vrpsa_cli.problem.instance import AV, HDV

MAIN = "av_enabled: {classes: primary}\n"


def speeds(instance, kind):
    """The top speeds that occur, in km/h, on ordinary and on AV-enabled roads."""
    net = instance.network
    top = (net.cost / instance.road_time[kind, 0] * 3600).round(6)
    return [set(top[net.av_enabled == enabled].tolist()) for enabled in (False, True)]


def test_money_and_sizes_reach_the_instance(build):
    keys = "capacity_av: 2\ncost_per_km: 0.4\ncost_per_km_av: 0.1\ncost_per_hour_hdv: 18\n"
    town = build(more=f"{MAIN}{keys}reload_time: 10min\nunserved_cost: 7")
    assert [vehicle.capacity for vehicle in town.vehicle_types] == [2, 5]
    assert (town.av_cost_factor, town.time_cost) == ((0.25, 0.25), (0, 0.005))
    assert (town.reload_time, town.unserved_cost) == (600, 7)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", [{30}, {50}]),
        ("av_max_speed: 40", [{30}, {40}]),
        ("av_controlled_speed: 20", [{20}, {50}]),
        ("av_max_speed: 15\nav_controlled_speed: 20", [{15}, {15}]),
        ("av_max_speed: 70\ntime_factor: [0.5, 2]", [{60}, {70}]),
    ],
)
def test_speed_limits_cap_avs_alone(build, keys, expected):
    town = build(more=MAIN + keys)
    assert (speeds(town, AV), speeds(town, HDV)) == (expected, [{30}, {50}])
    assert (town.road_time[AV, 1] >= town.road_time[AV, 0]).all()


@pytest.mark.parametrize("rule", ["classes: primary", "ways: [1]", "above_speed: 49"])
def test_closing_a_road_beats_enabling_it(build, rule):
    town = build(more=f"{MAIN}av_closed: {{{rule}}}")
    fast = np.flatnonzero(town.network.cost / town.network.time * 3600 > 49)
    assert town.network.av_closed == set(fast) != set() and not town.network.av_enabled.any()
    assert solved(town, iterations=100, fleet_hdv=0).has_plan  # by the way round


def test_a_road_is_not_merged_across_the_end_of_a_closure(build):
    ways = [
        ([11, 12], "highway=residential"),
        ([12, 13, 23, 33, 32, 31, 21, 11], "highway=residential"),
    ]
    town = build(ways, more="av_enabled: {}\nav_closed: {ways: 1}")
    assert town.network.cost[list(town.network.av_closed)] == approx([0.1112] * 2, abs=1e-4)


def test_a_roster_sets_the_budget_and_two_capacities_the_capacity(town, write, vrpsa):
    town()
    config = CONFIG.replace("budget: 1\n", "").replace(
        "capacity: 5", "capacity_av: 1\ncapacity_hdv: 9"
    )
    roster = 'day_start: "8:00"\nroster: {"8:00-8:30": 2, "8:15-9:00": 1}'
    vrpsa("build-instances", write("town.yaml", config + MAIN + roster))
    built = read_instance("town")
    assert (built.budget, built.roster, built.capacity) == (3, ((0, 1800, 2), (900, 3600, 1)), 9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("capacity_av: 1\ncapacity_hdv: 2", "capacity: both kinds have a capacity of their own"),
        ("cost_per_km_av: 1\neta2: 1", "cost_per_km_av: this sets eta1 and eta2"),
        ("av_closed: {ways: 77}", "av_closed: way 77 is not a drivable way"),
        ("av_closed: {above_speed: fast}", "above_speed: expected a number"),
        ('roster: {"8:00-9:00": 1}', "'8:00' is a clock time, so the instance needs day_start"),
        ("cost_per_hour_hdv: -1", "expected a number of at least 0"),
    ],
)
def test_faulty_keys_are_refused(town, refusal, keys, message):
    assert message in refusal("build-instances", town(more=MAIN + keys))


def marked(*marks, title="Needs person"):
    rows = [f"s{n},0.002,0.003,{mark},{n} High St" for n, mark in enumerate(marks)]
    return "\n".join([f"name,lat,lon,{title},Address", "D,0.001,0.001,,", *rows])


@pytest.mark.parametrize("title", ["needs_person", "Needs a person?", "PersonRequired"])
def test_people_are_needed_where_the_list_says_so(build, title):
    town = build(stops=marked("Yes", "X", "TRUE", "1.0", "no", "", "0", "false", title=title))
    assert [c.needs_person for c in town.customers] == [True] * 4 + [False] * 4


def test_a_mark_that_is_neither_yes_nor_no_is_refused(town, refusal):
    message = refusal("build-instances", town(stops=marked("yes", "maybe")))
    assert "stop 's1': needs_person: expected yes, no or an empty cell, got 'maybe'" in message


@pytest.mark.parametrize(("title", "note"), [(None, ""), ("Address", "0 High St"), ("name", "s0")])
def test_a_note_is_kept_only_if_asked_for_and_takes_no_other_role_away(build, title, note):
    more = MAIN + (f"columns: {{note: {title}}}" if title else "")
    (customer,) = build(stops=marked("no"), more=more).customers
    assert (customer.id, customer.note) == ("s0", note)


@pytest.fixture
def days(town, write):
    def days(stops):
        town()
        write("week/mon.csv", STOPS)
        write("week/tue.csv", STOPS + "third,0.002,0.001,2\n")
        write("week/~$tue.csv", "")
        write("other/Mon.csv", STOPS)
        return write("town.yaml", CONFIG.replace("stops.csv", stops) + MAIN)

    return days


@pytest.mark.parametrize("stops", ["week/*.csv", "[week/tue.csv, week/m*.csv]"])
def test_several_lists_give_an_instance_each(days, vrpsa, stops):
    vrpsa("build-instances", days(stops))
    built = {path.stem: read_instance(path) for path in Path("instances").iterdir()}
    assert {name: (i.name, len(i.customers)) for name, i in built.items()} == {
        "town-mon": ("town-mon", 2),
        "town-tue": ("town-tue", 3),
    }


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        ("week/*.xlsx", "no file matches 'week/*.xlsx'"),
        ("[week/mon.csv, other/Mon.csv]", "would both be named 'town-Mon'"),
        ("[week/mon.csv, week/wed.csv]", "wed.csv"),
    ],
)
def test_one_faulty_day_stops_the_whole_build(days, refusal, stops, message):
    assert message in refusal("build-instances", days(stops))
    assert not list(Path().glob("instances/*"))
