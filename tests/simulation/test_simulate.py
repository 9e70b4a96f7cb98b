import json
import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from msgspec.structs import replace as changed
from pytest import approx

from tests.helpers import (
    CASES,
    DAY_CASES,
    FLEET_CASES,
    ROOT,
    case,
    day_case,
    fleet_case,
    optima,
    random_town,
    solved,
    two_way,
)
from vrpsa_cli import InputError, read_instance, read_result, simulate
from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.result import Result, Route
from vrpsa_cli.problem.staff import ALWAYS
from vrpsa_cli.simulation.replay import Day, replay
from vrpsa_cli.simulation.steps import lay_out


def assert_calm(instance, result):
    [row] = simulate(instance, result, noise=0, days=2).rows
    assert (row.longest_wait, row.late_days, row.late_stops) == (0, 0, 0)
    taken = sum(task.end - task.start for task in result.controllers)
    assert row.busy * row.controllers * result.parameters["horizon"] == approx(taken)


@pytest.mark.parametrize("folder", ["baseline", "best"])
def test_stored_plans_are_calm_without_noise(folder):
    results = [read_result(path) for path in (ROOT / "results" / folder).glob("*.json")]
    names = {result.instance.name for result in results}
    instances = {name: read_instance(ROOT / "instances" / f"{name}.json") for name in names}
    assert len(instances) == 23
    for result in results:
        assert_calm(instances[result.instance.name], result)


@pytest.mark.parametrize("name", [name for name, cost in optima(DAY_CASES).items() if cost])
def test_day_cases_are_calm_without_noise(name):
    assert_calm(day_case(name), solved(day_case(name), iterations=30_000))


def test_a_city_plan_is_calm_without_noise_and_needs_spare_controllers_with_it():
    instance = random_town(1, 450, day=True)
    assert_calm(instance, result := solved(instance, iterations=5000))
    rows = simulate(instance, result, days=50).rows
    assert [row.controllers for row in rows] == list(range(3, 3 + len(rows)))
    assert rows[0].mean_wait > rows[1].mean_wait > rows[-1].longest_wait == 0
    assert simulate(instance, result, days=50, controllers=4).rows == [rows[1]]
    assert simulate(instance, result, days=50, controllers=4, seed=2).rows != [rows[1]]


def plan(*routes, cost):
    return Result(
        status="feasible",
        routes=list(routes),
        routing_cost=cost,
        fixed_cost=len(routes),
        total_cost=cost + len(routes),
    )


def test_a_queue_worked_out_on_paper():
    """Three AVs call at -1, -0.5 and 0, and each keeps its controller for 1 + 2.

    One controller answers at -1, 2 and 5, so the last AV is back at 8. Two answer at -1, -0.5, 2.
    """
    instance = two_way([(0, 1, 1, False)], [1, 1, 1], horizon=6, handover=1, budget=3)
    instance = instance.with_vehicles(available=(3, 0))
    routes = [Route("av", [n], [0, 1, 0], [t, t + 1, t + 2]) for n, t in ((1, 0), (2, 0.5), (3, 1))]
    rows = simulate(instance, plan(*routes, cost=7.2), noise=0, controllers=[1, 2, 3]).rows
    assert [(r.mean_wait, r.wait_95, r.late_days, r.busy) for r in rows] == [
        approx((2.5, 5, 1, 1)),
        approx((2 / 3, 2, 0, 0.75)),
        approx((0, 0, 0, 0.5)),
    ]


@pytest.mark.parametrize(
    ("factors", "calls", "taken", "late_stops", "late_returns"),
    [
        ((1, 1, 1), 2, 6, 0, 0),
        ((0.5, 0.5, 1), 2, 5, 0, 0),  # it neither starts nor leaves before the plan
        ((2.5, 0.25, 1), 1, 8.5, 1, 0),  # the short service lets the controller stay
        ((1, 2, 1), 2, 6, 0, 1),
    ],
)
def test_one_day_worked_out_on_paper(factors, calls, taken, late_stops, late_returns):
    """A drive of 2 each way with a hand-over of 1, and a service of 2 that must start by 4."""
    instance = two_way([(0, 1, 2, False)], [1], horizon=7.6, handover=1)
    customer = instance.customers[0]._replace(service_time=2, window=(0, 4))
    instance = replace(instance, customers=(customer,))
    result = plan(Route("av", [1], [0, 1, 0], [0, 2, 6], [0, 4, 6], [2]), cost=4.8)
    simulate(instance, result, days=1)
    replay(
        lay_out(instance, result, Disturbances()),
        np.array([ALWAYS]),
        np.array([factors], float),
        np.zeros((1, 1), int),
        days := Day.array(1),
        np.zeros((1, 2)),
    )
    assert days[0].tolist() == approx((calls, late_stops, late_returns, taken))


