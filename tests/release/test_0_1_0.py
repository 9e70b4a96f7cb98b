"""What users of release 0.1.0 depend on."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import msgspec
import numpy as np
import pytest

from vrpsa_cli import check, read_instance, read_result, solve
from vrpsa_cli.cli.main import main
from vrpsa_cli.engines import hgs
from vrpsa_cli.formats.instance_file import digest

FROZEN = Path(__file__).parent / "0.1.0"
HASHES = json.loads((FROZEN / "hashes.json").read_text())
RESULTS = sorted([*FROZEN.glob("results/*.json"), *FROZEN.glob("sweep/*.json")])


def instance_path(name):
    return FROZEN / "instances" / f"{name}.json"


@pytest.mark.parametrize("name", HASHES)
def test_instances_keep_their_hashes(name):
    assert digest(read_instance(instance_path(name))) == HASHES[name]


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_results_open_whole_and_check(vrpsa, path):
    result = read_result(path)
    assert json.loads(path.read_text()).items() <= json.loads(msgspec.json.encode(result)).items()
    source = instance_path(result.instance.name)
    broken = [violation.rule for violation in check(read_instance(source), result)]
    assert broken == ([] if result.has_plan else ["plan"])
    assert "Warning" not in vrpsa("check", source, path, code=len(broken)).stderr


def test_a_result_is_drawn_and_exported(vrpsa):
    files = instance_path("town"), FROZEN / "results" / "town-search.json"
    vrpsa("plot", *files, "--output", "p.png")
    vrpsa("export", *files, "--geojson", "g.json", "--dispatch", "d.csv")
    assert Path("p.png").exists() and "007" in Path("g.json").read_text()
    assert Path("d.csv").read_text().startswith("vehicle,event,stop,demand,controller,start,end,")


@pytest.mark.parametrize(("config", "name"), [("grids", "village"), ("streets", "town")])
def test_build_configs_give_the_same_problem(vrpsa, config, name):
    vrpsa("build-instances", FROZEN / "configs" / f"{config}.yaml")
    built, stored = read_instance(name), read_instance(instance_path(name))
    for field in ("customers", "capacity", "fleet", "fixed_cost", "horizon", "budget", "reference"):
        assert getattr(built, field) == getattr(stored, field)
    assert built.network.ids == stored.network.ids
    np.testing.assert_allclose(built.road_cost, stored.road_cost)
    np.testing.assert_allclose(built.road_time, stored.road_time)


def test_the_solve_config_means_the_same(vrpsa):
    config = FROZEN / "configs" / "solve.yaml"
    vrpsa("solve", instance_path("village"), "--config", config, "--output", "r.json")
    stored = read_result(FROZEN / "results" / "village-two-phase.json")
    assert stored.parameters.items() <= read_result("r.json").parameters.items()


def test_the_sweep_folder_is_reported_and_swept_again_with_nothing_lost(vrpsa):
    def totals():
        tables = json.loads(vrpsa("report", "sweep", "--format", "json").stdout)
        return [[row["two-phase"], row["search"]] for row in tables["controllers-village"]["rows"]]

    shutil.copytree(FROZEN / "sweep", "sweep")
    assert totals() == [[85.8, 85.8]] * 2
    vrpsa("sweep", FROZEN / "configs" / "sweep.yaml", "--output", "sweep")
    village = read_instance(FROZEN / "instances" / "village.json")
    searched = solve(village, budget=1, iterations=200)  # too few to be sure of the optimum
    paper = solve(village, method="two-phase", budget=1, iterations=200).total_cost
    if hgs.INSTALLED and sys.platform == "linux":  # elsewhere a tour may be driven the other way
        assert round(paper, 1) == 85.8
    assert totals() == [[round(paper, 1), round(searched.total_cost, 1)], [85.8, 85.8]]
    for path in FROZEN.glob("sweep/*.json"):
        assert Path("sweep", path.name).read_bytes() == path.read_bytes()


def test_the_program_prints_the_same(capsys):
    runpy.run_path(FROZEN / "program.py")
    assert capsys.readouterr().out == (FROZEN / "program.txt").read_text()


def test_every_command_flag_and_choice_is_still_offered(vrpsa):
    for line in (FROZEN / "commands.txt").read_text().splitlines():
        words = line.split()[1:]
        command = [words.pop(0)] if words[0] in main.commands else []
        offered = vrpsa(*command, "--help").stdout.replace("|", " ").replace(",", " ").split()
        offered += [word.strip("[]") for word in offered]
        assert set(" ".join(words).replace("|", " ").split()) <= set(offered), line
