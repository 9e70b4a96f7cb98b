"""A researcher's own function, in `solve`."""

import runpy

import pytest

from tests.helpers import ROOT, case, document, solved
from tests.own_method_page import FILES
from vrpsa_cli import InputError, make_instance, read_instance, read_result, solve

HDVS, MIXED, AVS = ([(a, [1]), (b, [2])] for a, b in [("hdv",) * 2, ("av", "hdv"), ("av",) * 2])


def test_the_best_offer_is_the_plan_and_each_improvement_is_reported():
    costs, calls = [], []

    def plan(problem, offer, seed, time_limit, alpha=0.5):
        assert (seed, time_limit, alpha) == (3, 7, 0.1)
        costs.extend(map(offer, [HDVS, [("av", [1, 2])], AVS, MIXED]))

    result = solved(
        case(),
        method=plan,
        seed=3,
        time_limit=7,
        alpha=0.1,
        on_best=lambda *best: calls.append(best),
    )
    assert costs == [22, None, 14.8, 18.4] and result.total_cost == 14.8
    assert calls == result.history and [cost for _, cost in calls] == [22, 14.8]
    assert result.parameters.items() >= {"method": "plan", "plan.alpha": 0.1}.items()
    assert len(repr(result).splitlines()) == 3 and result.to_dict()["total_cost"] == 14.8


def test_the_built_in_search_reports_its_improvements_too():
    calls = []
    result = solved(case(), iterations=300, on_best=lambda *best: calls.append(best))
    assert calls == result.history and calls[-1][1] == result.total_cost == 14.8


def test_the_problem_has_the_options_applied():
    seen = []
    solve(case(), method=lambda problem, *_: seen.append(problem), budget=2, fleet_hdv=1, eta1=0.25)
    [problem] = seen
    assert (problem.customers, problem.demands) == ([1, 2], [1, 1])
    assert (problem.fleet, problem.capacity["av"]) == ({"av": 2, "hdv": 1}, 1)
    assert (problem.horizon, problem.budget, problem.to_dict()["budget"]) == (12, 2, 2)
    assert problem.cost["av"][0].tolist() == pytest.approx([0, 2.2, 2.2])
    assert problem.time["hdv"][1].tolist() == [5, 0, 10]
    assert problem.controller_time[1].tolist() == [1, 0, 2]
    assert problem.graph().edges[1, 2] == {"cost": 1, "time": 1, "av_enabled": False}
    assert make_instance(problem.to_dict()).fleet == (2, 1)


def test_a_whole_result_counts_only_if_it_is_valid_here_and_its_proof_never():
    proven, lax = solve(case(), method="exact"), solve(case(), budget=2, horizon=10, iterations=100)
    cheap = proven.to_dict() | {"total_cost": 1}
    for cheat in (lax, cheap):
        result = solve(case(), method=lambda problem, offer, *_, cheat=cheat: offer(cheat))
        assert result.status == "no_solution" and "offered no valid plan" in result.reason
    result = solved(case(), method=lambda problem, offer, *_: offer(proven))
    assert proven.status == "optimal"
    assert (result.status, result.total_cost, result.lower_bound) == ("feasible", 14.8, None)


def test_a_fault_is_named_and_an_earlier_offer_counts():
    def plan(problem, offer, seed, time_limit, tours=()):
        offer(tours)
        return 1 / 0

    result = solve(case(), method=plan, tours=HDVS)
    assert result.total_cost == 22 and "ZeroDivisionError in line" in result.notes[0]
    result = solve(case(), method=plan, tours=[("av", [9])])
    assert result.failed and "no customer has the id 9" in result.reason
    assert "passed to offer" in solve(case(), method=lambda *_: AVS).reason


def test_a_method_that_cannot_be_run_is_refused(write):
    write("m.py", "def plan(problem, offer, seed, time_limit, alpha=1): pass")
    for options, cause in [
        ({"method": lambda problem: None}, "must take problem, offer"),
        ({"method": "m.py:plna"}, "no function 'plna'"),
        ({"method": "n.py:plan"}, "no such file"),
        ({"method": "m.py"}, "FILE.py:NAME"),
        ({"method": "m.py:plan", "alhpa": 2}, "alhpa"),
        ({"method": "m.py:plan", "iterations": 2}, "applies only"),
    ]:
        with pytest.raises(InputError, match=cause):
            solve(document(), **options)


def test_the_example_is_short_and_finds_a_good_plan(vrpsa):
    example = ROOT / "examples" / "savings.py"
    assert FILES["savings.py"] == example.read_text() and FILES["savings.py"].count("\n") < 40
    path = ROOT / "instances" / "P-n22-k8.json"
    vrpsa("solve", path, "--method", f"{example}:plan", "--time-limit", 1, "--output", "r.json")
    record = read_result(ROOT / "results" / "best" / "P-n22-k8-default.json")
    assert read_result("r.json").total_cost <= 1.15 * record.total_cost
    function = runpy.run_path(example)["plan"]
    assert solved(read_instance(path), method=function, time_limit=0.3, noise=0).has_plan
