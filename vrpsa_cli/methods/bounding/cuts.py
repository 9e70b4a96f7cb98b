"""Finds violated cuts."""

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.runtime.arrays import Flags, Floats

MOST_CUTS = 30  # per round


def vehicles_needed(instance: Instance, sets: Flags) -> Floats:
    """For each row of a `[set, stop]` mask, how many routes must enter the set."""
    return _rounded(instance, sets @ instance.demands)


def _rounded(instance: Instance, loads: Floats) -> Floats:
    return np.asarray(np.maximum(1, np.ceil(loads / instance.capacity - 1e-9)))


def capacity_cuts(instance: Instance, flow: Floats) -> Flags:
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
    return np.frombuffer(b"".join(worst), dtype=bool).reshape(-1, size)


def triple_cuts(members: Flags, values: Floats) -> list[tuple[int, int, int]]:
    """Subset-row cuts: at most one route serves two or more of any three customers."""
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
