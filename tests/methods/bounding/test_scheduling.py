"""Where a departure fixes all times, the bound also knows when controllers are needed."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from tests.helpers import ROOT, cost, random_instance, solved, stage
from vrpsa_cli import read_instance


def contested(seed):
    """Fixed speeds, dear HDVs, and few controllers."""
    rng, instance = random.Random(seed), random_instance(seed, nodes=6, customers=4)
    return replace(
        instance,
        network=replace(instance.network, time_factor={}),
        time_factor=(1.0, 1.0),
        customers=tuple(c._replace(demand=rng.choice([1, 1.3])) for c in instance.customers),
        budget=rng.choice([1, 1, 2]),
    ).with_vehicles(available=(4, 2), fixed_cost=(0.0, 9.0))


@pytest.mark.parametrize("seed", range(30))
def test_a_poor_plan_becomes_the_proven_optimum(seed):
    instance = contested(seed)
    exact = solved(instance, method="exact", warm_start=False)
    result = solved(instance, iterations=1, bound=True)
    assert (result.status, cost(result)) == (exact.status, approx(cost(exact)))


def test_a_tight_benchmark_instance_is_solved_from_a_poor_plan():
    """The relaxation admits 216.8, but its two AVs need the controller at the same time."""
    instance = read_instance(ROOT / "instances" / "P-n21-k2.json")
    result = solved(instance, budget=1, horizon=162, iterations=300, bound=True, time_limit=300)
    assert (result.status, result.total_cost) == ("optimal", 218.9)
    assert stage(result, "bound")["source"] == "scheduling"
