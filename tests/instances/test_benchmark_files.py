"""Benchmark files as people bring them."""

import pytest

from tests.helpers import FAULTS, VRP, solved
from vrpsa_cli import read_instance
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp
from vrpsa_cli.instances.grid.roads import rounding_distorts


@pytest.mark.parametrize(("name", "cost"), [("big", 496), ("unit", 4.96), ("lonlat", 0.496)])
def test_a_layout_costs_the_same_at_any_scale(vrpsa, name, cost):
    path = FAULTS / "vrp-small-coordinates-lose-the-grid" / f"{name}.vrp"
    said = vrpsa("solve", path, "--iterations", 3000)
    assert f"Routing cost {cost} " in said.stdout
    assert ("equally" in said.stderr) == (name != "big")


def test_the_catalogue_keeps_its_rounded_grids():
    assert not any(
        rounding_distorts(read_vrp(path).points, (5, 5)) for path in catalogue().values()
    )


def test_the_format_is_told_by_content(write, vrpsa):
    path = FAULTS / "vrp-named-txt" / "a.txt"
    assert solved(read_instance(path), iterations=500).total_cost == 35.4
    write("in/a.txt", path.read_text())
    write("in/notes.txt", "Not an instance.")
    assert "tiny.json" in vrpsa("build-instances", write("c.yaml", "instances: in/*")).stdout


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("vrp-matrix-with-placeholder-coordinates/a.vrp", "the coordinates are placeholders"),
        ("vrp-distance-limit-wording/a.vrp", "a limit on route length"),
    ],
)
def test_refusals(refusal, name, cause):
    assert cause in refusal("solve", FAULTS / name)


def test_a_matrix_beside_real_coordinates_gets_a_notice(write, caplog):
    read_vrp(write("a.vrp", VRP.replace("EOF", "EDGE_WEIGHT_SECTION\n1 2 3 4 5 6")))
    assert "the explicit matrix is not used" in caplog.text


def test_loads_just_above_the_capacity(caplog):
    instance = read_instance(FAULTS / "loads-just-above-capacity" / "tight.vrp")
    assert solved(instance, method="two-phase").total_cost == 54.4
    assert "time cap" not in caplog.text
