"""The tables that a paper needs."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from tests.experiments.test_report import store
from tests.helpers import BENCHMARK, ROOT, VRP, case
from vrpsa_cli import (
    InputError,
    check,
    read_instance,
    read_result,
    read_results,
    solve,
    write_instance,
    write_result,
)
from vrpsa_cli.experiments import records
from vrpsa_cli.experiments.records import record_of
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp, window_catalogue
from vrpsa_cli.instances.from_result import as_planned
from vrpsa_cli.instances.grid.from_cvrp import lay_out
from vrpsa_cli.instances.grid.recipe import Recipe

BEST = ROOT / "results" / "best"


@pytest.fixture
def table(vrpsa):
    def table(name):
        printed = vrpsa("report", "r", "--format", "json", "--table", name).stdout
        return json.loads(printed)[name]["rows"]

    return table


def test_each_run_is_one_flat_row(table, vrpsa, caplog):
    own = {"method": "mine", "seed": 2, "mine.alpha": [1, 2], "status": "x", "bound": False}
    store("a", 90, seconds=1.5)
    store("a", None, parameters=own, failed=True, reason="it broke")
    first, second = rows = read_results("r")
    assert "1 run without a valid result" in caplog.text and rows == table("all")
    expected = {"instance": "a", "method": "search", "seed": 1, "status": "feasible"}
    assert first.items() >= (expected | {"total_cost": 100, "seconds": 1.5}).items()
    assert list(first) == list(second) and first["mine.alpha"] is None
    assert (second["status"], second["parameters.status"]) == ("failed", "x")
    assert (second["mine.alpha"], second["reason"]) == ("[1, 2]", "it broke")
    assert "it broke  " in vrpsa("report", "r", "--table", "all").stdout
    assert "All runs" not in vrpsa("report", "r").stdout


def test_gaps_are_to_the_best_run_where_there_is_no_record(table, vrpsa):
    for seed, (ours, theirs) in enumerate([(90, 100), (110, 100)]):
        store("a", ours, seed=seed, seconds=2)
        store("a", theirs - 4, "mine", seed, seconds=4)
    row, mean = table("records")
    assert (row["best known"], row["from"]) == (100, "these runs")
    assert [row["mean gap % search"], row["best gap % search"]] == approx([10, 0])
    assert [mean["mean gap % mine"], mean["seconds mine"]] == approx([6, 4])
    latex = vrpsa("report", "r", "--format", "latex", "--table", "records").stdout
    assert r"\label{tab:records}" in latex
    assert latex.count(r"\textbf{6.00}") == latex.count(r"\textbf{0.00}") == 2
    assert latex.count(r"\textbf") == 4


def test_a_record_is_found_by_the_problem_and_a_new_one_is_marked(table, monkeypatch):
    instance = read_instance(ROOT / "instances" / "P-n16-k8.json")
    write_instance("r/instance.json", instance)
    settings = [{}, {"budget": 1, "horizon_factor": 1}, {"budget": 99}, {"handover": 1}]
    for at, options in enumerate(settings):
        write_result(f"r/{at}.json", solve(instance, iterations=2000, **options))
    known = {row["best known"] for row in table("records") if row["from"] == "record"}
    assert known == {390.4, 394.7}
    assert sorted(row["from"] for row in table("records")) == ["", *["record"] * 3, "these runs"]
    monkeypatch.setattr(records, "_records", lambda: {records.problem_hash(instance): 500.0})
    [new] = [row for row in table("records") if row["from"] == "NEW RECORD"]
    assert new["best gap % search"] == approx(100 * (read_result("r/0.json").total_cost / 500 - 1))


def test_each_shipped_record_has_a_checked_plan():
    files, paths = catalogue() | window_catalogue(), sorted(BEST.rglob("*.json"))
    instances = {name: read_instance(ROOT / "instances" / f"{name}.json") for name in BENCHMARK}
    costs = {}
    for plan in map(read_result, paths):
        name = plan.instance.name
        instance = instances.get(name) or lay_out(read_vrp(files[name]), Recipe())
        assert check(instance, plan) == []
        planned = as_planned(instance, plan)
        assert record_of(planned) <= plan.total_cost
        costs[records.problem_hash(planned), plan.total_cost] = name
    assert set(records._records().items()) <= costs.keys()


def test_methods_are_compared_in_pairs(table):
    for number in range(9):
        for seed in (1, 2):
            store(f"i{number}", 100, "a", seed)
            store(f"i{number}", {0: 100, 1: 99, 2: None}.get(number, 100 + number), "b", seed)
    [row] = table("comparison")
    assert list(row.values())[:5] == ["a", "b", 7, 1, 1]
    assert row["p"] == approx(2 * 2 / 2**8)  # two of the patterns of signs are as extreme


def test_a_small_p_is_not_printed_as_zero(vrpsa):
    for number in range(20):
        store(f"i{number}", 100, "a")
        store(f"i{number}", 101 + number, "b")
    assert "1.91e-06" in vrpsa("report", "r", "--table", "comparison").stdout  # 2 / 2**20


def test_the_seeds_of_a_single_instance_are_its_cases(table):
    for seed in range(4):
        store("only", 100, "a", seed)
        store("only", 101 + seed, "b", seed)
    assert list(table("comparison")[0].values())[2:] == [4, 0, 0, 0.125]


def test_the_curves_follow_the_histories(table, vrpsa):
    store("a", 90, "fast", 1, history=[(1, 150), (2, 100)], seconds=8)
    store("a", 100, "fast", 2, history=[(0.5, 130), (4, 110)], seconds=8)
    store("a", 95, "other", 1, seconds=16)  # another tool's result has no history
    store("a", None, "other", 2)
    curve = table("convergence")
    assert curve[0] == {"seconds": 1, "fast": approx(40), "other": None}
    assert curve[-1] == {"seconds": 16, "fast": None, "other": approx(5)}
    assert {round(row["fast"]) for row in curve if 2 <= row["seconds"] < 4} == {15}
    assert [list(row.values()) for row in table("profile")] == [
        [0, 50, 0],
        [5, 50, 50],
        [10, 100, 50],
    ]
    vrpsa("report", "r", "--figures", "f", "--html", "page.html")
    assert {"convergence.png", "profile.png"} <= {path.name for path in Path("f").iterdir()}
    assert "Performance profile" in Path("page.html").read_text()


def test_a_folder_is_checked_plan_by_plan(vrpsa, refusal, write):
    instance = case()
    write_result("r/good.json", result := solve(instance, iterations=100))
    write_result("r/none.json", solve(instance, horizon=1))
    assert [each.rule for each in check("r")] == ["instance"]
    assert check(instance, "r") == []
    write_instance("delay.json", instance)
    assert vrpsa("check", "r").stdout == "1 valid plan, 0 not valid, 1 without a plan\n"

    write_result("r/bad.json", result.to_dict() | {"total_cost": 1})
    write("r/cut.json", '{"format": "vrpsa-result"')
    shutil.copy("delay.json", "r")
    assert [each.message.split(":")[0] for each in check("r")] == ["bad.json", "cut.json"]
    assert "1 valid plan, 2 not valid" in vrpsa("check", "delay.json", "r", code=1).stdout
    assert "no result for tiny" in refusal("check", write("a.vrp", VRP), "r")
    assert "no folder" in refusal("check", "delay.json")
    with pytest.raises(InputError, match="no result files"):
        check(write("empty/note.txt", "").parent)
