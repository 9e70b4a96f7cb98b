"""Guesses of the priced engine whose worth on a whole run is less than the noise of a few seeds."""

from dataclasses import replace
from math import ceil

import numpy as np
import pytest

from benchmarks.plain import complete_graph
from tests.helpers import new_run, random_town, solved, two_way
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.methods.search.core.draft import REMOVED, RUINED
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.solution import DELAY, EXCESS_LOAD, LATENESS, VIOLATIONS
from vrpsa_cli.methods.search.priced.congestion import Congestion
from vrpsa_cli.methods.search.priced.engine import PricedSearch
from vrpsa_cli.methods.search.priced.fleet import FleetSearch
from vrpsa_cli.methods.search.priced.schedule import Schedule, _calls_without
from vrpsa_cli.methods.search.task import Progress, Task
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import Buffer

CHEAP_AV_ROADS = {"av_cost_factor": {"av_enabled": 0.3, "ordinary": 1.1}}


def engine(instance):
    prepare_priced_search()
    run = new_run(instance)
    return PricedSearch(run, Task([], 1.0, run.clock, 2000, lambda done: None))


def test_no_timetable_begins_that_would_take_the_time_of_the_last_one():
    progress = Progress(Task([], 1.0, Clock(4000), None, lambda done: None))
    progress.reserve = 1000
    assert progress.has_time(2000) and not progress.has_time(3500)


def test_simulations_get_a_share_of_the_run_beside_that_of_the_timetables():
    town = random_town(2, 150, day=True, horizon=150, budget=4)
    options = {"iterations": 10_000, "strategy": "priced", "day_noise": 0.1}
    plain, punctual = solved(town, **options), solved(town, **options, late_days=0.5)
    assert punctual.stages[-1]["schedules"] > 1.4 * plain.stages[-1]["schedules"]


def test_hand_overs_that_the_links_lack_leave_less_time_usable():
    congestion = Congestion(random_town(1, 90, day=True))
    before = congestion.usable
    congestion.learn(on_links=100, hold=150, overloaded=np.zeros((2, 0)), ease=1)
    assert congestion.usable == pytest.approx(before / 1.5)


@pytest.mark.parametrize("delay, more_cautious", [(0, True), (1e6, False)])
def test_an_overload_raises_the_caution_only_if_the_tours_kept_to_the_guess(delay, more_cautious):
    search = engine(random_town(1, 300, day=True, budget=1, fleet={"av": 99, "hdv": 0}))
    outcome = search.regions.begin([], search.run.clock)
    outcome.violations[DELAY] = delay
    for _ in range(2):  # the first timetable never changes the caution
        search.plans.attempt(search.planner, outcome, 0.0)
    assert (search.congestion.caution > 1) == more_cautious


def test_an_overload_slows_the_clock_only_in_its_part_of_the_day():
    congestion = Congestion(random_town(1, 90, day=True, horizon=240))
    for _ in range(2):
        congestion.learn(on_links=300, hold=300, overloaded=np.array([[65.0], [66.0]]), ease=0)
    paces = congestion.queue(avs=10, hold=300, work=1500).paces
    assert np.flatnonzero(paces < 1).tolist() == [3] and paces[3] < 0.95


@pytest.mark.parametrize("seed", range(3))
def test_a_route_that_sheds_a_stop_keeps_its_other_times(seed):
    search = engine(random_town(seed, 130, day=True, fleet={"av": 99, "hdv": 0}))
    tours = search.regions.begin([], search.run.clock).tours
    schedule = Schedule(search.planner, tours, search.regions.rng, search.run.buffer)
    schedule.routes = schedule._table.plan()
    before = max(schedule.routes, key=lambda route: route.leaves[-1] - route.times[0])
    schedule._shed(before.stops[0])
    assert schedule.routes[-1].starts[1:] == pytest.approx(before.starts[2:])


def test_a_route_that_sheds_a_stop_is_never_early_for_the_sake_of_its_buffer():
    search = engine(random_town(1, 130, day=True, fleet={"av": 99, "hdv": 0}))
    tours = search.regions.begin([], search.run.clock).tours
    schedule = Schedule(search.planner, tours, search.regions.rng, Buffer(0.5, 100.0))
    for tour in tours:
        schedule._shed(tour.stops[0])
    for route in schedule.routes:
        served = route.starts + search.instance.service[route.stops]
        assert route.times[0] >= 0 and served.max() <= route.times[-1]


@pytest.mark.parametrize(
    "stops, left",
    [([5, 7], [7]), ([5], []), ([5, 0, 7], [7]), ([7, 0, 5], [7]), ([7, 0, 5, 0, 8], [7, 0, 8])],
)
def test_a_trip_that_sheds_its_last_stop_goes_too(stops, left):
    assert [stops[call] for call in _calls_without(stops, 5)] == left


