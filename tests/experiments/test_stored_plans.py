"""A stored result is checked before it is used, and never mistaken for another."""

import json
import shutil
from pathlib import Path

import pytest

from tests.helpers import ROOT, document


def lose_a_route(path):
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"routes": stored["routes"][1:], "status": "optimal"}))


@pytest.fixture
def swept(vrpsa, write):
    write("far/away.json", json.dumps(document()))
    write("s.yaml", "instances: [far/away.json]\ngrid: {iterations: [300], seed: [1, 2]}")
    vrpsa("sweep", "s.yaml", "--output", "out")
    lose_a_route(broken := min(Path("out").glob("*.json")))
    return broken


def test_a_report_lists_a_bad_plan_and_a_sweep_replaces_it(vrpsa, swept):
    assert f"{swept.name},invalid," in vrpsa("report", "out", "--format", "csv").stdout
    said = vrpsa("sweep", "s.yaml", "--output", "out")
    assert "1 already finished, 1 solved" in said.stdout and "is not valid" in said.stderr
    report = vrpsa("report", "out").stdout
    assert "invalid" not in report and "Could not check" not in report


def test_a_report_counts_the_plans_that_it_cannot_check(vrpsa, swept):
    Path("far").rename("moved")
    assert "Could not check 2 plans" in vrpsa("report", "out").stdout
    assert "invalid" in vrpsa("report", "out", "--instance", "moved/away.json").stdout
    shutil.copy("moved/away.json", "out")
    assert "invalid" in vrpsa("report", "out").stdout


def test_an_instance_of_the_catalogue_is_found_by_its_name(vrpsa):
    Path("out").mkdir()
    lose_a_route(Path(shutil.copy(ROOT / "results/best/P-n16-k8-default.json", "out")))
    assert "invalid" in vrpsa("report", "out", "--table", "problems").stdout


@pytest.mark.parametrize(
    ("own", "texts"),
    [
        (lambda n: {}, ["1.json", "2.json", '"instance": {"name"']),
        (lambda n: {"instance": {"name": "a"}, "parameters": {"beta": n}}, ["beta=1", "beta=2"]),
    ],
)
def test_results_of_another_tool_are_told_apart(vrpsa, write, own, texts):
    for n in (1, 2):
        plain = {"format": "vrpsa-result", "version": 1, "status": "feasible"}
        write(f"out/{n}.json", json.dumps(plain | {"routing_cost": n, "total_cost": n} | own(n)))
    report = vrpsa("report", "out").stdout
    assert all(text in report for text in texts) and "over seeds" not in report


def test_the_records_give_a_row_each(vrpsa):
    lines = vrpsa("report", ROOT / "results/best", "--table", "plans", "--format", "csv").stdout
    rows = [line.split(",") for line in lines.splitlines() if line.startswith("P-")]
    assert len(rows) == 69 and all(float(row[-3]) > 0 for row in rows)
