import json

from tests.helpers import CASES, FAULTS, case, document
from vrpsa_cli import check, read_result

OWN_RULES = CASES / "no-plan.json", FAULTS / "solvers" / "own-rules.result.json"


def test_every_change_to_the_instance_is_listed(vrpsa):
    said = vrpsa("check", *OWN_RULES).stdout
    assert "eta1 0.01 instead of 0.5" in said and "eta2 0.01 instead of 1.2" in said
    assert "time_factor 0.01 to 1 instead of 1 to 1" in said


def test_strict_judges_by_the_instance_alone(vrpsa):
    assert "Invalid" in vrpsa("check", "--strict", *OWN_RULES, code=1).stdout
    result = read_result(OWN_RULES[1])
    assert check(case("no-plan"), result) == [] != check(case("no-plan"), result, strict=True)


def test_only_overrides_change_the_instance(vrpsa, write):
    vrpsa("solve", CASES / "delay.json", "--iterations", 200, "--output", "r.json")
    edited = write("edited.json", json.dumps(document(budget=0)))
    said = vrpsa("check", edited, "r.json", code=1).stdout
    assert "budget 1 instead of 0" in said and "Invalid under budget 0" in said
    assert {v.rule for v in check(case(budget=0), read_result("r.json"))} == {"budget"}
    vrpsa("solve", edited, "--budget", 1, "--iterations", 200, "--output", "r.json")
    assert "Valid under budget 1" in vrpsa("check", edited, "r.json").stdout
