"""Clarke and Wright's savings with noise. HDVs take the tours that need a controller most."""

import time
from itertools import pairwise, permutations
from random import Random


def plan(problem, offer, seed, time_limit, noise=0.1):
    random, end = Random(seed), time.monotonic() + time_limit
    while time.monotonic() < end:
        tours = merged_tours(problem, random, noise)
        tours.sort(key=lambda tour: along(problem.controller_time, tour))
        ids = [[problem.customers[row - 1] for row in tour] for tour in tours]
        for avs in range(min(len(ids), problem.fleet["av"]), -1, -1):
            if offer([("av" if n < avs else "hdv", tour) for n, tour in enumerate(ids)]):
                break


def merged_tours(problem, random, noise):
    cost, rows = problem.cost["av"], range(1, len(problem.customers) + 1)
    tour_of, saving = {row: [row] for row in rows}, {}
    for a, b in permutations(rows, 2):
        saving[a, b] = (cost[a, 0] + cost[0, b] - cost[a, b]) * random.gauss(1, noise)
    for a, b in sorted(saving, key=saving.get, reverse=True):
        first, second = tour_of[a], tour_of[b]
        if first is not second and (first[-1], second[0]) == (a, b):
            tour = first + second
            fits = sum(problem.demands[row - 1] for row in tour) <= problem.capacity["av"]
            if fits and along(problem.time["av"], tour) <= problem.horizon:
                tour_of |= dict.fromkeys(tour, tour)
    return [tour for row, tour in tour_of.items() if tour[0] == row]


def along(legs, tour):
    return sum(legs[a, b] for a, b in pairwise([0, *tour, 0]))
