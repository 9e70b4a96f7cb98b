import pytest
from pytest import approx

from tests.helpers import OPTIMA, ROOT, SOLVERS, case, cost, solved, stage, two_way
from vrpsa_cli import read_instance


def two_phase(instance, **options):
    return solved(instance, method="two-phase", iterations=100, **options)


def benchmark(name):
    return read_instance(ROOT / "instances" / f"{name}.json")


@pytest.mark.parametrize("name", OPTIMA)
def test_no_plan_is_invalid_or_below_the_optimum_and_solvers_agree(name):
    labels, mixed = two_phase(case(name)), two_phase(case(name), phase1="mixed")
    highs, gurobi = (two_phase(case(name), rerouter="milp", solver=solver) for solver in SOLVERS)
    for result in (labels, mixed, highs, gurobi):
        assert result.status in ("feasible", "no_solution")
        assert cost(result) >= (OPTIMA[name] or float("inf")) - 1e-9
    assert cost(highs) == approx(cost(gurobi))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", ["pairwise", "time-indexed"])
@pytest.mark.parametrize(("name", "verdict"), [("delay", "feasible"), ("needs-hdv", "infeasible")])
def test_rescheduling_models_agree(solver, model, name, verdict):
    result = two_phase(case(name), solver=solver, rescheduler=model)
    assert stage(result, "re-scheduling")[model] == verdict
    assert result.total_cost == approx(OPTIMA[name])


@pytest.mark.parametrize("solver", SOLVERS)
def test_flexible_times_reschedule_what_delays_cannot(solver):
    """One AV holds its controller at both ends of the day, and must crawl in between."""
    roads = [(0, 1, 1, False), (1, 2, 1, True), (0, 3, 2, False)]
    result = two_phase(two_way(roads, [2, 3], horizon=6, time_factor=[1, 2]), solver=solver)
    facts = stage(result, "re-scheduling")
    assert (facts["time-indexed"], facts["pairwise"]) == ("infeasible", "feasible")
    assert [route.vehicle for route in result.routes] == ["av", "av"]


@pytest.mark.parametrize(
    "options", [{}, *({"rerouter": "milp", "solver": solver} for solver in SOLVERS)]
)
def test_rerouting_takes_a_detour(options):
    instance = case(
        "detour",
        horizon=14,
        fleet={"av": 2, "hdv": 0},
        av_cost_factor={"av_enabled": 0.8, "ordinary": 0.5},
    )
    result = two_phase(instance, horizon=10, **options)
    assert stage(result, "re-routing")["rerouted"] == 1
    assert result.total_cost == approx(5 + 8 + 2)


def test_a_detour_that_is_dearer_than_an_hdv_is_handed_over():
    instance = case(
        "detour", fleet={"av": 2, "hdv": 1}, av_cost_factor={"av_enabled": 0.8, "ordinary": 0.5}
    )
    for rerouter, reason in ("labels", "cheaper than an HDV"), ("milp", "dearer than an HDV"):
        facts = stage(two_phase(instance, rerouter=rerouter), "re-routing")
        kept, handed = facts["routes"]
        assert (kept["reason"], facts["handed_to_hdvs"]) == ("it fits as it is", 1)
        assert handed["outcome"] == "handed_to_hdvs" and handed["reason"].endswith(reason)


def test_the_mixed_phase_one_sees_fixed_costs():
    assert two_phase(case("dear-av"), phase1="mixed").total_cost == 22


def test_a_plain_hdv_plan_is_the_last_resort():
    """Phase 1 uses the one HDV, and two slow AVs that would hold the one controller all day."""
    roads = [(0, 1, 1, False), (0, 2, 1, False), (0, 3, 1, True)]
    instance = two_way(roads, [1, 2, 3], capacity=3, horizon=6, fixed_cost={"av": 0, "hdv": 0})
    result = two_phase(instance, phase1="mixed", fleet_hdv=1, eta1=2, eta2=0.5, time_factor=(3, 3))
    assert [route.vehicle for route in result.routes] == ["hdv"]
    assert "plain HDV plan" in result.notes[0]


def test_the_papers_example_needs_only_rescheduling():
    result = solved(benchmark("P-n40-k5"), method="two-phase", budget=2)
    assert result.routing_cost == 452.3 and result.paper_settings
    assert stage(result, "re-scheduling")["time-indexed"] == "feasible"


def test_random_order_follows_the_seed():
    plans = [
        two_phase(benchmark("P-n22-k8"), budget=1, order="random", seed=seed).routes
        for seed in (1, 1, 2)
    ]
    assert plans[0] == plans[1] != plans[2]