def test_a_guessed_delay_never_becomes_a_hard_rule():
    search = engine(random_town(1, 90, day=True, budget=1))
    outcome = search.regions.begin([], search.run.clock)
    strict, stricter = (search._terms(outcome, 1.0, level).ceilings for level in (1e4, 1e6))
    assert stricter[LATENESS] == pytest.approx(100 * strict[LATENESS])
    assert stricter[DELAY] == strict[DELAY]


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


def test_hdvs_take_what_the_last_timetable_sheds_even_as_the_time_runs_out():
    search = engine(random_town(1, 130))
    search.run.clock.interrupt()
    assert [sorted(tour.stops) for tour in search.regions.give_to_hdvs([], [7])] == [[7]]


def test_savings_joins_routes_whose_ends_are_far_apart():
    town = random_town(1, 600, capacity=150, horizon=1000)
    search = engine(replace(town, customers=tuple(c._replace(demand=1) for c in town.customers)))
    assert len(search.regions.begin([], search.run.clock).tours) <= 5


def test_overloading_fewer_vehicles_does_not_make_a_load_seem_cheaper_to_carry():
    search = engine(random_town(1, 130))
    whole = search.regions.begin([], search.run.clock)
    half = whole._replace(cost=whole.cost / 2, violations=np.zeros(VIOLATIONS))
    half.violations[EXCESS_LOAD] = search.instance.demands.sum() / 2
    assert search._mending(half) == pytest.approx(search._mending(whole))


def test_a_stop_finds_the_gap_in_a_ruined_trip_far_from_both_its_ends():
    ends, village = [(-900, 500), (900, 500)], [(x, 480) for x in range(12)]
    points = [(0, 0), (0, 500), *ends, *village]
    file = Cvrp("gap", "", 99, range(len(points)), points, [0] + [1] * (len(points) - 1))
    search = engine(complete_graph(file, ceil, 2))
    annealer = search.regions.annealers[0]
    annealer.start_from([Tour(HDV, [2, 3]), Tour(HDV, list(range(4, 16)))], search.run.clock, [])
    draft = annealer.work.draft
    draft.lists[RUINED, 0], draft.lists[REMOVED, 0] = 0, 1
    draft.state.ruined = draft.state.removed = 1
    assert recreate(annealer.problem, draft, False, np.inf)
    assert (draft.nodes[1].before, draft.nodes[1].after) == (2, 3)


def two_sizes():
    town = random_town(1, 150, budget=99, fleet={"av": 60, "hdv": 60})
    town = replace(town, customers=tuple(c._replace(demand=1) for c in town.customers))
    return town.with_vehicles(capacity=(4, 5), fixed_cost=(400, 520))


def test_trials_exchange_many_vehicles_of_one_size_for_as_much_room():
    search = engine(two_sizes())
    first = search.regions.begin([], search.run.clock)
    trials = FleetSearch(search.regions, search._terms(first, 1.0, 1.0), search._epoch)
    steps = [step for step in trials._exchanges((0, 30)) if any(step)]
    assert steps == [(38, -30), (19, -15), (9, -7), (4, -3), (2, -1)]


def test_no_trial_goes_to_a_fleet_that_cannot_serve_everyone():
    town = two_sizes()
    person = town.customers[0]._replace(needs_person=True)
    search = engine(replace(town, customers=(person, *town.customers[1:])))
    first = search.regions.begin([], search.run.clock)
    trials = FleetSearch(search.regions, search._terms(first, 1.0, 1.0), search._epoch)
    assert trials._may_do((59, 1)) and trials._may_do((0, 60)) and not trials._may_do((60, 0))


def test_a_vehicles_fixed_cost_is_spread_over_its_longest_day_and_not_the_horizon():
    town = replace(two_sizes(), horizon=1e6).with_vehicles(max_duration=(100, 260))
    search = engine(town)
    first = search.regions.begin([], search.run.clock)
    assert search._mending(first)[LATENESS] == pytest.approx(1.5 * (town.rate + 400 / 100))


def test_the_heat_of_the_main_cooling_cannot_undo_the_trials(monkeypatch):
    search, fleets = engine(two_sizes()), []
    anneal = search.regions.anneal

    def watched(tours, terms, length):
        fleets.append(terms.fleet)
        anneal(tours, terms, length)

    def win(trials, best, has_time):
        fleets.append(best.fleet)
        monkeypatch.setattr(search.regions, "anneal", watched)
        return best

    monkeypatch.setattr(FleetSearch, "improve", win)
    search.improve()
    won, hottest, *_, coldest = fleets
    assert hottest == (won[AV] + 1, won[HDV] + 1) and coldest == (60, 60)
