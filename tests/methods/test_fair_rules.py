"""Several loads, own prices, hours, breaks and range, on cases whose optima are known."""

from dataclasses import replace
from math import inf

import pytest
from pytest import approx

from tests.helpers import (
    RULE_CASES,
    cost,
    optima,
    random_day,
    random_town,
    rule_case,
    solved,
    stage,
    two_way,
    with_fair_rules,
    with_fleet_rules,
)
from tests.methods.enumeration import least_cost
from vrpsa_cli import InputError, evaluate, simulate
from vrpsa_cli.problem.instance import BreakRule
from vrpsa_cli.problem.rules import knows

OPTIMA = {name: optimum or inf for name, optimum in optima(RULE_CASES).items()}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_search_finds_each_optimum(name):
    assert cost(solved(rule_case(name), iterations=5000)) == approx(OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_model_proves_each_optimum_or_names_the_rule_that_it_lacks(name):
    if not knows("method exact", rule_case(name)):
        with pytest.raises(InputError, match=r"express .*(reloading|min_paid|max_duration|break)"):
            solved(rule_case(name), method="exact")
        return
    result = solved(rule_case(name), method="exact", warm_start=False)
    assert result.status in ("optimal", "infeasible") and cost(result) == approx(OPTIMA[name])


@pytest.mark.parametrize("options", [{"method": "two-phase"}, {"bound": True}])
@pytest.mark.parametrize(("name", "rule"), [("range", "a range"), ("two-loads", "several loads")])
def test_two_phase_and_the_bound_refuse_by_name(name, rule, options):
    with pytest.raises(InputError, match=rule):
        solved(rule_case(name), **options)


def mixed(seed):
    instance = with_fleet_rules(random_day(seed, nodes=4), seed, reloading=seed % 3 > 0)
    instance = instance.with_vehicles(available=(1, 1 + seed % 2), capacity=(1.3, 2))
    instance = replace(instance, budget=1, roster=None, horizon=instance.horizon + 5)
    return with_fair_rules(instance, seed)


@pytest.mark.parametrize("seed", range(40))
def test_with_old_and_new_rules_mixed_the_search_agrees_with_enumeration(seed):
    instance = mixed(seed)
    optimum = least_cost(instance)
    for strategy in ("timed", "priced"):
        result = solved(instance, iterations=4000, strategy=strategy)
        assert optimum - 1e-7 <= cost(result) <= 1.05 * optimum
        assert result.status != "infeasible" or optimum == inf
        assert result.status != "optimal" or cost(result) == approx(optimum)


@pytest.mark.parametrize("seed", range(0, 30, 3))
def test_the_exact_model_agrees_with_enumeration_on_range_loads_and_prices(seed):
    instance = mixed(seed).with_vehicles(min_paid=(0, 0), max_duration=(inf, inf))
    instance = replace(instance, break_rule=None, horizon=instance.horizon - 5)
    result = solved(instance, method="exact", warm_start=False)
    assert result.status in ("optimal", "infeasible") and cost(result) == approx(
        least_cost(instance)
    )


def fair_town(seed, waiting=True):
    instance = random_town(seed, 80, day=True, fleet={"av": 6, "hdv": 6}, reload_time=1)
    customers = [c._replace(needs_person=c.id % 2 == 0) for c in instance.customers]
    instance = instance.with_vehicles(
        capacity=(4, 8),
        time_cost=(0, 0.2),
        min_paid=(0, 70),
        max_duration=(120, 150),
        range=(90, inf),
        recharge=(10, 0),
        fixed_cost=(5, 20),
    )
    return replace(
        instance, customers=tuple(customers), break_rule=BreakRule(65, 8), waiting=waiting
    )


@pytest.mark.parametrize("strategy", ["timed", "priced"])
@pytest.mark.parametrize("seed", range(4))
def test_both_engines_plan_a_town_with_every_rule_and_start_from_it(seed, strategy):
    instance = fair_town(seed, waiting=seed > 0)
    first = solved(instance, iterations=8000, strategy=strategy)
    assert any(route.break_ for route in first.routes) and any(r.reloads for r in first.routes)
    free = replace(instance.with_vehicles(range=(inf, inf), recharge=(0, 0)), break_rule=None)
    assert cost(first) < 1.25 * cost(solved(free, iterations=8000, strategy=strategy))
    second = solved(instance, iterations=300, strategy=strategy, start=first)
    assert stage(second, "start")["valid"] and cost(second) <= cost(first) + 1e-7


def test_a_target_on_lateness_is_met_with_breaks():
    result = solved(fair_town(1), iterations=8000, late_stops="2%")
    assert result.risk["met"] and any(route.break_ for route in result.routes)


def test_avs_with_short_days_take_turns_at_the_controller():
    instance = random_town(1, 130, day=False, waiting=True, budget=1, horizon=900)
    free, short = (solved(instance, iterations=8000, **o) for o in ({}, {"max_duration_av": 150}))
    assert cost(short) < 1.1 * cost(free)


def test_a_dearer_but_shorter_road_keeps_the_range():
    roads = [(0, 1, 3, True), (1, 2, 3, True), (0, 2, 4, False)]
    instance = two_way(roads, [2], fleet={"av": 1, "hdv": 0}, horizon=99)
    costs = [cost(solved(instance, iterations=200, range_av=most)) for most in (12, 10, 8, 7)]
    assert costs == approx([7, 8.8, 10.6, inf])


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"range_av": 5}, "out of range (try --range-av)"),
        ({"max_duration_av": 5}, "too far for the longest day (try --max-duration-av)"),
    ],
)
def test_a_limit_that_leaves_a_stop_out_is_named_and_proves_that_there_is_no_plan(options, note):
    instance = two_way([(0, 1, 1, True), (1, 2, 2, True)], [1, 2], fleet={"av": 2, "hdv": 0})
    assert (
        f"1 unserved, {note}: 2"
        in solved(instance, iterations=200, unserved_cost=50, **options).notes
    )
    assert solved(instance, iterations=200, **options).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "kind", "rule"),
    [
        ("range", "av", "range"),
        ("long-day", "hdv", "duration"),
        ("break-has-no-place", "hdv", "break"),
    ],
)
def test_evaluate_names_the_limit_that_a_tour_breaks(name, kind, rule):
    assert evaluate(rule_case(name), [(kind, [1, 2])]).reason.startswith(f"{rule}: ")


def test_the_simulation_keeps_the_length_of_a_break_and_counts_it_as_no_stop():
    instance = rule_case("break", horizon=32, **{"break": {"after": 9, "length": 20}})
    result = solved(instance, iterations=500)
    assert result.routes[0].break_.after == 1
    # The day has no slack for its 12 units of driving. Noise on the break would use up 4 more.
    assert simulate(instance, result, noise=0.1).rows[0].late_days > 0.5
    assert simulate(replace(instance, horizon=36), result, noise=0.1).rows[0].late_days == 0


@pytest.mark.parametrize(
    ("idle", "needed"),
    [({"recharge_av": 2}, {"reload_time": 1}), ({"min_paid_hdv": 5}, {"time_cost_hdv": 1})],
)
def test_a_rule_that_can_have_no_effect_gets_a_warning(caplog, idle, needed):
    solved(rule_case("range"), iterations=10, **idle, **needed)
    assert "no effect" not in caplog.text
    solved(rule_case("range"), iterations=10, **idle)
    assert f"{next(iter(idle))} has no effect" in caplog.text
