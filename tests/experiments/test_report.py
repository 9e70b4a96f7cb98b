import csv
import json
import shutil
import subprocess
from itertools import count, product
from pathlib import Path

import pytest
from pytest import approx

from vrpsa_cli import write_result
from vrpsa_cli.problem.result import InstanceTag, Result

NASTY = ["<script>x</script>", "=1+1", "../a_b%|$\\frac{", "[東京] é"]
_numbers = count()


def store(name, cost, method="search", seed=1, overrides=None, sha="", **more):
    fields = {
        "instance": InstanceTag(name, sha),
        "parameters": {"method": method, "seed": seed},
        "overrides": overrides or {},
        "status": "feasible" if cost else "no_solution",
        "routing_cost": cost,
        "total_cost": cost and cost + 10,
        "reference": {"av_cost": 100, "hdv_cost": 200},
    }
    write_result(path := Path(f"r/{next(_numbers)}.json"), Result(**fields | more))
    return path


@pytest.fixture
def report(vrpsa):
    return lambda *more: json.loads(vrpsa("report", "r", "--format", "json", *more).stdout)


def test_means_cover_the_same_instances_and_trouble_is_counted(report, write):
    for name, cost, method in [("a", 110, "search"), ("a", 120, "two-phase"), ("b", 190, "search")]:
        store(name, cost, method)
    store("b", None, "two-phase")
    store("c", None, failed=True, reason="it hung")
    write("r/cut.json", '{"format": "vrpsa-res')
    write("r/other.json", "{}")
    write("r/sweep.manifest", "gone.json\n")
    tables = report()
    assert tables["ratios"]["rows"][-1] == {
        "instance": "mean",
        "f2": 2,
        "two-phase": 1.2,
        "search": 1.1,
    }
    assert "1 of 3 instances" in tables["ratios"]["note"]
    counts = {key: value for key, value in tables["runs"]["rows"][0].items() if value}
    assert counts == {
        "runs": 7,
        "feasible": 3,
        "no solution": 1,
        "failed": 1,
        "missing": 1,
        "unreadable": 1,
    }


def test_published_values_need_the_papers_settings(report):
    store("P-n16-k8", 100, sha="made up")
    assert "paper priority" not in report()["costs"]["rows"][0]
    store("P-n19-k2", 100, sha="made up", paper_settings=True)
    assert [row["paper priority"] for row in report()["costs"]["rows"]] == [None, 247, None]


def test_two_axes_give_heat_maps(report):
    for budget, horizon in product([1 / 3, 1 / 2], [1.0, 1.5]):
        store(
            "a",
            100 + 60 * budget * horizon,
            overrides={"budget_factor": budget, "horizon_factor": horizon},
        )
    tables = report("--figures", "f", "--figure-format", "pdf")
    assert list(tables["ratio-search"]["rows"][0].values()) == ["1/3", approx(1.2), approx(1.3)]
    assert list(tables["saving-search"]["rows"][1].values()) == ["1/2", approx(35), approx(27.5)]
    assert Path("f/ratio-search.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("axis", "table", "value"), [("divisions", "density", 0.75), ("budget", "controllers-a", 160)]
)
def test_one_axis_gives_a_curve(report, axis, table, value):
    store("a", 150, overrides={axis: 10})
    store("a", 180, overrides={axis: 3})
    assert report("--figures", "f")[table]["rows"][1]["search"] == value
    assert Path(f"f/{table}.png").exists()


def test_seeds_and_gaps(report):
    store("a", 90, seed=1, status="optimal", lower_bound=100)
    store("a", 140, seed=2)
    tables = report()
    assert [tables["seeds"]["rows"][0][key] for key in ("runs", "mean", "min", "max")] == [
        2,
        125,
        100,
        150,
    ]
    assert tables["gaps"]["rows"][0]["gap % search"] == approx(20)
    assert "1 of 1 are proven optimal" in tables["gaps"]["note"]


def test_a_result_that_the_latest_sweep_replaced_is_left_out(report, write):
    store("a", 190, sha="old")
    write("r/sweep.manifest", store("a", 110, sha="new").name)
    assert [row["search"] for row in report()["costs"]["rows"]] == [110, 110]


def test_names_stay_text(vrpsa):
    for name, budget in product(NASTY, (1, 2)):
        store(name, 100, overrides={"budget": budget}, lower_bound=50)
    vrpsa("report", "r", "--html", "page.html", "--figures", "f")
    page = Path("page.html").read_text("utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "http" not in page
    assert len(list(Path("f").iterdir())) == len(NASTY)
    rows = list(
        csv.reader(vrpsa("report", "r", "--format", "csv", "--table", "gaps").stdout.splitlines())
    )
    assert "'=1+1" in [row[0] for row in rows]
    assert "<script" not in vrpsa("report", "r", "--format", "markdown").stdout
    assert r"a\_b\%" in vrpsa("report", "r", "--format", "latex").stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(vrpsa, write):
    for name in NASTY:
        store(name, 100, lower_bound=50)
    tables = vrpsa("report", "r", "--format", "latex").stdout
    write("t.tex", r"\documentclass{article}\begin{document}" + tables + r"\end{document}")
    assert (
        subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], capture_output=True).returncode == 0
    )


def test_an_empty_folder_is_refused(refusal):
    assert "no result files" in refusal("report", ".")
