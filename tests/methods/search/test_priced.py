"""The search for many stops, and its parts."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from tests.helpers import (
    CASES,
    DAY_CASES,
    cost,
    new_run,
    optima,
    random_town,
    solved,
    stage,
    two_way,
)
from vrpsa_cli import InputError, read_instance, solve, write_result
from vrpsa_cli.formats.benchmark_file import read_vrp, window_catalogue
from vrpsa_cli.instances.grid.from_cvrp import lay_out
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.methods.search.priced.engine import PricedSearch
from vrpsa_cli.methods.search.task import Task


def test_an_hdv_takes_the_clashing_route_on_which_it_costs_least_extra():
    """Both routes clash equally, but the first AV saves much on its long AV-enabled road."""
    roads = [(0, 1, 4, False), (1, 2, 6, True), (0, 3, 9, False), (3, 4, 1, True)]
    instance = two_way(roads, [2, 4], fleet={"av": 2, "hdv": 1}, budget=1, horizon=21)
    result = solved(instance, strategy="priced", iterations=500)
    assert {route.customers[0]: route.vehicle for route in result.routes} == {1: "av", 2: "hdv"}


@pytest.mark.parametrize(
    ("customers", "day"), [(150, False), (150, True), (450, False), (450, True)]
)
@pytest.mark.parametrize("threads", [1, 2])
def test_plans_are_valid_and_repeat(customers, day, threads):
    instance = random_town(customers, customers, day)
    first, again = (solved(instance, iterations=8000, threads=threads) for _ in range(2))
    assert first.has_plan and first.routes == again.routes
    assert first.total_cost < 0.995 * first.history[0][1]
    assert stage(first, "search")["iterations"] == 8000 * threads


OPTIMA = {f / f"{name}.json": best for f in (CASES, DAY_CASES) for name, best in optima(f).items()}
# These optima need a detour, or holds that fit with no time to spare, and so exact timing.
NEED_TIMING = {"delay", "long-road", "circling", "random-26", "random-40"}
NEED_TIMING |= {"parked", "handover", "day-7", "day-12", "day-14"}


@pytest.mark.parametrize("path", OPTIMA, ids=lambda path: path.stem)
def test_finds_each_optimum_and_without_exact_timing_those_that_need_none(path):
    instance, optimum = read_instance(path), approx(OPTIMA[path] or math.inf)
    assert cost(solved(instance, strategy="priced", iterations=15_000)) == optimum
    if path.stem not in NEED_TIMING and OPTIMA[path]:
        run = new_run(instance)
        PricedSearch(run, Task([], 1.0, run.clock, 5000, lambda done: None)).improve()
        assert run.cost == optimum


@pytest.mark.parametrize(
    ("strategy", "customers", "facts"),
    [
        ("auto", 20, {"timings"}),
        ("auto", 150, {"timings", "schedules"}),
        ("auto", 450, {"schedules"}),
        ("priced", 20, {"schedules"}),
        ("timed", 450, {"timings"}),
    ],
)
def test_the_strategy_picks_the_engine(strategy, customers, facts):
    instance = random_town(1, customers, fleet={"av": 50, "hdv": 50})
    result = solved(instance, strategy=strategy, iterations=300)
    assert result.has_plan and stage(result, "search").keys() & {"timings", "schedules"} == facts


def test_routes_that_wait_and_reload_need_no_exact_timing(tmp_path):
    result = solved(replace(random_town(1, 150, day=True), reload_time=3.0), iterations=3000)
    write_result(tmp_path / "result.json", result)
    assert result.has_plan and "timings" not in stage(result, "search")


def test_narrow_windows_and_few_controllers_get_exact_timing():
    laid_out = lay_out(read_vrp(window_catalogue()["C1_2_5"]), Recipe())
    instance = laid_out.with_vehicles(available=(20, 20))
    result = solved(instance, budget=2, handover=1, iterations=50_000)
    assert cost(result) <= 1.01 * 3043  # the priced engine alone costs 8% more


def test_each_controller_saves_money():
    instance = random_town(2, 450, horizon=120)
    costs = [solved(instance, iterations=20_000, budget=b).total_cost for b in (0, 1, 2, 50)]
    assert 0.8 * costs[0] > costs[1] > 1.1 * max(costs[2:])  # two controllers are enough


@pytest.mark.parametrize(
    "fleet", [{"av": 0, "hdv": 38}, {"av": 38, "hdv": 0}, {"av": 3, "hdv": 35}]
)
def test_a_fleet_with_no_vehicle_to_spare(fleet):
    assert solved(random_town(3, 450, fleet=fleet, budget=12), iterations=8000).has_plan


def test_methods_that_need_all_legs_refuse_a_large_city():
    instance = random_town(1, 5001)
    for options in (
        {"method": "two-phase"},
        {"method": "exact"},
        {"bound": True},
        {"strategy": "timed"},
    ):
        with pytest.raises(InputError, match="at most 5,000 customers"):
            solve(instance, **options)
    assert solved(instance, iterations=100).has_plan
