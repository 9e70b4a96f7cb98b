"""The checker and the files, on hours, breaks, range and several loads."""

import json
from pathlib import Path

import pytest

from tests.helpers import RULE_CASES, rule_case
from vrpsa_cli import InputError, check, read_instance, read_result, write_instance, write_result
from vrpsa_cli.formats.instance_file import digest

NODES = [0, 1, 2, 1, 0, 3, 4, 3, 0]
TIMES = [0, 2, 3, 4, 6, 8, 9, 10, 12]


def plan(total, vehicle="hdv", stands=None, **route):
    """One vehicle serves both customers. `stands` has the time for which it does at each visit."""
    stands = [(stands or {}).get(visit, 0) for visit in range(9)]
    leaves = [time + sum(stands[: visit + 1]) for visit, time in enumerate(TIMES)]
    times = [leave - stand for leave, stand in zip(leaves, stands)]
    route |= {
        "vehicle": vehicle,
        "customers": [1, 2],
        "nodes": NODES,
        "times": times,
        "leaves": leaves,
    }
    routing = 12 if vehicle == "hdv" else 8.8
    costs = {"routing_cost": routing, "fixed_cost": 1, "time_cost": total - routing - 1}
    head = {"format": "vrpsa-result", "version": 1, "status": "feasible", "total_cost": total}
    return head | costs | {"routes": [route]}


def broken(instance, result):
    return {violation.rule for violation in check(instance, result)}


def rest(after, start):
    return {"break": {"after": after, "start": start}}


@pytest.mark.parametrize(
    ("after", "result", "rules"),
    [
        (9, plan(27, stands={2: 2}, **rest(1, 3)), set()),
        (9, plan(27, stands={6: 2}, **rest(2, 9)), set()),
        (12, plan(25), set()),
        (12, plan(27, stands={2: 2}, **rest(1, 3)), set()),
        (11, plan(25), {"break"}),
        (8, plan(27, stands={2: 2}, **rest(1, 3)), {"break"}),
        (8, plan(27, stands={6: 2}, **rest(2, 9)), {"break"}),
        (9, plan(26, stands={2: 1}, **rest(1, 3)), {"time"}),
        (10, plan(28, stands={2: 3}, **rest(1, 3)), {"time"}),
        (9, plan(27, stands={4: 2}, **rest(1, 6)), {"time"}),
        (9, plan(27, stands={2: 2}, **rest(0, 3)), {"break", "time"}),
    ],
)
def test_a_break_follows_a_service_and_lies_near_enough_to_both_ends(after, result, rules):
    assert broken(rule_case("break", **{"break": {"after": after, "length": 2}}), result) == rules


def test_only_an_hdv_under_the_rule_takes_a_break():
    av = plan(9.8, "av", {2: 2}, **rest(1, 3))
    assert "break" in broken(rule_case("break", fleet={"av": 1, "hdv": 0}), av)
    assert "break" in broken(rule_case("break", **{"break": None}), plan(25, **rest(1, 3)))


def test_the_longest_and_the_least_paid_day():
    free = {"break": None}
    assert broken(rule_case("break", max_duration={"hdv": 12, "av": 1}, **free), plan(25)) == set()
    assert broken(rule_case("break", max_duration={"hdv": 11.9}, **free), plan(25)) == {"duration"}
    paid = rule_case("break", min_paid={"hdv": 15}, **free)
    assert (broken(paid, plan(28)), broken(paid, plan(25))) == (set(), {"cost"})


@pytest.mark.parametrize(
    ("most", "recharge", "valid"),
    [(12, 0, True), (11, 0, False), (8, 4, True), (8, 3, False), (6, 99, True), (5.9, 99, False)],
)
def test_a_reload_gives_back_range_up_to_full(most, recharge, valid):
    instance = rule_case("recharge", range={"av": most}, recharge={"av": recharge}, reload_time=1)
    result = plan(9.8, "av", {4: 1}, reloads=[{"after": 1, "start": 6}])
    assert broken(instance, result) == (set() if valid else {"range"})
    assert broken(instance, plan(9.8, "av")) == (set() if most == 12 else {"range"})


@pytest.mark.parametrize("path", sorted(RULE_CASES.glob("*.json")), ids=lambda path: path.stem)
def test_the_new_keys_are_written_as_they_were_read(path):
    write_instance("copy.json", read_instance(path))
    given, written = (json.loads(each.read_text()) for each in (path, Path("copy.json")))
    for key in ("min_paid", "max_duration", "break", "range"):
        assert written.get(key) == given.get(key)
    assert read_instance("copy.json").customers == read_instance(path).customers
    assert digest(read_instance("copy.json")) == digest(read_instance(path))


def test_a_result_keeps_its_break():
    write_result("r.json", plan(27, stands={2: 2}, **rest(1, 3)))
    assert read_result("r.json").to_dict()["routes"][0]["break"] == {"after": 1, "start": 3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recharge": {"hdv": 2}}, "an HDV has no range to recharge"),
        ({"range": {"van": 2}}, "van"),
        ({"range": {"av": 0}}, "range"),
        ({"break": {"after": 5}}, "length"),
        ({"capacity": [2, 3]}, "1 load, but the capacity has 2"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        rule_case("break", **changes)
