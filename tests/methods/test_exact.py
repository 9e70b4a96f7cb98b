from pathlib import Path

import highspy
import pytest
from pytest import approx

from tests.helpers import (
    CASES,
    FAULTS,
    OPTIMA,
    ROOT,
    SOLVERS,
    assert_bounds,
    case,
    cost,
    new_run,
    random_instance,
    solved,
    stage,
)
from vrpsa_cli import InputError, read_instance
from vrpsa_cli.engines.milp import solve_model
from vrpsa_cli.methods.exact import formulate
from vrpsa_cli.problem.conversion import result_plan

LAYERED = ["time-slots", "controllers"]
NAMED = [name for name in OPTIMA if not name.startswith("random")]


def exact(instance, **options):
    return solved(instance, method="exact", warm_start=False, **options)


def gurobi_agrees(instance, highs, **options):
    try:
        return cost(exact(instance, solver="gurobi", **options)) == approx(cost(highs))
    except InputError as error:
        return "too large for this Gurobi licence" in str(error)


@pytest.mark.parametrize("name", OPTIMA)
def test_time_expanded_proves_each_case(name):
    result = exact(case(name))
    assert result.status == ("optimal" if OPTIMA[name] else "infeasible")
    assert result.total_cost == result.lower_bound == approx(OPTIMA[name])
    assert gurobi_agrees(case(name), result)


@pytest.mark.parametrize("formulation", LAYERED)
@pytest.mark.parametrize("name", NAMED)
def test_layered_models_reach_what_they_can_express_and_claim_no_more(name, formulation):
    result = exact(case(name), formulation=formulation)
    expected = None if name == "circling" else OPTIMA[name]
    assert (result.total_cost, result.lower_bound) == (approx(expected), None)
    assert result.status == ("feasible" if expected else "no_solution")
    assert stage(result, "model")["status"] == ("optimal" if expected else "infeasible")
    assert gurobi_agrees(case(name), result, formulation=formulation)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", ["time-expanded", *LAYERED])
def test_each_model_runs_on_each_solver(formulation, solver):
    assert (
        exact(case("needs-hdv"), formulation=formulation, solver=solver, threads=2).total_cost
        == 18.4
    )


@pytest.mark.parametrize("seed", range(25))
def test_bound_below_exact_below_search_below_two_phase(seed):
    instance = random_instance(seed)
    best, search = exact(instance), solved(instance, iterations=3000, bound=True)
    assert best.status in ("optimal", "infeasible")
    assert_bounds(search, cost(best))
    assert search.has_plan == best.has_plan
    assert cost(best) <= cost(search) + 1e-6
    assert cost(search) <= cost(solved(instance, method="two-phase", iterations=50)) + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_more_budget_or_time_never_raises_the_optimum(seed):
    instance = random_instance(seed)
    before = cost(exact(instance)) + 1e-6
    assert cost(exact(instance, budget=instance.budget + 1)) <= before
    assert cost(exact(instance, horizon=instance.horizon + 1.5)) <= before


def test_layers_grow_until_the_cost_settles():
    result = exact(case(), formulation="controllers", layers="auto", horizon=12, transitions="hard")
    assert [(s["layers"], s["status"]) for s in result.stages] == [
        (1, "infeasible"),
        (2, "optimal"),
    ]


def test_a_pruned_model_proves_nothing():
    result = exact(case(), prune=True)
    assert (result.status, result.total_cost, result.lower_bound) == ("feasible", 14.8, None)


@pytest.mark.parametrize("formulation", ["time-expanded", *LAYERED])
def test_a_warm_start_is_a_solution_of_the_model(formulation):
    run = new_run(case("needs-hdv"), method="exact", formulation=formulation)
    model = formulate(run, run.clock)
    start = result_plan(run.instance, solved(run.instance, iterations=500))

    def build():
        built = model.build(start)
        for block in built.vehicle.values():
            for variable in [*block.x.values(), *block.serves.values()]:
                variable.bounds = (int(variable.value),) * 2
        return built

    assert solve_model(build, model.decode, run.options, run.clock).objective == approx(18.4)


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_model_has_the_same_optimum(vrpsa, name):
    vrpsa(
        "solve", CASES / "delay.json", "--method", "exact", "--no-warm-start", "--write-model", name
    )
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel(name)
    highs.run()
    assert highs.getObjectiveValue() == approx(14.8)


def test_refusals_come_with_advice(refusal):
    message = refusal("solve", ROOT / "instances" / "P-n101-k4.json", "--method", "exact")
    assert "non-zeros, above the limit of 5,000,000" in message and "--method search" in message
    assert not Path("results").exists()
    with pytest.raises(InputError, match=r"no common tick(.|\n)*controllers"):
        exact(case(time_factor=[0.5**0.5, 1]))
    with pytest.raises(InputError, match="too large for this Gurobi licence; use --solver highs"):
        exact(case(horizon=200), solver="gurobi")


def test_a_long_day_does_not_stall_the_presolve():
    result = solved(
        read_instance(FAULTS / "solvers" / "exact-stalls.json"), method="exact", time_limit=30
    )
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(8.05))


def test_a_model_is_written_whatever_the_limit_or_refused(vrpsa, refusal):
    arguments = "solve", CASES / "delay.json", "--method", "exact", "--write-model", "m.lp"
    assert "no model is built" in refusal(*arguments, "--horizon", 1)
    vrpsa(*arguments, "--time-limit", 1e-6, code=1)
    assert Path("m.lp").read_text().rstrip().endswith("end")
