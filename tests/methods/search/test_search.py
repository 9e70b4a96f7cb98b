import itertools
from dataclasses import replace

import pytest
from pytest import approx

from tests.helpers import (
    FAULTS,
    OPTIMA,
    ROOT,
    VRP,
    case,
    cost,
    document,
    optima,
    random_instance,
    solved,
    stage,
)
from vrpsa_cli import read_instance


@pytest.mark.parametrize("name", OPTIMA)
def test_finds_each_optimum(name):
    result = solved(case(name), iterations=30_000)
    assert result.total_cost == approx(OPTIMA[name])
    assert result.status == ("feasible" if OPTIMA[name] else "no_solution")


@pytest.mark.parametrize("seed", range(20))
def test_plans_are_valid_repeatable_and_no_worse_than_the_start(seed):
    instance = replace(random_instance(seed, nodes=14, customers=12, real=True), horizon=30.0)
    instance = instance.with_vehicles(available=(11, 6))
    first, again = (
        solved(instance, iterations=1500, seed=seed, threads=1 + seed % 2) for _ in range(2)
    )
    assert first.has_plan and first.routes == again.routes
    costs = [value for _, value in first.history]
    assert costs == sorted(costs, reverse=True)
    assert first.total_cost == approx(costs[-1])


def in_unit(instance, factor):
    network = replace(instance.network, time=instance.network.time * factor)
    return replace(instance, network=network, horizon=instance.horizon * factor)


@pytest.mark.parametrize("factor", [47.3, 0.013])
@pytest.mark.parametrize("name", OPTIMA)
def test_each_optimum_is_found_in_any_time_unit(name, factor):
    assert solved(in_unit(case(name), factor), iterations=30_000).total_cost == approx(OPTIMA[name])


def test_a_unit_that_adds_no_rounding_error_changes_no_step_of_the_search():
    instance = replace(read_instance(ROOT / "instances" / "P-n19-k2.json"), horizon=154.0)
    results = [solved(in_unit(instance, f), iterations=5000) for f in (1, 2**10, 2**-6)]
    assert len({(r.total_cost, stage(r, "search")["timings"]) for r in results}) == 1


def test_threads_add_iterations():
    assert stage(solved(case(), iterations=300, threads=2), "search")["iterations"] == 600


@pytest.mark.parametrize("method", ["search", "two-phase", "exact"])
@pytest.mark.parametrize(("money", "unit"), [(1e6, 1e12), (1e-3, 0.1), (1, 0)])
def test_any_scale_of_costs_and_demands(method, money, unit):
    base = document("shared-nodes")
    instance = case(
        "shared-nodes",
        edges=[edge | {"cost": edge["cost"] * money} for edge in base["edges"]],
        customers=[
            customer | {"demand": customer["demand"] * unit} for customer in base["customers"]
        ],
        capacity=3 * unit or 1,
        fixed_cost={"av": money, "hdv": money},
    )
    result = solved(instance, method=method, **({} if method == "exact" else {"iterations": 300}))
    # With no demands one AV serves all; HGS knows no fixed costs, so it may split that route.
    allowed = [21.2] if unit else [13.8, 14.8] if method == "two-phase" else [13.8]
    assert result.total_cost / money in map(approx, allowed)


@pytest.mark.parametrize("method", ["search", "two-phase"])
@pytest.mark.parametrize(
    "points",
    ["3 7\n3 3 7\n4 3 7", "-3.5 7.25\n3 10 -10\n4 7 3", "3 0\n3 10 0\n4 7 0", "0 0\n3 0 0\n4 0 0"],
    ids=["shared", "negative", "one line", "one point"],
)
def test_odd_geometry(write, method, points):
    instance = read_instance(write("a.vrp", VRP.replace("3 7\n3 10 10\n4 7 3", points)))
    result = solved(instance, method=method, iterations=100)
    assert sorted(customer for route in result.routes for customer in route.customers) == [2, 3, 4]


def test_no_customers_need_no_routes():
    result = solved(case(customers=[]))
    assert (result.status, result.total_cost, result.routes) == ("optimal", 0, [])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"capacity": 0.5}, "customer 1 has demand 1, above the capacity 0.5"),
        ({"fleet": {"av": 1, "hdv": 0}}, "total demand 2 is 1 above"),
        ({"horizon": 9}, "customer 1 takes 10, above the horizon 9"),
        ({"edges": document()["edges"][:-1]}, "reach customer 2 and return"),
        ({"budget": 0, "fleet": {"av": 2, "hdv": 0}}, "reach customer 1"),
    ],
)
def test_plain_infeasibility_is_proven_before_any_search(changes, reason):
    result = solved(case(**changes))
    assert (result.status, result.stages, result.total_cost) == ("infeasible", [], None)
    assert reason in result.reason


@pytest.mark.parametrize("method", ["search", "two-phase", "exact"])
def test_a_timeout_proves_nothing(method):
    result = solved(case("no-plan"), method=method, time_limit=1e-6)
    assert result.status == "no_solution" and "time limit" in result.reason


MISSES = optima(FAULTS / "search-misses")


@pytest.mark.parametrize("name", MISSES)
def test_finds_the_optimum_where_prices_alone_would_trap_it(name):
    instance = read_instance(FAULTS / "search-misses" / f"{name}.json")
    assert solved(instance, iterations=60_000).total_cost == approx(MISSES[name])


@pytest.mark.parametrize("seed", range(30))
def test_finds_a_plan_whenever_one_exists_under_a_binding_budget(seed):
    """Instances are drawn until the search does better with more controllers."""
    for draw in itertools.count(1000 * seed):
        instance = replace(random_instance(draw, customers=4), budget=1)
        found = solved(instance, iterations=2000)
        if cost(solved(instance, iterations=2000, budget=4)) < cost(found) - 1e-9:
            break
    truth = solved(instance, method="exact")
    assert truth.status in ("optimal", "infeasible")
    assert cost(solved(instance, iterations=60_000)) == approx(cost(truth))
