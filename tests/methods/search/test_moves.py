"""Route edits and moves one by one, and the sums that they keep."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.helpers import new_run, random_town, two_way
from vrpsa_cli.methods.search.core import exchanges, moves, recreate, route_edits, ruin, runs
from vrpsa_cli.methods.search.core.annealer import Annealer
from vrpsa_cli.methods.search.core.draft import REMOVED
from vrpsa_cli.methods.search.core.params import PRICED, RELAXED, TIMED
from vrpsa_cli.methods.search.core.solution import (
    EXCESS_LOAD,
    LATENESS,
    tours_of,
    used_routes,
)
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.instance import AV, HDV, KINDS, RELOAD
from vrpsa_cli.problem.plan import Tour, customers_of
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import from_tables, links
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.segments import Segment, join_segments


def annealer_for(instance, mode, tours=(), seed=0):
    prepare_priced_search()
    run = new_run(instance)
    if mode is PRICED:  # a cache so small that links push each other out
        labels = HubLabels(instance, run.clock)
        distances = labels.new_cache(7 * len(instance.stops))
        labels.set_price(0.7)
    else:
        distances = from_tables(instance, run.tables)
    near = nearest_customers(run.router, 20, run.clock)
    annealer = Annealer(run.planner, distances, near, mode, [seed])
    assert annealer.complete(list(tours), run.clock)
    return annealer


def time_warp(instance, path, times, waiting):
    whole, busy = (
        Segment(0, 0, 0, instance.horizon),
        times.sum() + instance.service[path[1:-1]].sum(),
    )
    for drive, stop, standing in zip(times, path[1:], [*instance.service[path[1:-1]], 0]):
        window = instance.earliest[stop], min(instance.latest[stop], instance.horizon)
        whole = join_segments(whole, drive, Segment(standing, 0, *window))
    return whole.time_warp + (0 if waiting else whole.duration - busy)


def assert_consistent(annealer, solution, evaluated=True):
    instance, tours = annealer.planner.instance, tours_of(solution)
    for tour, route in zip(tours, used_routes(solution), strict=True):
        path, stops = np.array([0, *tour.stops, 0]), customers_of(tour.stops)
        legs = links(annealer.problem.distances, tour.kind, path[:-1], path[1:])
        standing = instance.service[tour.stops].sum()
        sums = {"link_cost": legs["cost"].sum(), "hold": legs["hold"].sum(), "length": len(stops)}
        sums |= {speed: legs[speed].sum() + standing for speed in ("time", "fastest")}
        sums["time_warp"] = time_warp(instance, path, legs["time"], instance.waiting)
        assert {name: route[name] for name in sums} == approx(sums, abs=1e-7)

        trips = [trip[1:] for trip in np.split(path[:-1], np.flatnonzero(path[1:-1] == RELOAD) + 1)]
        loads = np.array([instance.demands[trip].sum() for trip in trips])
        for trip, load in zip(trips, loads):
            [own] = solution.trips[np.unique(solution.nodes["trip"][trip])]
            assert (own["load"][0], own["length"]) == approx((load, len(trip)))
            assert solution.nodes["before"][trip[1:]].tolist() == trip[:-1].tolist()
        excess = np.maximum(0, loads - instance.max_loads[tour.kind]).sum()
        assert route["violations"][EXCESS_LOAD] == approx(excess, abs=1e-7)
        if evaluated and not annealer.problem.mode.exact_timing:
            late = min(
                sums["time_warp"], time_warp(instance, path, legs["fastest"], instance.waiting)
            )
            assert route["violations"][LATENESS] == approx(late, abs=1e-7)
    assert list(annealer.work.draft.used) == [sum(t.kind == k for t in tours) for k in KINDS]


@pytest.mark.parametrize("rules", ["paper", "day", "no waiting", "fleet"])
@pytest.mark.parametrize("mode", [TIMED, RELAXED, PRICED], ids=["timed", "relaxed", "priced"])
@pytest.mark.parametrize("customers", [30, 100])
def test_after_random_moves_the_kept_sums_equal_fresh_ones(customers, mode, rules):
    instance = random_town(customers, customers, day=rules != "paper", horizon=150 - customers // 2)
    instance = replace(instance, waiting=rules in ("day", "fleet"))
    if rules == "fleet":
        instance = instance.with_vehicles(capacity=(3, 7), time_cost=(0.05, 0.3))
        instance = replace(instance, reload_time=2.0, unserved_cost=12.0)
    annealer = annealer_for(instance, mode)
    annealer.reset_penalties(0.05)  # so that broken rules have their turn
    seen, reloads = set(), 0
    for _ in range(12):
        annealer.cool(20.0, 20.0, 60, annealer.planner.clock, by_time=False)
        for solution in (annealer.current, annealer.work.candidate):
            assert_consistent(annealer, solution)
        tours, routes = tours_of(annealer.current), used_routes(annealer.current)
        served = [stop for tour in tours for stop in customers_of(tour.stops)]
        left_out = np.flatnonzero(annealer.work.draft.nodes["route"][1 : customers + 1] < 0) + 1
        assert sorted([*served, *left_out]) == [*range(1, customers + 1)]
        assert rules == "fleet" or not len(left_out)
        totals, broken = annealer.current.totals[0], routes["violations"].sum(axis=0)
        assert totals.cost == approx(routes["total_cost"].sum() + 12 * len(left_out))
        for which in (EXCESS_LOAD, LATENESS):
            assert totals.violations[which] == approx(broken[which], abs=1e-7)
        seen.add(repr(tours))
        reloads += sum(RELOAD in tour.stops for tour in tours)
    assert len(seen) > 6 and bool(reloads) == (rules == "fleet")


@pytest.fixture
def line(interpreted):
    """Six customers along a line, on an AV's route and an HDV's."""
    roads = [(node, node + 1, 1, node < 3) for node in range(6)]
    instance = two_way(roads, range(1, 7), capacity=6, horizon=99, fleet={"av": 2, "hdv": 1})
    first = instance.customers[0]._replace(window=(0, 90))  # with one, segments are kept
    instance = replace(instance, customers=(first, *instance.customers[1:]))
    annealer = annealer_for(instance, RELAXED, [Tour(AV, [1, 2, 3]), Tour(HDV, [4, 5, 6])])
    interpreted()
    return annealer


def edited(annealer):
    """The candidate's tours, once its sums are known to be right."""
    assert_consistent(annealer, annealer.work.candidate, evaluated=False)
    return tours_of(annealer.work.candidate)


