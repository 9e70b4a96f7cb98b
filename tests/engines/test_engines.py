import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from benchmarks.common import pyvrp as peer
from tests.helpers import FLEET_CASES, case, fleet_case, new_run, optima, posix_only
from vrpsa_cli.engines.hgs import solve_cvrp
from vrpsa_cli.engines.ortools_tsp import shortest_tour
from vrpsa_cli.engines.pyvrp_fleet import solve_fleet
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

LINE = np.abs(np.subtract.outer(np.arange(4.0), np.arange(4.0)))


@pytest.fixture(params=["as installed", "without hygese"])
def hgs(request, monkeypatch):
    if request.param == "without hygese":
        monkeypatch.setattr("vrpsa_cli.engines.hgs.INSTALLED", False)

    def hgs(cost, demands, capacity, **more):
        answer = solve_cvrp(
            cost, np.array(demands, float), capacity, Clock(60), patience=20, seed=1, **more
        )
        return answer and sorted(map(sorted, answer.routes))

    return hgs


@pytest.mark.parametrize("money", [1e-6, 1, 1e9])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_hgs_takes_any_scale_and_negative_coordinates(hgs, money, unit):
    xy = -np.arange(8.0).reshape(4, 2)
    assert hgs(LINE * money, [0, unit, unit, unit], 2 * unit, xy=xy) == [[1], [2, 3]]


def test_hgs_degenerate_inputs(hgs):
    assert hgs(LINE[:2, :2], [0, 1], 1) == [[1]]
    assert hgs(LINE, [0, 0, 0, 0], 1) == [[1, 2, 3]]
    assert hgs(0 * LINE, [0, 1, 1, 1], 3) == [[1, 2, 3]]
    assert hgs(LINE, [0, 6, 6, 6], 10) == [[1], [2], [3]]


def test_hgs_impossible_inputs(hgs):
    assert hgs(LINE, [0, 1, 1, 3], 2) is None
    assert hgs(LINE, [0, 2, 2, 2], 2, vehicles=2) is None
    assert hgs(LINE, [0, 6, 6, 6], 10, vehicles=2) is None


@pytest.mark.parametrize(("horizon", "routes"), [(20, 1), (19.9999, 2), (9.9999, 0)])
def test_pyvrp_rounds_to_the_safe_side(horizon, routes):
    run = new_run(case(capacity=2, horizon=horizon))
    tours = solve_fleet(
        run.instance, *run.tables[:2], [1, 2], (2, 2), run.clock, patience=200, seed=1
    )
    assert len(tours or []) == routes


def test_ortools_untangles_a_tour():
    assert shortest_tour(LINE**2, [2, 1, 3], Clock(60)) in ([1, 3, 2], [2, 3, 1])


def test_highs_and_ortools_share_a_process():
    code = "import vrpsa_cli.engines.ortools_tsp, highspy; highspy.Highs().run()"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "fail", [lambda: time.sleep(600), lambda: os.kill(os.getpid(), signal.SIGTERM)]
)
def test_a_child_that_hangs_or_dies_leaves_its_last_value(fail):
    def work():
        yield "kept"
        fail()
        yield "never"

    assert isolated(work, Clock(2)) == "kept"


def test_hgs_makes_another_run_for_seed_0():
    xy = np.random.default_rng(1).random((60, 2))
    cost, demands = np.hypot(*(xy[:, None] - xy).T), np.minimum(np.arange(60), 1.0)
    runs = [solve_cvrp(cost, demands, 7, Clock(60), patience=5, seed=seed) for seed in (0, 1)]
    assert runs[0].routes != runs[1].routes


@pytest.mark.parametrize("name", ["reload", "needs-person", "small-av", "wage-late-start"])
@posix_only
def test_the_peer_of_the_benchmark_keeps_the_rules_of_a_fleet(name):
    assert peer(fleet_case(name), 0.3) == pytest.approx(optima(FLEET_CASES)[name])
