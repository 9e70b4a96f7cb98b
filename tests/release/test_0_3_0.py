"""What users of release 0.3.0 depend on."""

import json
import re
import runpy
import shutil
from pathlib import Path

import msgspec
import pytest
from pytest import approx

from vrpsa_cli import check, read_instance, read_result, simulate
from vrpsa_cli.cli.main import main
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.simulation.outcome import Simulation

FROZEN = Path(__file__).parent / "0.3.0"
INSTANCES = {path.stem: path for path in FROZEN.glob("instances/*.json")}
RESULTS = sorted([*FROZEN.glob("results/*.json"), *FROZEN.glob("sweep/*.json")])


def test_instances_keep_their_hashes():
    hashes = {name: digest(read_instance(path)) for name, path in INSTANCES.items()}
    assert hashes == json.loads((FROZEN / "hashes.json").read_text())


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_results_open_whole_and_check(vrpsa, path):
    result, stored = read_result(path), json.loads(path.read_text())
    assert stored.items() <= json.loads(msgspec.json.encode(result)).items()
    source, expected = INSTANCES[result.instance.name], [] if stored["routes"] else ["plan"]
    assert [fault.rule for fault in check(read_instance(source), result)] == expected
    assert "Warning" not in vrpsa("check", source, path, code=len(expected)).stderr


@pytest.mark.parametrize(("config", "name"), [("grids", "hamlet"), ("harbour", "harbour")])
def test_build_configs_give_the_same_problem(vrpsa, config, name):
    vrpsa("build-instances", FROZEN / "configs" / f"{config}.yaml")
    built = json.loads(Path("instances", f"{name}.json").read_text())
    stored = json.loads(INSTANCES[name].read_text())
    for edge in stored["edges"]:
        edge |= {"cost": approx(edge["cost"]), "time": approx(edge["time"])}
    if name == "harbour":  # the release stored this window's open end as the horizon
        stored["customers"][1]["window"][1] = 1e100
    assert built == stored


def test_stored_references_still_count(vrpsa):
    vrpsa("solve", INSTANCES["hamlet"], "--iterations", 50, "--output", "r.json")
    assert (
        read_result("r.json").reference == json.loads(INSTANCES["hamlet"].read_text())["reference"]
    )


def test_the_solve_config_means_the_same(vrpsa):
    vrpsa("solve", INSTANCES["shift"], "--config", FROZEN / "configs/solve.yaml", "--output", "r")
    new, stored = read_result("r"), read_result(FROZEN / "results" / "shift-margin.json")
    assert stored.parameters.items() <= new.parameters.items()
    assert (new.overrides, new.total_cost) == (stored.overrides, stored.total_cost)


@pytest.mark.parametrize("name", ["harbour-start", "shift-search"])
def test_simulations_open_and_repeat(name):
    text = (FROZEN / "simulations" / f"{name}.json").read_text()
    stored = msgspec.json.decode(text, type=Simulation)
    assert json.loads(text).items() <= json.loads(msgspec.json.encode(stored)).items()
    again = simulate(
        read_instance(INSTANCES[stored.instance.name]),
        read_result(FROZEN / "results" / f"{name}.json"),
        controllers=[row.controllers for row in stored.rows],
        **stored.parameters,
    )
    for field in ("mean_wait", "wait_95", "longest_wait", "late_stops", "late_days"):
        expected = [getattr(row, field) for row in stored.rows]
        assert [getattr(row, field) for row in again.rows] == approx(expected)


def test_the_dispatch_sheet_is_the_same(vrpsa):
    vrpsa("export", INSTANCES["harbour"], FROZEN / "results/harbour-search.json", "--dispatch", "d")
    assert Path("d").read_text() == (FROZEN / "dispatch.csv").read_text()


def test_the_sweep_folder_goes_on_with_one_result_for_each_run(vrpsa):
    shutil.copytree(FROZEN / "sweep", "sweep")
    before = vrpsa("report", "sweep", "--format", "csv", "--table", "means").stdout
    vrpsa("sweep", FROZEN / "configs" / "sweep.yaml", "--output", "sweep")
    assert vrpsa("report", "sweep", "--format", "csv", "--table", "means").stdout == before
    assert before.count("search") == 2


def test_the_program_prints_the_same(capsys):
    runpy.run_path(FROZEN / "program.py")
    assert capsys.readouterr().out == (FROZEN / "program.txt").read_text()


@pytest.mark.parametrize("command", main.commands)
def test_every_flag_and_choice_is_still_offered(vrpsa, command):
    def words(text):
        return set(re.findall(r"[\w-]+", text))

    lines = (FROZEN / "commands.txt").read_text().splitlines()[1:]
    assert {line.split()[1] for line in lines} <= set(main.commands)
    own = [line.split(maxsplit=2)[2] for line in lines if line.split()[1] == command]
    assert words(" ".join(own)) <= words(vrpsa(command, "--help").stdout)
