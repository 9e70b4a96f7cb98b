"""Inputs on which an engine for many stops easily fails."""

import random
from dataclasses import replace
from statistics import fmean

import pytest

from benchmarks.more import generated_day, with_more
from tests.helpers import FAULTS, cost, random_town, solved, two_way
from vrpsa_cli import read_instance


def stored(name):
    return read_instance(FAULTS / "large-search" / f"{name}.json.gz")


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
    assert cost(solved(stored(name), iterations=iterations)) <= most + 0.05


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


def test_a_second_shift_after_a_gap_never_costs_more():
    day = stored("roster-gap-450")
    both, morning = (
        solved(day, iterations=40_000, **roster) for roster in ({}, {"roster": "0-6000=11"})
    )
    assert cost(both) < 0.75 * min(cost(morning), 882.4)


def test_routes_that_may_not_wait_keep_to_one_span_of_duty():
    """Each half of the customers can be served in one of the shifts only."""
    town = random_town(1, 150, horizon=400, fleet={"av": 40, "hdv": 40})
    halves = [c._replace(window=[(0, 150), (250, 400)][c.id % 2]) for c in town.customers]
    town, options = (
        replace(town, customers=tuple(halves)),
        {"strategy": "priced", "iterations": 9000},
    )
    gap = solved(town, roster="0-170=12,230-400=12", **options)
    assert cost(gap) < 1.05 * cost(solved(town, budget=12, **options))


@pytest.mark.parametrize("price", [20, 1000])
def test_a_clash_costs_a_few_customers_and_not_a_route(price):
    tight = replace(stored("tight-fleet-150"), unserved_cost=price)
    results = [solved(tight, iterations=150_000, seed=seed) for seed in range(6)]
    assert fmean(len(result.unserved) for result in results) <= 4  # a route has about 37


def test_narrow_windows_without_waiting_get_their_detours_in_a_large_town():
    town = random_town(1, 401, fleet={"av": 0, "hdv": 200}, horizon=400).with_vehicles(
        fixed_cost=(1, 30)
    )
    opens = random.Random(1).choices(range(30, 350), k=401)
    town = replace(
        town, customers=tuple(c._replace(window=(a, a + 8)) for c, a in zip(town.customers, opens))
    )
    costs = [cost(solved(town, iterations=40_000, seed=seed)) for seed in (1, 2)]
    assert fmean(costs) < 1.02 * 3998  # the timed engine's mean; the priced one's is 4,500


def test_a_punctual_plan_never_costs_more_than_hdvs_alone():
    risks = {"late_days": 0.05, "assist_every": 900, "assist_time": 600}
    result = solved(stored("assists-30"), iterations=20_000, **risks)
    assert result.meets_target and cost(result) <= 206.7


def test_where_no_av_route_fits_the_timed_engine_begins_with_hdvs_alone():
    town = replace(random_town(1, 130, day=True), reload_time=3.0, unserved_cost=100.0)
    town = town.with_vehicles(available=(4, 1))
    result = solved(town, strategy="timed", iterations=1, roster="0-20=1,150-170=1")
    assert len(result.unserved) < 110


def test_an_av_that_works_after_the_last_shift_loses_only_its_stops_on_ordinary_roads():
    day = with_more(generated_day(13))["a later horizon"]
    assert cost(solved(day, iterations=200_000, seed=1)) < 560  # without that AV it is 690
