"""The checker on a real fleet's rules, and how rosters are written and staffed."""

from dataclasses import replace

import pytest
from msgspec.structs import replace as changed

from tests.helpers import FLEET_CASES, fleet_case, solved, two_way
from vrpsa_cli import InputError, check
from vrpsa_cli.problem.result import Reload
from vrpsa_cli.problem.roster import periods, roster_of, roster_text


def broken(instance, result):
    return {fault.rule for fault in check(instance, result)}


def test_each_rule_of_the_fleet_is_checked():
    instance = fleet_case("reload", fleet={"av": 1, "hdv": 0})
    result = solved(instance, iterations=500)
    [route], (first, second) = result.routes, instance.customers
    closed = replace(instance.network, av_closed=frozenset([2]))
    for other, rule in (
        (replace(instance, reload_time=None), "reload"),
        (replace(instance, reload_time=instance.reload_time + 1), "time"),
        (replace(instance, network=closed), "closed"),
        (replace(instance, customers=(first._replace(needs_person=True), second)), "person"),
        (instance.with_vehicles(capacity=(0.5, 1)), "capacity"),
        (instance.with_vehicles(time_cost=(1, 0)), "cost"),
        (fleet_case("reload", roster=[[0, 3, 1]]), "budget"),
    ):
        assert rule in broken(other, result)
    for reloads, rule in (([], "capacity"), ([Reload(0, 0), *route.reloads], "reload")):
        assert rule in broken(instance, changed(result, routes=[changed(route, reloads=reloads)]))


def test_unserved_customers_must_be_allowed_listed_and_paid_for():
    instance = fleet_case("unserved")
    result = solved(instance, iterations=500)
    assert "service" in broken(replace(instance, unserved_cost=None), result)
    assert "service" in broken(instance, changed(result, unserved=[]))
    assert "service" in broken(instance, changed(result, unserved=result.unserved * 2))
    assert broken(replace(instance, unserved_cost=1), result) == {"cost"}


@pytest.mark.parametrize(
    "given",
    [
        "8:00-12:00=2, 11:00-15:00",
        "0-4h=2,3h-7h=1",
        {"8am-12:00": 2, "11:00-3:00 PM": 1},
        [[0, 14_400, 2], [10_800, 25_200, 1]],
    ],
)
def test_a_roster_has_several_spellings(given):
    roster = roster_of(roster_text(given), 8 * 3600, 28_800)
    assert roster == ((0, 14_400, 2), (10_800, 25_200, 1))
    assert [period.controllers for period in periods(roster, 9, 28_800)] == [2, 3, 1, 0]
    assert [period.controllers for period in periods(roster, 2, 28_800)] == [2, 1, 0]


@pytest.mark.parametrize("given", ["8:00", "4h-2h=1", "0-1h=-1", "17:00-19:00=1", [[0, 1]], 3])
def test_a_bad_roster_is_refused(given):
    with pytest.raises(InputError):
        roster_of(roster_text(given), 8 * 3600, 28_800)


def test_where_a_shift_ends_the_next_takes_over():
    roads = [(0, 1, 2, False), (1, 2, 2, False)]
    instance = two_way(roads, [2], horizon=8, fleet={"av": 1, "hdv": 0})
    result = solved(instance, iterations=50, roster="0-3=1,3-8=1")
    spans = [(a.controller, a.start, a.end, a.first, a.last) for a in result.controllers]
    assert spans == [(1, 0, 3, 0, 2), (2, 3, 8, 1, 4)] and result.peak_controllers == 1


def test_the_new_options_are_axes_of_a_sweep(vrpsa, write):
    axes = 'roster: ["0-6=1", "0-99=1"], reload_time: [0, 1], unserved_cost: [50]'
    keys = f"name: s\ndefaults: {{iterations: 300}}\ngrid: {{{axes}}}"
    write(
        "s.yaml",
        f"instances: [{FLEET_CASES}/reload.json]\n{keys}",
    )
    vrpsa("sweep", "s.yaml")
    report = vrpsa("report", "results/s").stdout
    assert "0-6=1" in report and "reload_time" in report
