"""Inputs on which an engine for many stops easily fails."""

import gzip
import json
from dataclasses import replace

import pytest

from tests.helpers import FAULTS, cost, random_town, solved, two_way
from vrpsa_cli import make_instance


@pytest.mark.parametrize(
    ("name", "iterations", "most"),
    [
        ("faster-road-401", 1000, 1204),  # one stop is on time only by a dearer road
        ("appointments-401", 1000, 8421),  # any two stops on a route would need forbidden waiting
        ("three-doors-600", 20_000, 660),
        ("budget-0-ring-401", 20_000, 436.2),
        ("long-horizon-401", 500_000, 1258.3),  # the windows are a 200,000th of the horizon
        ("fixed-cost-450", 20_000, 28.5e5),  # 28 vans at 100,000
    ],
)
def test_reaches_the_right_cost(name, iterations, most):
    text = gzip.decompress((FAULTS / "large-search" / f"{name}.json.gz").read_bytes())
    result = solved(make_instance(json.loads(text)), iterations=iterations)
    assert cost(result) <= most + 0.05


def test_tours_that_need_many_times_the_controllers_go_to_hdvs_at_once():
    roads = [(node, node + 1, 1, node % 2 == 1) for node in range(500)]
    settings = {"capacity": 10, "fleet": {"av": 50, "hdv": 50}, "budget": 1, "horizon": 1000}
    result = solved(two_way(roads, range(1, 501), **settings), iterations=1)
    assert cost(result) <= sum(2 * far + 1 for far in range(10, 501, 10))  # HDVs alone


@pytest.mark.parametrize("seed", [1, 2])
def test_a_reloading_fleet_with_little_time_to_spare(seed):
    town = random_town(seed, 600, day=True, budget=20).with_vehicles(
        available=(10, 3), capacity=(8, 30), time_cost=(0, 0.5), fixed_cost=(45, 60)
    )
    assert solved(replace(town, reload_time=3.0), iterations=100_000).has_plan
