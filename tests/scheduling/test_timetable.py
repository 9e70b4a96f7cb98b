"""Timetables, which fit routes into the budget by delays."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.helpers import (
    new_run,
    random_town,
)
from vrpsa_cli import check
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.conversion import plan_result
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Tour, fits, holds
from vrpsa_cli.problem.roster import Shift
from vrpsa_cli.scheduling.placing import place
from vrpsa_cli.scheduling.shifting import Buffer
from vrpsa_cli.scheduling.timetable import Timetable


@pytest.mark.parametrize("day", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_timetable_that_fits_passes_the_checker(seed, day):
    prepare_priced_search()
    run = new_run(random_town(seed, 30, day, budget=2, fleet={"av": 30, "hdv": 0}))
    routes = [run.planner.route(Tour(AV, [stop])) for stop in run.customers]
    table = Timetable(run.instance, routes, np.random.default_rng(seed), run.clock)
    assert not fits(run.instance, routes) and table.improve(2000)
    assert check(run.instance, plan_result(run.instance, table.plan())) == []
    assert not Timetable(run.instance, table.plan(), table.rng, run.clock, keep_times=True).overload
    assert len(place.signatures) == 1  # another would be compiled while a run's clock is going


@pytest.mark.parametrize("seed", range(4))
def test_a_timetable_keeps_a_roster_through_its_mirrored_sweeps(seed):
    prepare_priced_search()
    town = random_town(seed, 30, day=True, fleet={"av": 30, "hdv": 0})
    run = new_run(replace(town, roster=(Shift(0, 200, 1), Shift(0, 60, 1))))
    routes = [run.planner.route(Tour(AV, [stop])) for stop in run.customers]
    table = Timetable(run.instance, routes, np.random.default_rng(seed), run.clock)
    for _ in range(20):  # whether they fit or not, all routes stay within their own rules
        table.improve(30)
        for route in table.plan():
            assert fits(run.instance, [route]) and route.leaves[-1] <= 200 + 1e-6
    assert table.improve(5000)
    assert check(run.instance, plan_result(run.instance, table.plan())) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_buffer_leaves_the_controller_time_for_a_slow_day(seed):
    prepare_priced_search()
    town = random_town(seed, 40, budget=1, fleet={"av": 8, "hdv": 0}, horizon=2000)
    served = tuple(customer._replace(service_time=1.0) for customer in town.customers)
    town = replace(town, customers=served, waiting=True)
    run = new_run(town)
    routes = [run.planner.route(Tour(AV, run.customers[first::8])) for first in range(8)]
    table = Timetable(town, routes, np.random.default_rng(seed), run.clock, Buffer(stretch=0.3))
    assert table.improve(2000) and check(town, plan_result(town, table.plan())) == []
    held = [holds(town, route) for route in table.plan()]
    starts = np.array([start for own in held for start, _ in own])
    assert len(starts) > 2 * len(held)
    for own in held:
        for (start, end), (own_next, _) in pairwise(own):
            free_until = min(end + 0.3 * (end - start), own_next)
            assert starts[starts > start].min() >= free_until - 1e-4
