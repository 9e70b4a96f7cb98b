"""What users of release 0.4.0 depend on."""

import json
import runpy
import shutil
from pathlib import Path

import msgspec
import pytest
from pytest import approx

from vrpsa_cli import check, read_instance, read_result, simulate
from vrpsa_cli.cli.main import main
from vrpsa_cli.decisions.sizing.outcome import Sizing
from vrpsa_cli.decisions.upgrades.outcome import Upgrades
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.simulation.outcome import Simulation

FROZEN = Path(__file__).parent / "0.4.0"
CONFIG = FROZEN / "configs" / "market.yaml"
INSTANCES = {path.stem: path for path in FROZEN.glob("instances/*.json")}
RESULTS = sorted([*FROZEN.glob("results/*.json"), *FROZEN.glob("sweep/**/*.json")])


def holds(new, old):
    """Whether all that was stored is still there. Later releases may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def opened_whole(path, kind):
    value = msgspec.json.decode(path.read_text(), type=kind)
    assert holds(json.loads(msgspec.json.encode(value)), json.loads(path.read_text()))
    return value


def test_instances_keep_their_hashes():
    hashes = {name: digest(read_instance(path)) for name, path in INSTANCES.items()}
    assert hashes == json.loads((FROZEN / "hashes.json").read_text())


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_results_open_whole_and_check(vrpsa, path):
    result = read_result(path)
    assert holds(json.loads(msgspec.json.encode(result)), json.loads(path.read_text()))
    assert "Warning" not in vrpsa("check", INSTANCES[result.instance.name], path).stderr


def test_the_street_config_gives_the_same_days(vrpsa):
    vrpsa("build-instances", CONFIG)
    for name, path in INSTANCES.items():
        stored = json.loads(path.read_text())
        for edge in stored["edges"]:
            edge |= {
                key: approx(edge[key]) for key in edge.keys() & {"cost", "time", "time_factor"}
            }
        assert json.loads(Path("instances", f"{name}.json").read_text()) == stored


def test_the_solve_config_means_the_same(vrpsa):
    config = FROZEN / "configs" / "solve.yaml"
    vrpsa("solve", INSTANCES["market-mon"], "--config", config, "--output", "r")
    new, stored = read_result("r"), read_result(FROZEN / "results" / "mon-options.json")
    assert stored.parameters.items() <= new.parameters.items()
    assert new.overrides == stored.overrides and new.total_cost <= stored.total_cost + 1e-6


def test_the_simulation_opens_and_repeats():
    stored = opened_whole(FROZEN / "simulations" / "mon-search.json", Simulation)
    plan = read_result(FROZEN / "results" / "mon-search.json")
    [again] = simulate(read_instance(INSTANCES["market-mon"]), plan, **stored.parameters).rows
    for field in ("mean_wait", "longest_wait", "late_stops", "late_days"):
        assert getattr(again, field) == approx(getattr(stored.rows[0], field))


def test_the_dispatch_sheet_is_the_same(vrpsa):
    vrpsa("export", INSTANCES["market-mon"], FROZEN / "results/mon-search.json", "--dispatch", "d")
    assert Path("d").read_text() == (FROZEN / "dispatch.csv").read_text()


def test_the_sweep_folder_goes_on(vrpsa):
    shutil.copytree(FROZEN / "sweep", "sweep")
    before = vrpsa("report", "sweep", "--format", "csv", "--table", "means").stdout
    vrpsa("sweep", FROZEN / "configs" / "sweep.yaml", "--output", "sweep")
    assert vrpsa("report", "sweep", "--format", "csv", "--table", "means").stdout == before
    assert before.count("search") == 2


def test_the_sizing_opens_its_plans_check_and_its_folder_goes_on(vrpsa):
    stored = opened_whole(FROZEN / "sizing" / "sizing.json", Sizing)
    for row in stored.rows:
        for name, path in zip(stored.parameters["instances"], row.results, strict=True):
            day = read_instance(FROZEN / "sizing" / "instances" / f"{name}.json")
            assert check(day, read_result(FROZEN / "sizing" / path)) == []
    shutil.copytree(FROZEN / "sizing", "out")
    vrpsa(
        "size", CONFIG, "--shift", "8h", "--shift-cost", 5, "--iterations", 300, "--output", "out"
    )
    new = opened_whole(Path("out/sizing.json"), Sizing)
    ours, theirs = (sizing.rows[sizing.recommended] for sizing in (new, stored))
    assert ours.roster == theirs.roster and ours.daily_cost <= theirs.daily_cost + 1e-6


def test_the_upgrades_open_and_their_plans_check():
    folder = FROZEN / "upgrades"
    stored = opened_whole(folder / "upgrades.json", Upgrades)
    assert stored.roads
    for step in stored.steps:
        for day, plan in zip(step.instances, step.results, strict=True):
            assert check(read_instance(folder / day), read_result(folder / plan)) == []


def test_the_program_prints_the_same(capsys):
    runpy.run_path(FROZEN / "program.py")
    assert capsys.readouterr().out == (FROZEN / "program.txt").read_text()


def test_every_flag_and_choice_is_still_taken():
    for line in (FROZEN / "commands.txt").read_text().splitlines()[1:]:
        _, command, flag, *choices = line.split()
        taken = {
            name: str(getattr(each.type, "choices", each.metavar))
            for each in main.commands[command].params
            for name in [*each.opts, *each.secondary_opts]
        }
        if flag.startswith("--"):
            assert all(word in taken[flag] for text in choices for word in text.split("|"))
            assert flag in taken
