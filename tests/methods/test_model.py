import highspy
import pytest
from pyomo.environ import Constraint, Objective, maximize, value

from tests.helpers import CASES, optima
from vrpsa_cli import InputError, build_model, check, make_instance, read_instance

FORMULATIONS = "time-expanded", "time-slots", "controllers"
ROADS = [("depot", "a", True), ("depot", "b", True), ("a", "b", False)]
TRIANGLE = {
    **{"format": "vrpsa-instance", "version": 1, "name": "triangle", "depot": "depot"},
    "nodes": [{"id": name} for name in ("a", "depot", "b")],
    "edges": [
        {"from": tail, "to": head, "cost": 10, "time": 2, "av_enabled": enabled}
        for one, other, enabled in ROADS
        for tail, head in ((one, other), (other, one))
    ],
    "customers": [{"id": 7, "node": "a", "demand": 1}, {"id": "x", "node": "b", "demand": 1}],
    **{"capacity": 2, "fleet": {"av": 2, "hdv": 1}, "fixed_cost": {"av": 1, "hdv": 1}},
    **{"av_cost_factor": {"av_enabled": 0.5, "ordinary": 1.2}, "horizon": 8, "budget": 1},
}


def solved(model):
    result = model.solve(time_limit=60)
    assert check(TRIANGLE, result) == []
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    return result


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_plan_obeys_added_constraints_and_claims_no_proof(formulation):
    model = build_model(TRIANGLE, formulation=formulation)
    assert solved(model).total_cost == 21  # one AV, which passes the depot in between

    model.pyomo.mine = Constraint(expr=model.serves["hdv", 0, 7] == 1)
    result = solved(model)
    assert result.total_cost == pytest.approx(value(model.cost)) == 31
    assert [(route.vehicle, set(route.customers)) for route in result.routes] == [("hdv", {7, "x"})]

    model.pyomo.mine.deactivate()
    model.pyomo.road = Constraint(expr=model.drives["av", 1, "b", "a"] == 1)  # not the first AV
    model.pyomo.idle = Constraint(expr=model.dispatched["av", 0] == 0)
    result = solved(model)
    assert result.total_cost == 23 and result.routes[0].customers == ["x", 7]
    assert round(model.serves["av", 1, "x"].value) == 1


def test_flows_and_times_are_found_by_ids():
    model = build_model(TRIANGLE)
    model.flow["av", 0, (4, "a"), (6, "b")].fix(1)
    assert solved(model).routes[0].times == [2, 4, 6, 8]
    with pytest.raises(InputError, match="part of each vertex"):
        _ = model.time

    model = build_model(TRIANGLE, formulation="controllers", fleet_av=1, fleet_hdv=0)
    model.pyomo.late = Constraint(expr=model.time["av", 0, "source"] >= 1.5)
    result = solved(model)
    assert result.total_cost == 23 and result.routes[0].times[0] >= 1.5 - 1e-6


def test_another_objective_is_used():
    model = build_model(TRIANGLE)
    model.pyomo.objective.deactivate()
    model.pyomo.mine = Objective(expr=model.serves["hdv", 0, "x"], sense=maximize)
    result = solved(model)
    assert any(route.vehicle == "hdv" and "x" in route.customers for route in result.routes)
    assert result.stages[-1]["objective"] == pytest.approx(1)


def test_a_model_without_a_valid_plan_says_why_and_proves_nothing():
    model = build_model(TRIANGLE)
    solved(model)
    model.pyomo.mine = Constraint(expr=model.cost <= 5)
    result = model.solve()
    assert result.status == "no_solution" and "proves nothing" in result.reason
    assert model.dispatched["av", 0].value is None

    model.pyomo.serve_once.deactivate()
    result = model.solve()
    assert result.status == "no_solution" and "no valid plan" in result.reason

    model.pyomo.cubic = Constraint(expr=model.dispatched["av", 0] ** 3 <= 1)
    with pytest.raises(InputError, match="cannot be solved"):
        model.solve()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_changed_model_is_written_without_a_solve(tmp_path, suffix):
    model = build_model(make_instance(TRIANGLE))
    model.pyomo.mine = Constraint(expr=model.serves["hdv", 0, 7] == 1)
    model.write(path := tmp_path / f"model.{suffix}")
    highs = highspy.Highs()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(31)


def test_options_change_the_instance_and_the_others_are_refused():
    delay = read_instance(CASES / "delay.json")
    assert build_model(delay).solve().total_cost == pytest.approx(optima(CASES)["delay"])
    result = build_model(TRIANGLE, fleet_av=0).solve()
    assert result.total_cost == 31 and result.overrides == {"fleet_av": 0}
    for options, message in [
        ({"seed": 2}, "no option 'seed'"),
        ({"formulation": "controllers", "layers": "auto"}, "give a number"),
        ({"reload_time": 1}, "reload"),
        ({"horizon": 1}, "no model is built"),
    ]:
        with pytest.raises(InputError, match=message):
            build_model(TRIANGLE, **options)
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        build_model(TRIANGLE).write("model.txt")
