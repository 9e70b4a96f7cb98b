"""The commands as on Windows: with spawned processes, and without the POSIX modules."""

import json
import os
from pathlib import Path

import pytest

from tests.decisions.test_size import day
from tests.helpers import CASES, ROOT, alive, children, spawn, until
from vrpsa_cli import read_results

NO_POSIX = """
import os, sys
import psutil  # only its part for Linux needs `resource`
for name in ("fork", "forkpty", "killpg", "setsid", "setpgid", "register_at_fork"):
    vars(os).pop(name, None)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pty", "grp"]))
"""


@pytest.fixture
def start(write):
    """Python runs `sitecustomize` at its start, in the children too."""
    folder = write("site/sitecustomize.py", NO_POSIX).parent
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return lambda *arguments: spawn(*arguments, env=os.environ | {"PYTHONPATH": paths})


def finish(process):
    said = process.communicate()[0]
    assert process.returncode == 0 and "crashed" not in said and "failed," not in said, said
    return said


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--iterations", 300, "--bound"], "optimal"),
        (["--method", "two-phase"], "feasible"),
        (["--method", "exact", "--no-warm-start"], "optimal"),
        (["--method", f"{ROOT / 'examples' / 'savings.py'}:plan", "--time-limit", 0.5], "feasible"),
    ],
    ids=["search", "two-phase", "exact", "own"],
)
def test_each_method_solves(start, options, status):
    said = finish(start("solve", CASES / "delay.json", *options))
    assert f"delay: {status}" in said and "total cost 14.8" in said


def test_a_killed_sweep_leaves_no_child_and_resumes(start, write):
    grid = {"seed": list(range(6))}
    write("s.yaml", json.dumps({"instances": [str(CASES / "delay.json")], "grid": grid}))
    sweep = start("sweep", "s.yaml", "--set", "time_limit=0.3")
    until(lambda: list(Path("results/s").glob("*.json")))
    workers = children(sweep)
    sweep.kill()
    sweep.wait()
    until(lambda: not any(map(alive, workers)))
    assert " 0 already" not in finish(start("sweep", "s.yaml", "--set", "time_limit=0.3"))
    assert [row["total_cost"] for row in read_results("results/s")] == [14.8] * 6


def test_runs_in_one_child_may_differ_in_their_threads(start, write):
    grid = {"method": "exact", "warm_start": False, "threads": [1, 2]}
    write("s.yaml", json.dumps({"instances": [str(CASES / "delay.json")], "grid": grid}))
    finish(start("sweep", "s.yaml"))
    assert [row["total_cost"] for row in read_results("results/s")] == [14.8] * 2


def test_size_chooses(start, write):
    write("day.json", json.dumps(day("mon", 3)))
    options = "--shift-cost", 30, "--iterations", 300, "--output", "out"
    assert "Run 1 autonomous vehicle" in finish(start("size", "day.json", *options))
