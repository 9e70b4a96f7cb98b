"""The clocks by which routes are timed while controllers come and go."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.helpers import random_town, two_way
from tests.methods.search.test_moves import annealer_for
from vrpsa_cli.methods.search.core.clocks import DAY, DUTY, make_windows
from vrpsa_cli.methods.search.core.params import PRICED
from vrpsa_cli.methods.search.core.solution import tours_of, used_routes
from vrpsa_cli.problem.roster import Shift


def clocks_of_duty(waiting, roster=((0, 4, 1), (2, 3, 1), (5, 8, 1)), paces=None):
    day = two_way([(0, 1, 1, False)], [1, 1], horizon=9, waiting=waiting, handover=0.5, budget=2)
    customers = [c._replace(window=w) for c, w in zip(day.customers, [(3, 7), (4.2, 4.8)])]
    day = replace(day, customers=tuple(customers), roster=tuple(Shift(*s) for s in roster))
    paces = paces or [period.controllers > 0 for period in day.controllers.periods]
    return make_windows(day, paces)[["earliest", "latest"]][DUTY:].tolist()


def test_the_clock_of_a_waiting_av_stands_still_in_a_gap():
    assert clocks_of_duty(True) == [[(0, 7), (3, 6), (4, 4)]]


def test_without_waiting_each_span_is_a_clock():
    assert [clock[0] for clock in clocks_of_duty(False)] == [(0, 4), (5.5, 8)]


def test_the_clock_runs_slowly_while_avs_queue_for_longer():
    [clock] = clocks_of_duty(True, ((0, 4, 1), (4, 9, 2)), paces=(0.5, 1))
    assert np.array(clock) == approx(np.array([(0, 7), (1.5, 5), (2.2, 2.8)]))


@pytest.mark.parametrize("seed", range(3))
def test_after_random_moves_each_route_is_timed_as_a_fresh_one(seed):
    town = replace(random_town(seed, 60, day=True), roster=(Shift(10, 50, 2), Shift(90, 130, 2)))
    annealer, fresh = annealer_for(town, PRICED), annealer_for(town, PRICED)
    annealer.reset_penalties(0.05)
    clocks = set()
    for _ in range(12):
        annealer.cool(20.0, 20.0, 60, annealer.planner.clock, by_time=False)
        fresh.start_from(tours_of(annealer.current), annealer.planner.clock)
        kept, made = used_routes(annealer.current), used_routes(fresh.current)
        same = kept["clock"] == made["clock"]  # a route keeps its clock while single stops move
        assert kept["time_warp"][same] == approx(made["time_warp"][same], abs=1e-7)
        assert (made["time_warp"] <= kept["time_warp"] + 1e-7).all()
        clocks.update(kept["clock"].tolist())
    assert clocks == {DAY, DUTY}
