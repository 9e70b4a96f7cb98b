import pytest
from pytest import approx

from tests.helpers import FAULTS, OPTIMA, ROOT, case, new_run, posix_only, solved, stage, two_way
from vrpsa_cli import read_instance, read_result
from vrpsa_cli.methods.bounding import tree
from vrpsa_cli.methods.bounding.bound import bound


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


def test_enumeration_closes_a_benchmark_gap():
    result = solved(
        read_instance(ROOT / "instances" / "P-n22-k2.json"), iterations=30_000, bound=True
    )
    assert (result.status, result.total_cost, result.gap) == ("optimal", 217.8, 0)
    assert stage(result, "bound")["source"] == "route enumeration"


@posix_only
def test_branching_closes_one_without_enumeration(monkeypatch):
    monkeypatch.setattr(tree, "FIRST_LISTING", 0)
    instance = read_instance(ROOT / "instances" / "P-n50-k10.json")
    start = read_result(ROOT / "results" / "best" / "P-n50-k10-default.json")
    result = solved(instance, start=start, iterations=1, bound=True, time_limit=300)
    assert (result.status, result.total_cost) == ("optimal", 677.9)
    assert stage(result, "bound")["source"] == "branching"


def test_a_leg_trades_cost_against_time():
    """The cheapest way out takes too long, so its cost must not count."""
    result = solved(
        read_instance(FAULTS / "solvers" / "tick-rounding.json"), bound=True, iterations=9
    )
    assert (result.status, result.lower_bound) == ("optimal", 21)


def test_with_no_time_to_price_the_bound_is_weaker_and_says_so():
    run = new_run(case("star"))
    run.clock.seconds = 0
    bound(run, run.clock, go_on=True)
    assert run.lower_bound == approx(2) and "Pricing did not finish" in run.notes[0]
