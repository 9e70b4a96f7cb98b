import random
from itertools import product

import numpy as np
import pytest

from tests.helpers import case, new_run, random_instance, two_way
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.plan import Tour, holds
from vrpsa_cli.routing.usage import blocked_pieces


def brute_force(legs, stops, blocked, price, horizon):
    """Tries every choice of options, with every departure at which a hold meets a blocked edge."""
    size = len(legs.stops)
    keys = [(AV * size + a) * size + b for a, b in zip([0, *stops], [*stops, 0])]
    found = [legs.legs[1:][legs.legs["key"][1:] == key][0] for key in keys]
    best, edges = np.inf, np.array(blocked)
    for options in product(*(legs.options[leg["first"] :][: leg["count"]] for leg in found)):
        if (slack := horizon - sum(option["low"] for option in options)) < 0:
            continue
        runs = np.concatenate([legs.stretches[o["first"] :][: o["count"]] for o in options])
        marks = np.cumsum([0, *runs["low"]])
        starts = np.clip([0, slack, *np.subtract.outer(edges, marks).ravel()], 0, slack)[
            :, None, None
        ]
        overlap = np.minimum(starts + marks[1:], edges[:, 1:]) - np.maximum(
            starts + marks[:-1], edges[:, :1]
        )
        overload = (np.maximum(overlap, 0) * runs["held"]).sum(axis=(1, 2)).min()
        best = min(best, runs["cost"].sum() + price * overload)
    return best


@pytest.mark.parametrize("seed", range(25))
def test_timing_is_exact_for_real_valued_times(seed):
    from dataclasses import replace

    instance = replace(
        random_instance(seed, real=True), budget=1, horizon=14.0, time_factor=(1.0, 1.0)
    )
    rng, planner = random.Random(seed), new_run(instance).planner
    planner.legs.walks.limits.most = 6
    ends = sorted(rng.uniform(0, 14) for _ in range(6))
    blocked = list(zip(ends[::2], ends[1::2]))
    timing = planner.time(Tour(AV, [1, 2]), blocked_pieces(blocked), 3.0)
    expected = brute_force(planner.legs, [1, 2], blocked, 3.0 * instance.rate, 14.0)
    assert (np.inf if timing.late else timing.value) == pytest.approx(expected)


def test_a_window_that_fits_exactly_is_found():
    start = 4 + 2**-0.5
    route = new_run(case()).planner.route(Tour(AV, [1]), [(0, start), (start + 2, 12)])
    assert holds(case(), route) == [pytest.approx((start, start + 2))]
    assert new_run(case()).planner.route(Tour(AV, [1]), [(0, start), (start + 1.9999, 12)]) is None


def test_a_u_turn_passes_time():
    route = new_run(case("circling")).planner.route(Tour(AV, [2]), [(1, 7)])
    assert len(route.edges) == 8 and route.times[-1] == pytest.approx(8)


def test_a_free_speed_passes_time_at_no_cost():
    instance = case("circling", time_factor=[1, 3.2])
    route = new_run(instance).planner.route(Tour(AV, [2]), [(1, 7)])
    assert len(route.edges) == 4
    assert holds(instance, route) == [pytest.approx(hold, abs=1e-9) for hold in [(0, 1), (7, 8)]]


def test_a_dear_fast_road_is_taken_only_when_the_horizon_needs_it():
    for horizon, edges in ((20, 4), (13, 3), (2, 2)):
        instance = two_way(
            [(0, 1, 1, True), (0, 2, 5, True), (2, 1, 5, True)], [1], horizon=horizon
        )
        instance.network.cost[:2] = 50
        assert len(new_run(instance).planner.route(Tour(HDV, [1])).edges) == edges
