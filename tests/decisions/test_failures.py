"""What a decision does when a solve dies, a stored plan is wrong, or it is refused."""

import json
import shutil
from pathlib import Path

import psutil
import pytest

from tests.helpers import FAULTS, ROOT, document
from vrpsa_cli.experiments.executors import Worker
from vrpsa_cli.experiments.store import Store

DAY = FAULTS / "sizing" / "worker-dies.json"
SIZE = "size", DAY, "--shift-cost", 3, "--iterations", 200, "--output", "out"
UPGRADE = "upgrade", DAY, "--length", 0, "--iterations", 200, "--output", "out"
MARKET = ROOT / "tests" / "release" / "0.4.0" / "configs" / "market.yaml"


@pytest.fixture
def kill(monkeypatch):
    """Kills the worker as it is handed each of the solves with these numbers."""
    doomed, count, ask = set(), iter(range(10**6)), Worker._ask

    def ask_and_kill(worker, job):
        if job.action == "solve" and next(count) in doomed:
            psutil.Process(worker._process.pid).suspend()
            send = worker._connection.send
            worker._connection.send = lambda _: (worker._process.kill(), send(None))
        return ask(worker, job)

    monkeypatch.setattr(Worker, "_ask", ask_and_kill)
    return doomed.update


def chosen_cost():
    sizing = json.loads(Path("out/sizing.json").read_text())
    return sizing["rows"][sizing["recommended"]]["daily_cost"]


def test_a_solve_that_dies_is_tried_again(vrpsa, kill):
    kill([0])
    assert "Trying it again" in vrpsa(*SIZE).stderr
    disturbed = chosen_cost()
    shutil.rmtree("out")
    assert "Trying it again" not in vrpsa(*SIZE).stderr and chosen_cost() == disturbed


@pytest.mark.parametrize("command", [SIZE, UPGRADE])
def test_a_solve_that_dies_twice_leaves_no_recommendation(vrpsa, write, kill, command):
    older = write(f"out/{'sizing' if command is SIZE else 'upgrades'}.html", "older")
    kill([0, 1])
    said = vrpsa(*command, code=1)
    assert "no recommendation" in said.stderr and not said.stdout and not older.exists()


def test_stored_plans_are_checked_on_resuming(vrpsa):
    vrpsa(*SIZE)
    cost = chosen_cost()
    for path in Path("out/plans").glob("*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"routing_cost": 0}))
    assert "the stored plan is not valid" in vrpsa(*SIZE).stderr and chosen_cost() == cost


def test_a_refused_run_writes_nothing(refusal):
    arguments = "size", MARKET, "--shift-cost", 3, "--output", "out"
    assert "longer than the day" in refusal(*arguments, "--shift", "9h")
    assert not Path("out").exists()
    with Store(Path("out/plans")).claim({}):
        assert "another sweep" in refusal(*arguments)
    assert not Path("out/instances").exists()


def test_nothing_stale_stays_and_nothing_of_the_users_goes(vrpsa, write):
    vrpsa("upgrade", MARKET, *UPGRADE[2:])
    assert Path("out/upgrades.geojson").exists()
    shutil.copy(write("a.json", json.dumps(document())), "out/instances/mine.json")
    vrpsa("upgrade", "a.json", *UPGRADE[2:])
    assert not Path("out/upgrades.geojson").exists()
    names = {path.stem for path in Path("out/instances").iterdir()}
    assert names == {"mine", f"{document()['name']}-0-roads"}