@pytest.mark.parametrize("noise", [0.1, 0.4])
def test_the_chance_of_lateness_in_closed_form(noise):
    """One lognormal leg of mean 10 is late if it takes over 11. The margin does not count."""
    instance = two_way([(0, 1, 10, True)], [1], horizon=500)
    instance = replace(instance, customers=(instance.customers[0]._replace(window=(0, 11)),))
    result = solved(instance, iterations=10, margin=1)
    sigma = math.sqrt(math.log(1 + noise**2))
    chance = 1 - NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(1.1))
    [row] = simulate(instance, result, noise=noise, days=40_000).rows
    low, high = row.intervals["late_days"]
    assert low < chance < high and high - low < 0.01 and row.late_stops == row.late_days


@pytest.mark.parametrize("name", [name for name, cost in optima(FLEET_CASES).items() if cost])
def test_fleet_cases_are_calm_without_noise(name):
    [row] = simulate(fleet_case(name), solved(fleet_case(name), iterations=3000), noise=0).rows
    assert (row.longest_wait, row.late_days) == (0, 0) and row.roster == fleet_case(name).roster


@pytest.mark.parametrize(
    ("shifts", "wait"),
    [
        ([(-math.inf, 3), (3, math.inf)], 0),  # the relief comes while the first finishes its span
        ([(-math.inf, 2.2), (5, math.inf)], 2),  # the first has gone home
        ([ALWAYS], 1),
    ],
)
def test_shifts_worked_out_on_paper(shifts, wait):
    """One AV is slow, and keeps its controller until 4. The other calls at 3."""
    instance = two_way([(0, 1, 1, False)], [1, 1], horizon=9, roster=[[0, 3, 1], [3, 9, 1]])
    routes = [Route("av", [n], [0, 1, 0], [t, t + 1, t + 2]) for n, t in ((1, 0), (2, 3))]
    simulate(instance, result := plan(*routes, cost=4.8), days=1)
    factors, waits = np.array([[2.0, 1, 2, 1, 1, 1]]), np.zeros((1, 4))
    fleet = lay_out(instance, result, Disturbances())
    replay(fleet, np.array(shifts), factors, np.zeros((1, 2), int), Day.array(1), waits)
    assert waits.sum() == wait


def test_the_last_shift_stays_until_every_av_is_back():
    instance = two_way([(0, 1, 1, False)], [1, 1], horizon=99, roster=[[0, 4, 1]])
    result = solved(instance.with_vehicles(available=(2, 0)), iterations=500)
    [row] = simulate(instance, result, noise=0.5).rows
    assert row.longest_wait < 20 and row.late_days == 0 and row.busy <= 1
    assert simulate(instance, result, controllers=2).rows[0].roster is None


def test_reloads_and_unserved_customers_are_no_stops():
    """Of two served stops, the one whose window ends as it is reached is late half of the time."""
    rules = {"capacity": 1, "fleet": {"av": 1, "hdv": 0}, "reload_time": 1, "unserved_cost": 30}
    instance = two_way([(0, 1, 10, True), (0, 2, 99, True)], [1, 1, 2], horizon=99, **rules)
    first = instance.customers[0]._replace(window=(0, 10))
    instance = replace(instance, customers=(first, *instance.customers[1:]))
    result = solved(instance, iterations=500)
    assert result.unserved == [3] and result.routes[0].reloads
    [row] = simulate(instance, result).rows
    assert row.late_stops == approx(row.late_days / 2) and 0.4 < row.late_days < 0.6


def test_bad_settings_and_invalid_plans_are_refused():
    result = solved(case(), iterations=500)
    for name, value in (
        ("noise", -1),
        ("noise", 11),
        ("days", 0),
        ("controllers", 0),
        ("seed", "x"),
    ):
        with pytest.raises(InputError, match=name):
            simulate(case(), result, **{name: value})
    with pytest.raises(InputError, match="no valid plan"):
        simulate(case(), changed(result, routes=result.routes[:1]))


