"""Proofs do not depend on units, and agree with what the checker accepts."""

import json
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from msgspec.structs import replace as changed

from tests.helpers import (
    CASES,
    FAULTS,
    assert_bounds,
    case,
    cost,
    posix_only,
    random_instance,
    solved,
    two_way,
)
from vrpsa_cli import check, read_instance, solve
from vrpsa_cli.methods.bounding import bound

COLD = {"method": "exact", "warm_start": False}


def fault(name):
    return read_instance(FAULTS / "solvers" / f"{name}.json")


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("small-costs", {"method": "exact"}, 3.016e-7),
        ("small-costs", COLD, 3.016e-7),
        ("horizon-tolerance", {"method": "exact"}, 14.8),
        ("tick-rounding", COLD, 21),
        ("capacity-in-grams", COLD, 14.8),
    ],
)
def test_exact_optima(name, options, optimum):
    result = solved(fault(name), **options)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum, rel=1e-9))


def test_no_demand_and_no_av(caplog):
    assert solved(fault("no-demand-no-av"), iterations=200).total_cost == pytest.approx(0.208)
    assert "crashed" not in caplog.text


def scaled(instance, money, load, time):
    net = instance.network
    return replace(
        instance,
        network=replace(net, cost=net.cost * money, time=net.time * time),
        customers=tuple(c._replace(demand=c.demand * load) for c in instance.customers),
        vehicle_types=tuple(
            own._replace(capacity=own.capacity * load, fixed_cost=own.fixed_cost * money)
            for own in instance.vehicle_types
        ),
        horizon=instance.horizon * time,
    )


@pytest.mark.parametrize("seed", range(24))
def test_units_change_no_proof(seed):
    rng, plain = random.Random(seed), random_instance(seed)
    factors = [rng.choice([1e-9, 1e9, 10 ** rng.uniform(-9, 9)]) for _ in range(3)]
    truth, instance = solved(plain, **COLD), scaled(plain, *factors)
    optimum = cost(truth) * factors[0]
    exact = solved(instance, **COLD)
    assert (exact.status, cost(exact)) == (truth.status, pytest.approx(optimum, rel=1e-7, abs=0))
    bounded = solved(instance, iterations=500, bound=True)
    assert_bounds(bounded, optimum)
    assert cost(bounded) >= optimum * (1 - 1e-7) and bounded.has_plan == truth.has_plan


@pytest.mark.parametrize("time", [1e-9, 1e9])
@pytest.mark.parametrize("formulation", ["controllers", "time-slots"])
def test_layered_models_work_in_any_unit(formulation, time):
    result = solved(scaled(case(), time, 1, time), formulation=formulation, **COLD)
    assert result.total_cost == pytest.approx(14.8 * time, abs=0, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_proof_shuts_out_a_plan_that_uses_the_checkers_tolerances(seed):
    """The horizon is cut to just below the best plan's end, and the plan is moved to fit."""
    instance = random_instance(seed)
    if not (best := solved(instance, **COLD)).has_plan:
        assert best.status == "infeasible"
        return
    first = min(route.times[0] for route in best.routes)
    span = max(route.times[-1] for route in best.routes) - first
    short = replace(instance, horizon=(span or 1) * (1 - 2.7e-6))
    factor = 1 - 0.9e-6
    routes = [
        changed(route, times=[(time - first) * factor - 0.95e-6 * span for time in route.times])
        for route in best.routes
    ]
    assert check(short, changed(best, routes=routes)) == []
    for options in (COLD, {"iterations": 300, "bound": True}):
        assert_bounds(solve(short, **options), best.total_cost)


def test_small_errors_on_many_roads_do_not_add_up():
    instance = two_way([(n, n + 1, 1, True) for n in range(5)], [5], horizon=10)
    result = solved(instance, iterations=10)
    [route] = result.routes
    hurried = changed(route, times=[time * (1 - 5e-6) for time in route.times])
    assert {v.rule for v in check(instance, changed(result, routes=[hurried]))} == {"time"}


@posix_only
def test_a_failing_bound_does_not_lose_the_plan(monkeypatch):
    monkeypatch.setattr(bound, "Relaxation", lambda *_: 1 / 0)
    result = solve(case("circling"), iterations=500, bound=True)
    assert result.has_plan and "ZeroDivisionError" in result.notes[-1]


@pytest.mark.parametrize("threads", [2, 4])
def test_highs_may_have_run_threads_in_the_same_process(threads):
    program = f"""
import highspy, vrpsa_cli
highs = highspy.Highs()
highs.silent()
highs.setOptionValue("threads", {threads})
x, y = highs.addIntegral(ub=9), highs.addIntegral(ub=9)
highs.addConstr(2 * x + 3 * y <= 11)
highs.maximize(3 * x + 4 * y)
instance = vrpsa_cli.read_instance({json.dumps(str(CASES / "delay.json"))})
print(vrpsa_cli.solve(instance, method="exact", warm_start=False).status)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "optimal\n"
