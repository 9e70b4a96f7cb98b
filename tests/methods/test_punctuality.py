"""Slack that is put to use, and plans for a target on lateness."""

from dataclasses import replace

import msgspec
import pytest
from pytest import approx

from tests.helpers import CASES, FAULTS, random_day, random_town, solved, two_way, with_fleet_rules
from vrpsa_cli import InputError, check, read_instance, read_result, simulate, solve
from vrpsa_cli.problem.conversion import plan_result, result_plan
from vrpsa_cli.problem.plan import total_cost
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import NO_BUFFER, Buffer
from vrpsa_cli.scheduling.slack import with_slack_used


def town(vrpsa, name):
    vrpsa("build-instances", FAULTS / name / "town.yaml", "--output", "built")
    return read_instance("built/town.json")


def test_no_stop_is_served_at_the_last_second_for_nothing(vrpsa):
    instance = town(vrpsa, "service-at-last-second")
    result = solved(instance, iterations=200)
    assert result.routing_cost == approx(1.3343, abs=1e-4)
    assert simulate(instance, result).rows[0].late_days < 0.01


@pytest.mark.parametrize("wage", [0, "22/h"])
def test_a_margin_holds_for_a_narrow_window_too(vrpsa, wage):
    instance = town(vrpsa, "margin-ignored-for-narrow-window")
    result = solved(instance, iterations=200, margin="5min", time_cost_hdv=wage)
    [route] = result.routes
    arrival = route.times[route.nodes.index(instance.network.ids[instance.stops[1]])]
    assert arrival <= 3300 + 1e-6 and route.starts == approx([3600])
    assert simulate(instance, result).rows[0].late_days == 0


@pytest.mark.parametrize("seed", range(40))
def test_using_slack_keeps_a_plan_valid_and_without_a_buffer_no_dearer(seed):
    instance = with_fleet_rules(random_day(seed, real=True, customers=4), seed, reloading=True)
    instance = replace(instance, unserved_cost=1000.0)
    plan = result_plan(instance, solved(instance, iterations=300))
    buffered = with_slack_used(instance, plan, Buffer(0.3, 1.0), Clock(60))
    free = with_slack_used(instance, buffered, NO_BUFFER, Clock(60))
    for each in (buffered, free):
        assert check(instance, plan_result(instance, each)) == []
    assert total_cost(instance, free) <= total_cost(instance, buffered) + 1e-9


def two_shops():
    """One van can serve both with 2% of the day to spare, and two have half of it."""
    roads = [(0, 1, 100, True), (0, 2, 100, True)]
    return two_way(roads, [1, 2], horizon=408, capacity=2, fleet={"av": 0, "hdv": 2})


@pytest.mark.parametrize(("target", "vans"), [("5%", 2), (0.6, 1)])
def test_a_target_takes_a_second_van_only_if_it_must(target, vans):
    result = solved(two_shops(), iterations=500, late_days=target, day_noise=0.1)
    assert len(result.routes) == vans and result.risk["met"]


@pytest.mark.parametrize("target", [{"late_days": 0.1}, {"late_stops": 0.002}])
def test_a_town_meets_its_target_on_fresh_days_with_a_plan_that_needs_no_margin(target):
    instance = random_town(2, 150, day=True, horizon=150, budget=4)
    model = {"noise": 0.2, "day_noise": 0.2}
    [(name, share)] = target.items()
    assert solved(instance, iterations=20_000, **model).risk["row"][name] > share
    results = [solved(instance, iterations=20_000, seed=n, **model, **target) for n in (1, 2, 3)]
    # A result's own sample of days is small, so it may miss a target that the plan meets.
    assert sum(result.risk["met"] for result in results) >= 2
    for result in results:
        assert check(instance, result, strict=True) == []
        [fresh] = simulate(instance, result, days=4000, seed=9, controllers=4, **model).rows
        assert getattr(fresh, name) <= share
    [same] = simulate(instance, result, controllers=4, **result.risk["parameters"]).rows
    assert msgspec.json.decode(msgspec.json.encode(same)) == result.risk["row"]


def test_a_target_that_cannot_be_met_writes_the_most_punctual_plan_and_says_so(vrpsa):
    options = "--late-days", "1%", "--day-noise", 0.5, "--iterations", 500, "--output", "r.json"
    outcome = vrpsa("solve", CASES / "delay.json", *options, code=1)
    assert "The target of 1% of days is NOT met" in outcome.stdout
    result = read_result("r.json")
    assert result.has_plan and result.risk["met"] is False
    vrpsa("check", CASES / "delay.json", "r.json")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"margin": 4}, "with the margin"),
        ({"margin": 300}, "with the margin"),
        ({"late_days": 0.5}, "punctual or not"),
    ],
)
def test_a_proof_says_whether_it_speaks_of_a_buffered_problem(options, words):
    result = solve(two_shops(), iterations=200, bound=True, **options)
    assert any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"late_days": 5}, "like 0.05 or 5%"),
        ({"late_stops": "0%"}, "from 0.1%"),
        ({"late_days": 0.1, "method": "exact"}, "only with method search"),
        ({"late_days": 0.1, "strategy": "timed"}, "cannot keep a target"),
        ({"assist_time": 1}, "give both"),
        ({"assist_time": 1, "assist_every": 9, "fleet_av": 1, "budget": 0}, "nobody could help"),
    ],
)
def test_bad_targets_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(two_shops(), **options)
