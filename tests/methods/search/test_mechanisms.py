"""What each mechanism of the search earns. Each limit lies between the cost with it and without."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from benchmarks.common import instances
from benchmarks.more import generated_day, with_more
from tests.helpers import FAULTS, cost, new_run, random_town, solved
from vrpsa_cli import read_instance
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import Tour, controller_time
from vrpsa_cli.scheduling.timetable import Timetable


def mean_cost(instance, iterations, seeds=2, **options):
    runs = (solved(instance, iterations=iterations, seed=1 + n, **options) for n in range(seeds))
    return fmean(map(cost, runs))


def test_trials_choose_the_fleet():
    assert mean_cost(generated_day(4), 20_000, strategy="priced") < 543


def test_a_fleet_gets_its_trial_however_late_its_first_tours_are():
    day = generated_day(7).with_vehicles(available=(9, 9), fixed_cost=(25, 600))
    day = replace(day, customers=day.customers[:162], roster=None, budget=9)
    assert mean_cost(day, 20_000, seeds=3) < 80  # two AVs cost 66, and three 90


def test_the_clock_of_duty_makes_use_of_a_second_shift():
    assert mean_cost(with_more(generated_day(5))["a shift"], 20_000) < 130


def test_tours_leave_time_to_queue_and_learn_how_much():
    assert mean_cost(random_town(2, 450, day=True, budget=2), 25_000, seeds=3) < 640


def test_a_target_is_learnt_on_the_way_though_controllers_are_ample():
    day = replace(generated_day(5), roster=None, budget=30).with_vehicles(available=(30, 30))
    assert mean_cost(day, 15_000, seeds=3, late_stops=0.005, day_noise=0.2) < 140


def test_controller_time_that_has_fitted_counts_as_usable():
    assert mean_cost(random_town(2, 450, budget=1), 20_000) < 640


def test_paths_follow_the_price_of_controller_time():
    tight = read_instance(FAULTS / "large-search" / "tight-fleet-150.json.gz")
    assert mean_cost(tight, 30_000, unserved_cost=20) < 290


def test_penalties_adapt():
    assert mean_cost(instances(tight=True)[7], 25_000) < 513


def test_a_relaxed_annealer_goes_first():
    assert mean_cost(instances()[19], 60_000, seeds=12) < 920


def test_split_strings_blinks_and_sorted_insertion_vary_the_iterations():
    assert mean_cost(instances()[20], 40_000, seeds=4) < 716


def test_a_stop_may_get_a_trip_of_its_own():
    def town(seed):
        small = {"available": (3, 2), "capacity": (3, 9), "time_cost": (0, 0.5)}
        day = random_town(seed, 24, day=True, budget=1).with_vehicles(fixed_cost=(10, 10), **small)
        return replace(day, reload_time=3.0)

    assert fmean(mean_cost(town(seed), 3000, seeds=1) for seed in range(8)) < 160


def test_weights_and_mirroring_drive_the_last_clashes_out_of_a_timetable():
    prepare_priced_search()
    moves = 0
    for seed in range(8):
        town = random_town(seed, 52, day=True, budget=1, horizon=141, fleet={"av": 52, "hdv": 0})
        run = new_run(town)
        routes = [run.planner.route(Tour(AV, [stop])) for stop in run.customers]
        routes = [route for route in routes if route and controller_time(town, [route])]
        for order in (0, 1):
            table = Timetable(town, routes, np.random.default_rng(order), run.clock)
            assert table.improve(2000)
            moves += table.moves
    assert moves < 1200


def test_each_period_of_the_roster_has_its_own_pace():
    town = random_town(2, 300, day=True)
    assert mean_cost(town, 20_000, seeds=3, strategy="priced", roster="0-100=1,100-200=5") < 580


def test_penalties_have_ceilings():
    assert mean_cost(generated_day(1), 40_000, strategy="priced") < 250


def test_a_rule_that_stays_broken_doubles_its_penalty():
    town = random_town(2, 450, day=True, budget=5, fleet={"av": 150, "hdv": 0})
    assert mean_cost(town, 8000, seeds=4) < 623


def test_savings_a_low_heat_and_all_moves_serve_a_short_run():
    assert mean_cost(random_town(3, 450, fleet={"av": 0, "hdv": 38}), 25_000, seeds=6) < 1311


def test_timing_again_weights_and_guesses_at_holds_fit_routes_to_one_controller():
    tight = instances(tight=True)
    assert sum(mean_cost(tight[at], 40_000, seeds=4) for at in (12, 16, 17, 20)) < 3550


def test_long_routes_need_the_larger_moves():
    assert mean_cost(random_town(1, 100, day=True, capacity=60, budget=1), 8000, seeds=6) < 141


def test_the_last_cycles_begin_at_the_best_plan():
    assert mean_cost(instances(tight=True)[7], 100_000, seeds=4) < 508


def test_whole_trips_move_between_routes():
    assert sum(mean_cost(generated_day(day), 40_000, seeds=4) for day in (1, 13)) < 830


def test_a_short_run_drops_idle_vehicles_at_once_and_mends_its_last_tours():
    day = generated_day(19).with_vehicles(available=(40, 40), capacity=(8, 30))
    assert mean_cost(replace(day, roster=None, budget=2, horizon=43_200.0), 8000, seeds=3) < 520