def remove_second_stop(annealer):
    problem, draft = annealer.problem, annealer.work.draft
    route_edits.remove(problem, draft, 2)
    route_edits.connect(problem, draft, draft.routes[0], 1, 3)
    runs.forget_runs(draft, len(problem.stops), 3, 1)
    runs.update_times(problem, draft, draft.routes[0], 1)


def test_a_stop_is_removed_and_inserted_elsewhere(line):
    remove_second_stop(line)
    route_edits.insert(line.problem, line.work.draft, 2, 5)
    assert line.work.draft.routes["time"][:2].tolist() == [6, 18]
    assert edited(line) == [Tour(AV, [1, 3]), Tour(HDV, [4, 5, 2, 6])]


def test_a_flip_takes_the_costs_of_the_other_kind(line):
    moves.flip(line.problem, line.work.draft, 1)
    assert edited(line) == [Tour(AV, [1, 2, 3]), Tour(AV, [4, 5, 6])]
    route = line.work.draft.routes[1]
    assert (route.link_cost, route.hold) == approx((6 * 0.5 + 6 * 1.2, 6))


@pytest.mark.parametrize(
    ("stop", "other", "expected"),
    [
        (1, 6, [Tour(AV, [1, 6]), Tour(HDV, [4, 5, 2, 3])]),
        (6, 1, [Tour(HDV, [4, 5, 6, 1, 2, 3])]),
        (1, 3, [Tour(AV, [1, 3, 2]), Tour(HDV, [4, 5, 6])]),
    ],
)
def test_swapping_tails_puts_one_stop_after_the_other(line, stop, other, expected):
    exchanges.exchange(line.problem, line.work.draft, stop, other, False)
    assert edited(line) == expected


@pytest.mark.parametrize("seed", range(8))
def test_ruin_removes_what_it_lists_and_recreate_puts_it_back(line, seed):
    problem, draft = line.problem, line.work.draft
    line.state.random = seed * 987_654_321_987
    ruin.ruin(problem, draft, 3)
    removed = draft.lists[REMOVED, : line.state.removed].tolist()
    kept = [stop for tour in edited(line) for stop in tour.stops]
    assert removed and sorted(removed + kept) == [1, 2, 3, 4, 5, 6]
    assert recreate.recreate(problem, draft, False, np.inf)
    assert sorted(stop for tour in edited(line) for stop in tour.stops) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(("open_route", "cost"), [(False, 3 + 12), (True, 3 + 12 + 2)])
def test_recreate_takes_the_cheapest_position_unless_it_must_open_a_route(line, open_route, cost):
    problem, draft = line.problem, line.work.draft
    remove_second_stop(line)
    assert recreate.recreate(problem, draft, open_route, np.inf)
    assert len(edited(line)) == 2 + open_route
    assert used_routes(line.work.candidate)["link_cost"].sum() == approx(cost)
