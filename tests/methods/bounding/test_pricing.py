"""Legs, pricing and partitioning, against brute force."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from pytest import approx

from tests.helpers import new_run, random_instance
from vrpsa_cli.methods.bounding import legs
from vrpsa_cli.methods.bounding.partition import PartitionColumn, Partitioner
from vrpsa_cli.methods.bounding.pricer import Pricer, Prices
from vrpsa_cli.methods.bounding.rows import MasterRow, Routes, Rows
from vrpsa_cli.methods.bounding.warm_up import prepare_pricing
from vrpsa_cli.problem.instance import AV, HDV


def short_walks(instance, start, edges):
    """The end, cost, time and controller time of every walk of up to so many edges."""
    net, walks = instance.network, [(start, 0.0, 0.0, 0.0)]
    roads = zip(net.tail, net.head, instance.road_cost[AV], instance.road_time[AV, 0])
    roads = [
        (*road, instance.road_hold[at])
        for at, road in enumerate(roads)
        if instance.can_drive[AV, at]
    ]
    for _ in range(edges + 1):
        yield from walks
        walks = [
            (head, cost + c, time + t, hold + h)
            for node, cost, time, hold in walks
            for tail, head, c, t, h in roads
            if tail == node
        ]


@pytest.mark.parametrize("options", [2, 6])
@pytest.mark.parametrize("seed", range(8))
def test_every_walk_has_an_option_that_is_no_dearer_and_no_slower(seed, options, monkeypatch):
    prepare_pricing()
    monkeypatch.setattr(legs, "OPTIONS", options)
    run = new_run(random_instance(seed, nodes=8, customers=6, real=True))
    found, homes = legs.walks_between(run.router, AV, 0.7, 0.0), run.instance.stops
    priced = found.cost + 0.7 * found.hold
    assert found.time.min(axis=2) == approx(run.tables.fastest[AV])
    for origin, start in enumerate(homes):
        for node, cost, time, hold in short_walks(run.instance, start, 5):
            for goal in np.flatnonzero(homes == node):
                cheap = priced[origin, goal] <= cost + 0.7 * hold + 1e-9
                assert (cheap & (found.time[origin, goal] <= time + 1e-9)).any()


def every_route(instance, time):
    """Stops and leg options of the routes that fit the capacity and the horizon."""
    for stops in (s for size in range(1, 6) for s in permutations(range(1, 6), size)):
        if instance.demands[list(stops)].sum() <= 2:
            ends = [0, *stops], [*stops, 0]
            for options in product(*(np.flatnonzero(row < np.inf) for row in time[ends])):
                if time[(*ends, options)].sum() <= instance.horizon:
                    yield stops, (*ends, options)


def penalty(cuts, penalties, stops):
    route = Routes(np.array([HDV]), np.array([[0, *stops, 0]]), *np.zeros((3, 1)))
    return float(penalties @ cuts.counts(route)[:, 0])


@pytest.mark.parametrize("seed", range(15))
def test_pricing_and_enumeration_agree_with_brute_force(seed):
    prepare_pricing()
    run, rng = (
        new_run(random_instance(seed, nodes=8, customers=5, real=True)),
        np.random.default_rng(seed),
    )
    cost, time, _ = legs.walks_between(run.router, HDV, 0.0, 0.0)
    reduced = cost - np.append(0, rng.uniform(0, 9, 5))[:, None]
    triples = [tuple(rng.choice(5, 3, replace=False) + 1) for _ in range(70)]
    cuts = Rows([MasterRow(s, 1, False, memory=(*s, rng.integers(1, 6))) for s in triples], 6)
    full = Rows([MasterRow(s, 1, False, memory=(1, 2, 3, 4, 5)) for s in triples], 6)
    penalties = rng.uniform(0, 0.1, 70)
    routes = list(every_route(run.instance, time))
    limited = {stops: penalty(cuts, penalties, stops) for stops, _ in dict(routes).items()}
    totals = [reduced[way].sum() + limited[stops] for stops, way in routes]

    pricer = Pricer(run.instance, run.tables.cost[HDV])
    prices = Prices(reduced, time, penalties, cuts.sets, cuts.memories)
    arcs = pricer.completed(prices)
    assert pricer.exact(arcs)[1] == approx(min([0, *totals]))

    taken = pricer.legs_within(arcs, 3.0, 10_000)
    assert all(taken[way[:2]].all() for (_, way), total in zip(routes, totals) if total <= 3)

    listed, _ = pricer.within(prices, arcs, cost, 3.0, 10_000)
    found = dict(zip((frozenset(walk[walk > 0]) for walk in listed.walks), listed.total(cost)))
    expected = {}
    for stops, way in sorted(routes, key=lambda route: -cost[route[1]].sum()):
        if reduced[way].sum() + penalty(full, penalties, stops) <= 3:
            expected[frozenset(stops)] = cost[way].sum()
    assert found == approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_partitions_agree_with_brute_force(seed):
    """Customers come in blocks, so that both words of bits are used."""
    prepare_pricing()
    rng, columns = np.random.default_rng(seed), PartitionColumn.array(30)
    blocks = rng.random((30, 5)) < 0.3
    blocks[range(30), rng.integers(5, size=30)] = True
    columns["reduced"], columns["kind"] = rng.uniform(0, 1, 30), rng.integers(2, size=30)
    columns["cost"] = columns["reduced"] + blocks.sum(axis=1)
    valid = {
        chosen: columns["cost"][list(chosen)].sum()
        for size in (1, 2, 3)
        for chosen in combinations(range(30), size)
        if (blocks[list(chosen)].sum(axis=0) == 1).all()
        and size - 2 <= columns["kind"][list(chosen)].sum() <= 1
    }
    partitioner = Partitioner(columns, np.repeat(blocks, 20, axis=1), 5.0, (2, 1))
    listed = [tuple(sorted(chosen)) for chosen in partitioner.every(6.5, 10**6)]
    assert sorted(listed) == sorted(chosen for chosen in valid if valid[chosen] < 6.5)
    assert partitioner.cheapest(9.0, 10**6).bound == approx(min([9, *valid.values()]))
    assert partitioner.cheapest(9.0, 1).bound == 5 and partitioner.every(9.0, 1) is None
