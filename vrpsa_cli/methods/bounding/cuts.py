"""Finds violated cuts."""

import numpy as np

from vrpsa_cli.methods.bounding.rows import MasterRow, Routes
from vrpsa_cli.problem.instance import KINDS, Instance
from vrpsa_cli.runtime.arrays import Flags, Floats

MOST_CUTS = 30  # per round


def flows(routes: Routes, values: Floats, size: int) -> Floats:
    """How much each leg is used, as `[kind, from stop, to stop]`."""
    flow = np.zeros((len(KINDS), size, size))
    legs = routes.kinds[:, None], routes.walks[:, :-1], routes.walks[:, 1:]
    np.add.at(flow, legs, values[:, None])
    flow[:, 0, 0] = 0.0
    return flow


def _rounded(instance: Instance, loads: Floats) -> Floats:
    return np.asarray(np.maximum(1, np.ceil(loads / instance.capacity - 1e-9)))


def capacity_cuts(instance: Instance, flow: Floats) -> list[MasterRow]:
    """Sets of customers that the arc flow enters too seldom.

    A set grows from each customer, always by the one that is most strongly tied to it.
    """
    size, tie = len(flow), flow + flow.T
    seeds = np.arange(size - 1)
    sets = np.eye(size, dtype=bool)[1:]
    pull, loads, inflow = tie[1:].copy(), instance.demands[1:].copy(), flow.sum(axis=0)
    entering, found = inflow[1:].copy(), {}
    for _ in range(size - 2):
        added = (
            np.argmax(
                np.where(sets, -1, pull + 1e-3 * instance.demands / instance.capacity)[:, 1:],
                axis=1,
            )
            + 1
        )
        entering += inflow[added] - pull[seeds, added]
        sets[seeds, added] = True
        pull, loads = pull + tie[added], loads + instance.demands[added]
        shortfall = _rounded(instance, loads) - entering
        for seed in np.flatnonzero(shortfall > 0.02):
            found[sets[seed].tobytes()] = shortfall[seed]
    worst = sorted(found, key=lambda key: -found[key])[:MOST_CUTS]
    members = (np.flatnonzero(np.frombuffer(key, dtype=bool)) for key in worst)
    return [
        MasterRow(
            tuple(stops.tolist()), float(_rounded(instance, instance.demands[stops].sum())), True
        )
        for stops in members
    ]


def subset_row_cuts(routes: Routes, values: Floats, size: int) -> list[MasterRow]:
    """No route visits a customer twice, and at most one serves two of any three customers.

    Each cut remembers just the stops that the solution's routes pass between two of its visits.
    """
    visits = routes.visits(size)
    twice = (visits // 2) @ values
    singles = [(int(stop),) for stop in np.argsort(-twice)[:MOST_CUTS] if twice[stop] > 0.03]
    cuts = []
    for stops in [*singles, *_triples(visits > 0, values)]:
        memory = set(stops)
        for walk in routes.walks[visits[list(stops)].sum(axis=0) >= 2].tolist():
            at = [position for position, stop in enumerate(walk) if stop in stops]
            for first, second in zip(at[::2], at[1::2]):
                memory.update(walk[first:second])
        cuts.append(MasterRow(stops, len(stops) // 2, False, memory=tuple(sorted(memory))))
    return cuts


def _triples(members: Flags, values: Floats) -> list[tuple[int, int, int]]:
    """The sets of three of which the routes that serve two or more add up to over one."""
    weighted = members * values
    pairs, found = weighted @ members.T, []
    for a in range(1, len(members)):
        sums = pairs[a][:, None] + pairs[a] + pairs - 2 * (weighted * members[a]) @ members.T
        for b, c in np.argwhere(np.triu(sums, 1)[a + 1 :] > 1.05).tolist():
            found.append((-sums[a + 1 + b, c], a, a + 1 + b, c))
    uses, cuts = np.zeros(len(members)), list[tuple[int, int, int]]()
    for _, a, b, c in sorted(found):
        if len(cuts) < MOST_CUTS and uses[[a, b, c]].max() < 4:  # spreads the cuts out
            uses[[a, b, c]] += 1
            cuts.append((a, b, c))
    return cuts
