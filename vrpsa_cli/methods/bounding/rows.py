"""The master's columns, and the rows that cuts and branches add to it."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices


class Routes(NamedTuple):
    """Arrays with an entry for each route."""

    kinds: Indices
    walks: Indices  # [route, position]: its stops, with the depot at least once at each end
    costs: Floats
    holds: Floats  # controller time
    times: Floats  # of driving

    def only(self, chosen: Flags | Indices) -> "Routes":
        return Routes._make(field[chosen] for field in self)

    def tours(self) -> list[Tour]:
        return [Tour(int(k), walk[walk > 0].tolist()) for k, walk in zip(self.kinds, self.walks)]

    def visits(self, size: int) -> Indices:
        """How often each route serves each customer, as `[stop, route]`."""
        count = len(self.kinds)
        cells = self.walks * count + np.arange(count)[:, None]
        visits = np.bincount(cells.ravel(), minlength=size * count).reshape(size, count)
        visits[0] = 0
        return visits


def joined(parts: list[Routes]) -> Routes:
    walks = np.zeros((sum(len(p.kinds) for p in parts), max(p.walks.shape[1] for p in parts)), int)
    first = 0
    for part in parts:
        walks[first : first + len(part.walks), : part.walks.shape[1]] = part.walks
        first += len(part.walks)
    kinds, _, *amounts = zip(*parts)
    return Routes(np.concatenate(kinds), walks, *map(np.concatenate, amounts))


class MasterRow(NamedTuple):
    """A limit on how often some kinds of vehicle enter a set of stops.

    With a `memory` it is a subset-row cut instead. A route then counts once for every two visits to
    the set, but forgets an odd visit at any stop outside the memory.
    """

    stops: tuple[int, ...]
    limit: float
    at_least: bool
    kinds: tuple[int, ...] = KINDS
    memory: tuple[int, ...] = ()


class Rows:
    """Some rows, as arrays."""

    def __init__(self, rows: list[MasterRow], size: int) -> None:
        self.all = rows
        self.sets, self.memories = np.zeros((2, len(rows), size), bool)  # [row, stop]
        self.kinds = np.zeros((len(rows), len(KINDS)), bool)
        for at, row in enumerate(rows):
            self.sets[at, row.stops] = self.memories[at, row.memory] = True
            self.kinds[at, row.kinds] = True
        self.subset_rows = self.memories.any(axis=1)
        self.limits = np.array([row.limit for row in rows], float)
        at_least = np.array([row.at_least for row in rows], bool)
        self.lower = np.where(at_least, self.limits, -np.inf)
        self.upper = np.where(at_least, np.inf, self.limits)

    def counts(self, routes: Routes) -> Floats:
        """The coefficients, as `[row, route]`."""
        steps, cuts = routes.walks.T, self.subset_rows
        inside = self.sets.T[steps]  # [position, route, row]
        counts = (inside[1:] & ~inside[:-1]).sum(axis=0, dtype=np.int16)
        if cuts.any():
            odd = np.zeros((len(routes.kinds), cuts.sum()), bool)
            pairs = np.zeros(odd.shape, np.int16)
            for visit, kept in zip(self.sets[cuts].T[steps], self.memories[cuts].T[steps]):
                pairs += odd & visit
                odd = (odd & kept) ^ visit
            counts[:, cuts] = pairs
        return np.asarray(counts.T * self.kinds[:, routes.kinds], dtype=float)

    def rewards(self, duals: Floats, kind: int) -> Floats:
        """What the rows on entering a set take off each leg's cost, as `[from stop, to stop]`."""
        paying = (duals != 0) & self.kinds[:, kind] & ~self.subset_rows
        sets = self.sets[paying]
        return np.asarray((~sets).T @ (sets * duals[paying, None]))