def test_the_command_prints_writes_and_draws(vrpsa, tmp_path):
    vrpsa("solve", CASES / "delay.json", "--iterations", 500, "--output", "r.json")
    outputs = "--output", "s.json", "--plot", "s.png", "--format", "csv"
    lines = vrpsa("simulate", CASES / "delay.json", "r.json", *outputs).stdout.splitlines()
    stored = json.loads((tmp_path / "s.json").read_text())
    assert (stored["format"], stored["version"]) == ("vrpsa-simulation", 1)
    assert stored["parameters"] == {"noise": 0.1, "days": 1000, "seed": 1}
    assert (
        [line[0] for line in lines[1:]]
        == [str(r["controllers"]) for r in stored["rows"]]
        == ["1", "2"]
    )
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_of_plans_gives_one_table(vrpsa, refusal):
    for budget in (2, 1):
        options = "--budget", budget, "--iterations", 500, "--output", f"plans/{budget}.json"
        vrpsa("solve", CASES / "delay.json", *options)
    lines = vrpsa("simulate", CASES / "delay.json", "plans", "--format", "csv").stdout.splitlines()
    assert lines[0] == "budget,total cost,saving in routing cost %," + ",".join(
        f"{n} on duty: {what}" for n in range(1, 5) for what in ("days", "stops")
    )
    assert [line[:6] for line in lines[1:]] == ["1,14.8", "2,14.8"]
    assert "no plan for" in refusal("simulate", CASES / "star.json", "plans")


def far_shops(count, **changes):
    """AVs that drive an AV-enabled road of 1,000 there and back."""
    instance = two_way([(0, 1, 1000, True)], [1] * count, fleet={"av": count, "hdv": 0}, **changes)
    routes = [Route("av", [c.id], [0, 1, 0], [0, 1000, 2000]) for c in instance.customers]
    return instance, plan(*routes, cost=1000 * count)


def test_day_noise_agrees_with_its_closed_form_and_spares_services():
    instance, result = far_shops(3, horizon=2300)
    [row] = simulate(instance, result, noise=0, day_noise=0.2, days=40_000).rows
    sigma = math.sqrt(math.log(1.04))
    late = 1 - NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(1.15))
    assert row.late_days == approx(late, abs=0.006)
    at_depot = two_way([(0, 1, 1, True)], [0], horizon=10)
    at_depot = replace(at_depot, customers=(at_depot.customers[0]._replace(service_time=10.0),))
    [row] = simulate(at_depot, solved(at_depot, iterations=9), noise=0, day_noise=1).rows
    assert row.late_days == 0


@pytest.mark.parametrize(("avs", "controllers"), [(6, 1), (12, 2)])
def test_assists_agree_with_the_finite_source_queue(avs, controllers):
    every, helping = 12.0, 1.5
    chances = [1.0]  # of so many AVs standing, up to a factor
    for standing in range(avs):
        chances.append(
            chances[-1] * (avs - standing) * helping / every / min(standing + 1, controllers)
        )
    queue = sum(chance * max(0, n - controllers) for n, chance in enumerate(chances))
    calls = sum(chance * (avs - n) / every for n, chance in enumerate(chances))
    instance, result = far_shops(avs, horizon=12_000)
    assists = {"assist_every": every, "assist_time": helping}
    found = simulate(instance, result, noise=0, days=200, controllers=controllers, **assists)
    # The queue is empty at first and thins out as AVs come home, which shortens waits a little.
    assert found.rows[0].mean_wait == approx(queue / calls, rel=0.05)
    assert found.rows[0].busy * controllers * 12_000 == approx(avs * 2000 / 8, rel=0.01)
    assert found.parameters == {"noise": 0, "days": 200, "seed": 1} | assists


def test_rare_assists_change_no_other_draw():
    instance = random_town(1, 30, day=True, fleet={"av": 4, "hdv": 4})
    result = solved(instance, iterations=500)
    rare = simulate(instance, result, days=50, assist_every=1e30, assist_time=1)
    assert rare.rows == simulate(instance, result, days=50).rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assist_every": "1h"}, "give both assist_every and assist_time"),
        ({"assist_every": 1, "assist_time": 1}, "over 1,000 times a day"),
        ({"assist_every": 99, "assist_time": 1, "controllers": 0}, "needs at least 1"),
        ({"day_noise": -1}, "day_noise: expected a number of at least 0"),
    ],
)
def test_bad_disturbances_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(*far_shops(1, horizon=2000), **options)
