"""Guesses of the priced engine whose worth on a whole run is less than the noise of a few seeds."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import new_run, random_town, two_way
from vrpsa_cli.methods.search.core.solution import DELAY, VIOLATIONS
from vrpsa_cli.methods.search.priced.congestion import Congestion
from vrpsa_cli.methods.search.priced.engine import PricedSearch
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Tour

CHEAP_AV_ROADS = {"av_cost_factor": {"av_enabled": 0.3, "ordinary": 1.1}}


def engine(instance):
    prepare_priced_search()
    run = new_run(instance)
    return PricedSearch(run, Task([], 1.0, run.clock, 2000, lambda done: None))


def test_hand_overs_that_the_links_lack_leave_less_time_usable():
    congestion = Congestion(random_town(1, 90, day=True))
    before = congestion.usable
    congestion.learn(on_links=100, hold=150, overload=0, ease=1)
    assert congestion.usable == pytest.approx(before / 1.5)


@pytest.mark.parametrize("delay, more_cautious", [(0, True), (1e6, False)])
def test_an_overload_raises_the_caution_only_if_the_tours_kept_to_the_guess(delay, more_cautious):
    search = engine(random_town(1, 300, day=True, budget=1, fleet={"av": 99, "hdv": 0}))
    outcome = search.regions.begin([], search.run.clock)
    outcome.violations[DELAY] = delay
    for _ in range(2):  # the first timetable never changes the caution
        search.plans.attempt(search.planner, outcome, 0.0)
    assert (search.congestion.caution > 1) == more_cautious


@pytest.mark.parametrize("fixed_cost, roads", [(0, 4), (100, 2)])
def test_a_fixed_cost_makes_the_fast_road_worth_its_price(fixed_cost, roads):
    streets = [(0, 1, 1.5, True), (1, 2, 1.5, True), (0, 2, 1, False)]
    instance = two_way(streets, [2], horizon=100, **CHEAP_AV_ROADS)
    search = engine(instance.with_vehicles(fixed_cost=(fixed_cost, 0)))
    assert len(search.planner.simple_route(Tour(AV, [1]), []).edges) == roads


def test_a_late_stop_is_left_out_although_faster_legs_after_it_seem_to_help():
    near = [(0, 1, 2, True), (0, 2, 2, True)]
    far = [(0, 3, 15, True), (3, 4, 15, True), (0, 4, 10, False)]
    rules = {"horizon": 200, "capacity": 99, "fleet": {"av": 1, "hdv": 0}} | CHEAP_AV_ROADS
    instance = two_way(near + far, [1, 2] + [4] * 60, **rules)
    first, second, *rest = instance.customers
    rivals = first._replace(window=(0, 3)), second._replace(window=(0, 3))
    search = engine(replace(instance, customers=(*rivals, *rest), waiting=True, unserved_cost=1e3))
    annealer, ceilings = search.regions.annealers[0], np.full(VIOLATIONS, np.inf)
    ceilings[DELAY] = 1.0
    annealer.be_strict()
    annealer.cap_penalties(ceilings)
    annealer.start_from([Tour(AV, list(range(1, 63)))], search.run.clock)
    annealer.cool(1.0, 1.0, 500, search.run.clock, by_time=False)
    assert 1000 < annealer.best_cost < 1100
