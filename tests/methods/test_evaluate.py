import re

import numpy as np
import pytest

from tests.helpers import (
    BENCHMARK,
    CASES,
    DAY_CASES,
    FLEET_CASES,
    ROOT,
    RULE_CASES,
    case,
    cost,
    fleet_case,
    optima,
    random_town,
    solved,
)
from vrpsa_cli import InputError, check, evaluate, read_instance, read_result
from vrpsa_cli.problem.visits import calls_of


def tours_of(result):
    return [(route.vehicle, [name for name, _ in calls_of(route)]) for route in result.routes]


def evaluated(instance, tours, **options):
    result = evaluate(instance, tours, **options)
    if result.has_plan:
        assert check(instance, result) == [] and result.status == "feasible"
        assert sorted(map(str, tours_of(result))) == sorted(map(str, tours))
    return result


def test_the_tours_of_the_records_get_their_costs_back():
    ratios = []
    for name in BENCHMARK:
        record = read_result(ROOT / "results" / "best" / f"{name}-default.json")
        instance = read_instance(ROOT / "instances" / f"{name}.json")
        result = evaluated(instance, tours_of(record), **record.overrides)
        ratios.append(cost(result) / record.total_cost)
    assert max(ratios) <= 1.01 and sum(ratio <= 1.005 for ratio in ratios) >= 21


@pytest.mark.parametrize(
    "folder", [CASES, DAY_CASES, FLEET_CASES, RULE_CASES], ids=lambda path: path.name
)
def test_the_tours_of_an_optimum_get_its_cost_back(folder):
    for name, optimum in optima(folder).items():
        instance = read_instance(folder / f"{name}.json")
        if (best := solved(instance, iterations=1000)).has_plan:
            found = cost(evaluated(instance, tours_of(best)))
            assert optimum * (1 - 1e-9) <= found <= best.total_cost * (1 + 1e-9), name


def test_many_stops_get_paths_that_spare_the_controllers():
    town = random_town(2, 450, day=True, budget=2)
    best = solved(town, iterations=8000)
    assert cost(evaluated(town, tours_of(best))) <= 1.03 * best.total_cost


def test_options_apply_and_arrays_are_lists():
    tours = [("av", np.array([1])), ["av", (2,)], ("hdv", [])]
    assert evaluate(case(), tours).total_cost == 14.8
    assert evaluate(case(), tours, fixed_cost_av=2).overrides == {"fixed_cost_av": 2}
    assert evaluate(case(), tours[:1], unserved_cost=3).unserved == [2]
    assert evaluate(case(), [], unserved_cost=3).total_cost == 6


BOTH = [("av", [1]), ("av", [2])]
WINDOW = [{"id": 1, "node": 2, "demand": 1, "window": [0, 4]}, {"id": 2, "node": 4, "demand": 1}]


@pytest.mark.parametrize(
    ("tours", "changes", "reason"),
    [
        ([("av", [1, 2])], {}, "capacity: tour 1 (AV) carries 2 of 1"),
        ([("av", [1])], {}, "service: customer 2 is in no tour"),
        ([*BOTH, ("hdv", [1])], {}, "service: tour 3 (HDV) serves 1, as tour 1 (AV) did"),
        (BOTH, {"fleet": {"av": 1, "hdv": 1}}, "fleet: tour 2 (AV) has no vehicle"),
        ([("av", [1, None, 2])], {}, "reload: tour 1 (AV) reloads, but"),
        ([("av", [1, None]), BOTH[1]], {"reload_time": 1}, "reload: tour 1 (AV) has a trip that"),
        (BOTH, {"horizon": 9}, "horizon: tour 1 (AV) reaches the depot at 10 at the soonest"),
        (BOTH, {"customers": WINDOW}, "window: tour 1 (AV) reaches customer 1 at 5"),
        (BOTH, {"budget": 0}, "road: tour 1 (AV) has no way to customer 1"),
        (BOTH, {"roster": [[0, 2, 1]]}, "budget: tour 1 (AV) needs a controller while nobody"),
        (BOTH, {"horizon": 11}, "budget: no timing was found at which tour "),
    ],
)
def test_the_reason_names_the_tour_and_the_rule(tours, changes, reason):
    result = evaluate(case(**changes), tours)
    assert result.status == "no_solution" and result.reason.startswith(reason)


def test_an_av_cannot_stand_in_for_a_person():
    instance = fleet_case("needs-person")
    needy = next(customer.id for customer in instance.customers if customer.needs_person)
    assert evaluate(instance, [("av", [needy])]).reason.startswith("person: tour 1")


@pytest.mark.parametrize(
    ("tours", "options", "cause"),
    [
        ("av", {}, "expected a list of tours"),
        ([[1, 2]], {}, "tour 1: expected 'av' or 'hdv' and a list"),
        ([("av", [1]), ("van", [2])], {}, "tour 2: expected"),
        ([("av", "12")], {}, "tour 1: expected"),
        ([("av", ["1"])], {}, "tour 1: no customer has the id '1'"),
        ([("av", [[1]])], {}, "no customer has the id [1]"),
        (BOTH, {"bound": True}, "bound does not apply"),
        (BOTH, {"budgt": 1}, "did you mean 'budget'"),
    ],
)
def test_what_is_no_tour_is_refused(tours, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        evaluate(case(), tours, **options)
