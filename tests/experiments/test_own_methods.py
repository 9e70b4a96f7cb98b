"""A researcher's own functions and programs, in sweeps."""

import json
import os
import shlex
import sys
from pathlib import Path

import pytest

from tests.helpers import document
from vrpsa_cli import read_results

PYTHON = shlex.quote(sys.executable)
FUNCTIONS = """
import os, signal, time

def plan(problem, offer, seed, time_limit, kind="hdv"):
    offer([(kind, [customer]) for customer in problem.customers])

def raises(*_):
    raise KeyError("oops")

def hangs(*_):
    time.sleep(600)

def crashes(*_):
    os.kill(os.getpid(), signal.SIGTERM)

def crashes_late(*arguments):
    plan(*arguments)
    crashes()

def cheats(problem, offer, *_):
    problem.capacity["av"] = problem.horizon = 99
    offer([("av", problem.customers)])
"""
PROGRAM = """
import json, sys, time

how, instance, output = sys.argv[1:]
ids = [customer["id"] for customer in json.load(open(instance))["customers"]]
if how == "hangs":
    time.sleep(600)
if how == "fails":
    sys.exit("out of licences")
routes = [{"vehicle": "hdv", "customers": [name]} for name in ids]
texts = {
    "tours": json.dumps({"routes": routes}),
    "vrplib": "".join(f"Route #{name}: {name}\\n" for name in ids) + "Cost 1\\n",
    "cheats": json.dumps({"routes": routes[:1]}),
}
print("\\x1b[2J rubbish" * 100_000)
open(output, "w").write(texts.get(how, "rubbish"))
"""
COMMAND = json.dumps(f"{PYTHON} program.py {{how}} {{instance}} {{output}}")
METHODS = f"methods:\n  mine: {{python: 'mine.py:plan'}}\n  theirs: {{command: {COMMAND}}}\n"
GRID = "grid: {method: [mine, theirs], mine.kind: [av, hdv], theirs.how: [tours, vrplib]}"
COSTS = {"av": 14.8, "hdv": 22, "tours": 22, "vrplib": 14.8}


def own_config(write, text=METHODS + GRID):
    """Its files are in another folder than the current one, and their names are awkward."""
    write("my lab/mine.py", FUNCTIONS)
    write("my lab/program.py", PROGRAM)
    write("my lab/a; touch b.json", json.dumps(document() | {"name": "a; touch b"}))
    return write("my lab/own.yaml", f"instances: 'a; touch b.json'\n{text}")


def own_costs():
    rows = read_results("results/own")
    return {row["mine.kind"] or row["theirs.how"]: row["total_cost"] for row in rows}


def test_a_sweep_resumes_until_a_method_is_edited(write, vrpsa):
    def new_files():
        before = {path: path.stat().st_mtime_ns for path in Path("results/own").glob("*.json")}
        vrpsa("sweep", config)
        paths = Path("results/own").glob("*.json")
        return [path for path in paths if before.get(path) != path.stat().st_mtime_ns]

    config = own_config(write)
    first = new_files()
    assert own_costs() == COSTS and not list(Path().rglob("b*"))
    first[0].unlink()
    assert new_files() == first[:1] and new_files() == []
    write("my lab/mine.py", FUNCTIONS.replace("(kind,", "('hdv',"))
    write("my lab/program.py", PROGRAM + "\n")
    assert len(new_files()) == 4 and own_costs() == COSTS | {"av": 22}
    assert "mine kind=av" in vrpsa("report", "results/own", "--table", "comparison").stdout


def test_a_program_beside_the_config_is_found_by_its_path_as_typed(write, vrpsa):
    name, first, arguments = "run.sh", "#!/bin/sh", '"$@"'
    if os.name == "nt":
        name, first, arguments = "run.bat", "@echo off", "%*"
    write(f"my lab/bin/{name}", f'{first}\n"{sys.executable}" program.py {arguments}\n').chmod(
        0o755
    )
    command = json.dumps(f"bin{os.sep}{name} tours {{instance}} {{output}}")
    vrpsa(
        "sweep", own_config(write, f"methods: {{a: {{command: {command}}}}}\ngrid: {{method: a}}")
    )
    assert [row["total_cost"] for row in read_results("results/own")] == [COSTS["tours"]]


def test_a_method_that_misbehaves_costs_only_its_own_run(write, vrpsa):
    names = ["plan", "raises", "hangs", "crashes", "crashes_late", "cheats"]
    grids = [
        {"method": [f"mine.py:{name}" for name in names]},
        {"method": "theirs", "theirs.how": ["hangs", "fails", "rubbish", "cheats"]},
    ]
    text = f"{METHODS}defaults: {{time_limit: 0.1}}\ngrid: {json.dumps(grids)}"
    assert "no run uses the method mine" in vrpsa("sweep", own_config(write, text), code=1).stderr
    rows = {row["theirs.how"] or row["method"][7:]: row for row in read_results("results/own")}
    assert rows.pop(":plan")["total_cost"] == rows.pop(":crashes_late")["total_cost"] == 22
    for name, reason in {
        ":raises": "raised KeyError in line 8 of mine.py: 'oops'",
        ":hangs": "the method hung",
        ":crashes": "process died (Terminated)" if os.name == "posix" else "died (exit code 15)",
        ":cheats": "tour 1 (AV) carries 2 of 1",
        "hangs": "the program hung",
        "fails": "(exit code 1); the last line that it printed: out of licences",
        "rubbish": "expected JSON or lines like",
        "cheats": "customer 2 is in no tour",
    }.items():
        row = rows.pop(name)
        assert row["total_cost"] is None and reason in row["reason"], row
        assert row["reason"].isprintable() and len(row["reason"]) < 500
    assert not rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("methods: {search: {python: 'mine.py:plan'}}", "a name of its own"),
        ("methods: {a: {python: 'mine.py:plan', command: b}}", "either python"),
        ("methods: {a: {command: 'sh {instance}'}}", "needs {output}"),
        ("methods: {a: {command: './absent {output}'}}", "no such program"),
        (METHODS + "grid: {method: theirs}", "give theirs.how"),
        (METHODS + "grid: {method: mine, mine.knid: av}", "'kind'"),
        (METHODS + "grid: {method: mien}", "'mine'"),
    ],
)
def test_a_wrong_config_is_refused_before_any_run(write, refusal, text, cause):
    assert cause in refusal("sweep", own_config(write, text))
    assert not Path("results").exists()
