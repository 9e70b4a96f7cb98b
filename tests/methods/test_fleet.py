"""The rules of a real fleet, on small cases whose optima are proven."""

from dataclasses import replace

import pytest
from pytest import approx

from tests.helpers import (
    FLEET_CASES,
    assert_bounds,
    cost,
    fleet_case,
    optima,
    random_day,
    random_instance,
    random_town,
    solved,
    stage,
    two_way,
    with_fleet_rules,
)
from tests.methods.enumeration import least_cost
from vrpsa_cli import InputError, check

OPTIMA = {name: optimum or float("inf") for name, optimum in optima(FLEET_CASES).items()}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_search_finds_each_optimum(name):
    assert cost(solved(fleet_case(name), iterations=5000)) == approx(OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_model_proves_each_optimum_or_refuses_reloading(name):
    if fleet_case(name).reload_time is not None:
        with pytest.raises(InputError, match="exact cannot express reloading; use method search"):
            solved(fleet_case(name), method="exact")
        return
    result = solved(fleet_case(name), method="exact", warm_start=False)
    assert result.status in ("optimal", "infeasible")
    assert cost(result) == approx(OPTIMA[name])


def assert_found(instance, optimum):
    """A plan wherever one exists, and no false proof."""
    timed, priced = (solved(instance, iterations=4000, strategy=s) for s in ("timed", "priced"))
    assert timed.has_plan == (optimum < float("inf"))
    for result in (timed, priced):
        assert cost(result) >= optimum - 1e-7
        assert result.status != "infeasible" or optimum == float("inf")
        assert result.status != "optimal" or cost(result) == approx(optimum)


@pytest.mark.parametrize("seed", range(40))
def test_with_mixed_rules_the_search_and_the_exact_model_agree(seed):
    instance = with_fleet_rules(random_day(seed, nodes=4), seed)
    exact = solved(instance, method="exact", warm_start=False)
    assert exact.status in ("optimal", "infeasible")
    assert_found(instance, cost(exact))
    assert cost(solved(replace(instance, reload_time=1), iterations=4000)) <= cost(exact) * 1.5


@pytest.mark.parametrize("seed", range(40))
def test_with_reloading_the_search_agrees_with_enumeration(seed):
    instance = with_fleet_rules(random_day(seed, nodes=4), seed, reloading=True)
    instance = instance.with_vehicles(available=(1, seed % 2), capacity=(1.3, 2))
    instance = replace(instance, budget=1, roster=None, horizon=instance.horizon + 6)
    assert_found(instance, least_cost(instance))


@pytest.mark.parametrize("seed", range(12))
def test_the_other_methods_keep_off_closed_roads(seed):
    plain = random_instance(seed, nodes=4, customers=2)
    closed = frozenset((~plain.network.av_enabled).nonzero()[0][:1].tolist())
    instance = replace(plain, network=replace(plain.network, av_closed=closed))
    optimum = cost(solved(instance, method="exact", warm_start=False))
    assert_bounds(solved(instance, iterations=2000, bound=True), optimum)
    assert cost(solved(instance, method="two-phase", iterations=50)) >= optimum - 1e-7


@pytest.mark.parametrize("formulation", ["time-slots", "controllers"])
@pytest.mark.parametrize("name", ["small-av", "needs-person", "unserved", "closed-door"])
def test_the_layered_models_take_the_rules_on_vehicles(name, formulation):
    options = {"method": "exact", "formulation": formulation, "warm_start": False}
    assert cost(solved(fleet_case(name), **options)) == approx(OPTIMA[name])


@pytest.mark.parametrize("strategy", ["timed", "priced"])
@pytest.mark.parametrize("seed", range(4))
def test_both_engines_plan_a_town_with_every_rule_and_start_from_it(seed, strategy):
    instance = with_fleet_rules(random_town(seed, 60, day=True), seed, reloading=True)
    instance = instance.with_vehicles(available=(3, 3), capacity=(5, 8))
    first = solved(instance, iterations=3000, strategy=strategy)
    assert any(route.reloads for route in first.routes)
    second = solved(instance, iterations=300, strategy=strategy, start=first)
    assert stage(second, "start")["valid"] and cost(second) <= cost(first) + 1e-7


@pytest.mark.parametrize("strategy", ["timed", "priced"])
def test_a_morning_roster_moves_the_work_of_avs_to_the_morning(strategy):
    instance = random_town(1, 60, horizon=400)
    result = solved(instance, iterations=5000, strategy=strategy, roster="0-150=2")
    assert max(task.end for task in result.controllers) <= 150.001
    assert cost(result) < 0.9 * cost(solved(instance, iterations=5000, fleet_av=0))
    assert not check(instance, result) and result.parameters["budget"] == 2


@pytest.mark.parametrize(
    ("customer", "rules", "note"),
    [
        ({"demand": 9}, {}, "too heavy (try --capacity-av)"),
        ({"needs_person": True}, {}, "needs a person (try --fleet-hdv)"),
        ({"window": (0, 1)}, {}, "window cannot be met"),
        ({}, {"budget": 0}, "out of reach (try --fleet-hdv or --budget)"),
        ({}, {"horizon": 7}, "out of reach within the day (try --horizon"),
        ({}, {"fleet": {"av": 1, "hdv": 0}}, "fleet used up (try --fleet-av)"),
        ({}, {"horizon": 8}, "controllers used up (try --budget)"),
        ({}, {"unserved_cost": 5}, "cheaper to leave"),
    ],
)
def test_a_note_says_why_a_customer_is_left_out(customer, rules, note):
    roads = [(0, 1, 1, "budget" in rules), (0, 2, 4, False)]
    settings = {"fleet": {"av": 2, "hdv": 0}, "horizon": 20, "unserved_cost": 99} | rules
    instance = two_way(roads, [1, 2], **settings)
    near, far = instance.customers
    result = solved(replace(instance, customers=(near, far._replace(**customer))), iterations=5000)
    [line] = result.notes
    assert result.unserved == [2] and line.startswith(f"1 unserved, {note}") and line[-3:] == ": 2"


def test_without_a_plan_the_note_names_an_option_that_helps():
    instance = fleet_case("needs-person-no-plan")
    assert solved(instance).notes[0].startswith("Try --fleet-hdv; --unserved-cost")
    assert solved(instance, iterations=500, fleet_hdv=1).has_plan
    assert solved(instance, iterations=500, unserved_cost=99).unserved
    clash = two_way([(0, 1, 4, False)], [1, 1], fleet={"av": 2, "hdv": 0}, horizon=8)
    assert "too few controllers on duty" in solved(clash, iterations=500).notes[0]
