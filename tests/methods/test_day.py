"""Service times, windows, waiting and hand-over, through every method."""

import itertools
from dataclasses import replace

import pytest
from pytest import approx

from tests.helpers import (
    DAY_CASES,
    assert_bounds,
    case,
    cost,
    day_case,
    optima,
    random_day,
    solved,
    two_way,
)
from vrpsa_cli import InputError, solve
from vrpsa_cli.methods.screening import infeasibility

OPTIMA = optima(DAY_CASES)
COLD = {"method": "exact", "warm_start": False}


@pytest.mark.parametrize("name", OPTIMA)
def test_search_and_bound_enclose_each_optimum(name):
    result = solved(day_case(name), iterations=30_000, bound=True)
    assert result.total_cost == approx(OPTIMA[name])
    assert_bounds(result, OPTIMA[name] or float("inf"))


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_model_proves_each_case(name):
    result = solved(day_case(name), **COLD)
    assert result.status == ("optimal" if OPTIMA[name] else "infeasible")
    assert result.total_cost == approx(OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_two_phase_gives_only_valid_plans(name):
    result = solved(day_case(name), method="two-phase", iterations=50)
    assert cost(result) >= (OPTIMA[name] or float("inf")) - 1e-9
    assert result.has_plan == (bool(OPTIMA[name]) and name != "day-12")  # beyond its recipe


@pytest.mark.parametrize("seed", range(40))
def test_search_bound_and_exact_agree_on_random_days(seed):
    instance = random_day(seed)
    truth = solved(instance, method="exact", warm_start=seed % 4 == 0)
    found = solved(instance, iterations=20_000, bound=True)
    assert truth.status in ("optimal", "infeasible")
    assert cost(found) == approx(cost(truth))
    assert_bounds(found, cost(truth))


@pytest.mark.parametrize("seed", range(30))
def test_real_valued_days_get_plans_that_pass_the_checker(seed):
    """With an HDV for each customer, there is a plan unless a window is out of reach."""
    for draw in itertools.count(100 * seed):
        instance = replace(random_day(draw, real=True, nodes=8, customers=6), horizon=40.0)
        instance = instance.with_vehicles(available=(5, 6))
        if infeasibility(instance) is None:
            break
    result = solved(instance, iterations=3000, bound=seed % 3 == 0)
    assert result.has_plan
    if seed % 3 == 0:
        assert_bounds(result, result.total_cost)
    assert cost(solved(instance, iterations=3000, handover=0, waiting=True)) <= 1.05 * cost(result)


def one_road(**customer):
    instance = two_way([(0, 1, 4, True)], [1], horizon=30, waiting=True)
    return replace(instance, customers=(instance.customers[0]._replace(**customer),))


@pytest.mark.parametrize("options", [{"iterations": 50}, COLD, {"method": "two-phase"}])
def test_a_vehicle_leaves_late_rather_than_stand_idle(options):
    [route] = solved(one_road(service_time=2, window=(15, 20)), **options).routes
    assert route.times[1] == route.starts[0] and route.leaves[1] == route.starts[0] + 2


def test_a_window_that_cannot_be_met_is_infeasible_at_once():
    result = solved(one_road(window=(0, 3)))
    assert (result.status, result.stages) == ("infeasible", [])
    assert "customer 1 arrives at 4, after its window ends at 3" in result.reason


def test_a_margin_moves_the_horizon_and_each_latest_but_never_past_earliest():
    assert solved(one_road(window=(0, 6)), margin=2, iterations=9).routes[0].starts == [4]
    assert solved(one_road(window=(0, 6)), margin=2.5).status == "infeasible"
    result = solved(one_road(window=(9, 10)), margin=5, iterations=9)
    assert result.routes[0].starts == [9] and result.parameters["horizon"] == 30
    assert solved(one_road(), margin=23).status == "infeasible"
    with pytest.raises(InputError, match="leaves nothing"):
        solve(one_road(), margin=30)


def test_the_service_time_option_spares_customers_with_their_own():
    for own, end in ((None, 11), (1, 9), (0, 8)):
        result = solved(one_road(service_time=own), service_time=3, iterations=9)
        assert result.routes[0].times[-1] == end


@pytest.mark.parametrize(
    "options",
    [
        {"method": "exact", "formulation": "time-slots"},
        {"method": "exact", "formulation": "controllers"},
        {"method": "two-phase", "rescheduler": "pairwise"},
        {"method": "two-phase", "rerouter": "milp"},
    ],
)
def test_the_papers_models_refuse_by_name_what_they_cannot_express(options):
    with pytest.raises(InputError, match="cannot express service times, hand-over; use"):
        solve(case(), service_time=1, handover=1, **options)
