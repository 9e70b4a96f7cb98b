"""Benchmark files with service times and windows."""

import pytest

from tests.helpers import VRP, solved
from vrpsa_cli import InputError, read_instance
from vrpsa_cli.formats.benchmark_file import read_vrp, window_catalogue
from vrpsa_cli.instances.grid.from_cvrp import lay_out
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.methods.screening import infeasibility
from vrpsa_cli.routing.warm_up import prepare_paths

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  25         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0          0          0          0        100          0
    1       3          7          4         20         30          5
    2      10         10          5          0         90          5
    3       7          3          6         40         45          5
"""
VRPTW = VRP.replace("CVRP", "VRPTW\nSERVICE_TIME : 5").replace(
    "DEPOT_SECTION", "TIME_WINDOW_SECTION\n1 0 100\n2 20 30\n3 0 90\n4 40 45\nDEPOT_SECTION"
)


@pytest.mark.parametrize("text", [SOLOMON, VRPTW])
def test_both_formats_give_the_same_day(write, text):
    instance = read_instance(write("a.txt", text))
    assert (instance.horizon, instance.waiting) == (100, True)
    assert [c.window for c in instance.customers] == [(20, 30), (0, 90), (40, 45)]
    assert [c.service_time for c in instance.customers] == [5, 5, 5]
    assert instance.network.time == pytest.approx(instance.network.cost / 1.25)
    assert solved(instance, iterations=500).ratios["over_hdv_cost"] <= 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("20         30", "30         20", "node 1 has the window 30 to 20"),
        ("0        100", "5        100", "the depot opens at 5"),
        ("45          5", "45", "line 13"),
        ("    3       7", "    2       7", "2"),
    ],
)
def test_faults_are_named(write, old, new, words):
    with pytest.raises(InputError, match=words):
        read_vrp(write("a.txt", SOLOMON.replace(old, new)))


def test_every_customer_of_the_shipped_files_can_be_reached_in_time():
    prepare_paths()
    assert len(window_catalogue()) == 116
    for path in window_catalogue().values():
        assert infeasibility(lay_out(read_vrp(path), Recipe())) is None


def test_a_shipped_file_solves_by_name_with_all_outputs(vrpsa, tmp_path):
    outputs = "--output", "r.json", "--plot", "r.png", "--dispatch", "r.csv"
    assert "R101: feasible" in vrpsa("solve", "R101", "--iterations", 8000, *outputs).stdout
    vrpsa("check", "R101", "r.json")
    header, *rows = (tmp_path / "r.csv").read_text().splitlines()
    assert header.endswith("earliest,latest") and sum(",serve," in row for row in rows) == 100
