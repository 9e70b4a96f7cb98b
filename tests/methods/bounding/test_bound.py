from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from tests.helpers import OPTIMA, ROOT, case, new_run, random_instance, solved, stage, two_way
from vrpsa_cli import read_instance
from vrpsa_cli.methods.bounding.bound import bound
from vrpsa_cli.methods.bounding.pricer import Pricer, prepare_pricing
from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.routing.router import along


@pytest.mark.parametrize(
    "options", [{"iterations": 1}, {"iterations": 3000}, {"method": "two-phase", "iterations": 20}]
)
@pytest.mark.parametrize("name", [name for name in OPTIMA if OPTIMA[name]])
def test_never_above_the_optimum_whatever_the_plan(name, options):
    result = solved(case(name), bound=True, **options)
    assert 0.85 * OPTIMA[name] < result.lower_bound <= OPTIMA[name] + 1e-9
    assert result.status != "optimal" or result.total_cost == approx(OPTIMA[name])


def test_a_bound_above_every_possible_plan_proves_infeasibility():
    assert solved(case("no-plan"), iterations=100, bound=True).status == "infeasible"


def test_controller_time_raises_the_bound():
    """Each AV would hold a controller throughout, so only one can go."""
    instance = two_way([(0, 1, 1, False)], [1, 1], horizon=2, fixed_cost={"av": 0, "hdv": 5})
    bounds = [solved(instance, budget=b, iterations=100, bound=True).lower_bound for b in (2, 1)]
    assert bounds == approx([4.8, 9.4], rel=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_pricing_and_enumeration_agree_with_brute_force(seed):
    prepare_pricing()
    run = new_run(random_instance(seed, nodes=8, customers=6, real=True))
    instance, cost, time = run.instance, run.tables.cost[HDV], run.tables.fastest[HDV]
    reduced = cost - np.random.default_rng(seed).uniform(0, 8, 7)
    routes = [list(route) for size in range(1, 7) for route in permutations(range(1, 7), size)]
    routes = [
        r for r in routes if instance.demands[r].sum() <= 2 and along(time, r) <= instance.horizon
    ]
    pricer = Pricer(instance, cost)
    assert pricer.exact(reduced, time, 1e-9).least == approx(
        min([0, *(along(reduced, r) for r in routes)])
    )
    listed = pricer.within(reduced, time, cost, 3.0, 1000)
    found = {frozenset(listed.route(at)): listed.costs[at] for at in range(len(listed.costs))}
    expected = {}
    for route in sorted(routes, key=lambda r: -along(cost, r)):
        if along(reduced, route) <= 3.0:
            expected[frozenset(route)] = along(cost, route)
    assert found == approx(expected)


def test_enumeration_closes_a_benchmark_gap():
    result = solved(
        read_instance(ROOT / "instances" / "P-n22-k2.json"), iterations=30_000, bound=True
    )
    assert (result.status, result.total_cost, result.gap) == ("optimal", 217.8, 0)
    assert stage(result, "bound")["source"] == "route enumeration"


def test_with_no_time_to_price_the_bound_is_weaker_and_says_so():
    run = new_run(case("star"))
    run.clock.seconds = 0
    bound(run)
    assert run.lower_bound == approx(2) and "Pricing did not finish" in run.notes[0]
