"""Reports never pass off old, partial or mixed results as whole."""

import csv
import json
from pathlib import Path

import pytest
from msgspec.structs import replace

from tests.helpers import case, document, solved
from tests.instances.streets.remedies import bring
from vrpsa_cli import read_result, write_result
from vrpsa_cli.problem.result import Result

CONFIG = "instances: a.json\ndefaults: {iterations: 50}\ngrid: {seed: %s}"


@pytest.fixture
def swept(write, vrpsa):
    def swept(seeds="1", **changes):
        write("a.json", json.dumps(document(**changes)))
        vrpsa("sweep", write("s.yaml", CONFIG % seeds), "--output", "out")
        return [Path("out", name) for name in Path("out/sweep.manifest").read_text().split()]

    return swept


def without_plan(path, **changes):
    old = read_result(path)
    kept = {name: getattr(old, name) for name in ("instance", "parameters", "versions")}
    write_result(path, Result(status="no_solution", **kept, **changes))


@pytest.mark.parametrize("state", ["failed", "missing"])
def test_a_stale_result_never_stands_in_for_a_run(swept, vrpsa, state):
    swept()
    [new] = swept(horizon=50)
    if state == "failed":
        without_plan(new, failed=True)
    else:
        new.unlink()
    tables = json.loads(vrpsa("report", "out", "--format", "json").stdout)
    assert list(tables) == ["runs", "problems"]
    assert tables["runs"]["rows"][0]["runs"] == tables["runs"]["rows"][0][state] == 1


def test_a_cell_says_how_many_seeds_found_a_plan(swept, vrpsa):
    for number, path in enumerate(swept("[1, 2, 3, 4, 5, 6]")[:3]):
        without_plan(path, failed=number == 0)
    assert "12.8 (3 of 6)" in vrpsa("report", "out", "--table", "costs").stdout
    row = json.loads(vrpsa("report", "out", "--format", "json").stdout)["costs"]["rows"][0]
    assert (row["search"], row["runs with a plan"]) == (pytest.approx(12.8), "search: 3 of 6")


def test_mixed_versions_are_named(swept, vrpsa):
    first, _ = swept("[1, 2]")
    assert "mix" not in vrpsa("report", "out").stdout
    write_result(first, replace(read_result(first), versions={"vrpsa": "0.1.0"}))
    assert "mix versions of vrpsa: 1 from 0.1.0, 1 from" in vrpsa("report", "out").stdout
    assert "mix versions" in vrpsa("report", "out", "--table", "costs").stderr


def test_a_folder_that_cannot_be_locked_is_refused(write, refusal):
    write("a.json", json.dumps(document()))
    Path("out/sweep.lock").mkdir(parents=True)
    assert "out: cannot lock it" in refusal("sweep", write("s.yaml", CONFIG % 1), "--output", "out")


def test_the_controllers_table_shows_the_best_plan_with_at_most_that_many(vrpsa):
    """The run with two controllers repeats the plan for none, as if its search had gone badly."""
    write_result("runs/1.json", solved(case(), budget=1, iterations=500))
    poor = solved(case(), budget=0, iterations=500)
    write_result("runs/0.json", poor)
    two = {"overrides": {"budget": 2}, "parameters": poor.parameters | {"budget": 2}}
    write_result("runs/2.json", replace(poor, **two))
    table = vrpsa("report", "runs", "--table", "controllers-delay", "--format", "csv").stdout
    costs = [float(line.split(",")[1]) for line in table.splitlines()[1:]]
    assert costs == [poor.total_cost, 14.8, 14.8] and poor.total_cost > 14.8


def test_a_street_instance_saves_in_total_cost_over_a_like_run_with_hdvs(vrpsa):
    bring("saving-misleads")
    vrpsa("build-instances", "town.yaml", "--output", "out")
    assert "2 solved" in vrpsa("sweep", "sweep.yaml", "--set", "fleet_av=2").stdout
    simulated = vrpsa("simulate", "out/town.json", "results/saving", "--format", "csv").stdout
    [alone] = map(read_result, Path("results/saving/hdvs-alone").iterdir())
    assert {route.vehicle for route in alone.routes} == {"hdv"}
    assert alone.parameters["iterations"] == 100
    for row in csv.DictReader(simulated.splitlines()):
        saving = 100 * (1 - float(row["total cost"]) / alone.total_cost)
        assert float(row["saving in total cost %"]) == pytest.approx(saving, abs=0.1)
        assert saving < 3
    assert "saving in total cost % search" in vrpsa("report", "results/saving").stdout
