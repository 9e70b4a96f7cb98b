"""The linear programme over routes."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.engines.highs_master import Master
from vrpsa_cli.methods.bounding.rows import MasterRow, Routes, Rows, joined
from vrpsa_cli.runtime.arrays import Flags, Floats

TINY = 1e-6  # a reduced cost that is not worth a column, or a value that counts as zero
MOST_COLUMNS = 1_500


class Duals(NamedTuple):
    cover: Floats  # [stop]
    hold: float  # the price of controller time; not negative
    rows: Floats


class RouteMaster:
    """Its rows serve each customer once, limit controller time, and then are those of `rows`.

    Its first column meets every row by itself, at the cost `ceiling`, so it is never infeasible.
    """

    def __init__(
        self, size: int, supply: float, ceiling: float, rows: list[MasterRow], routes: Routes
    ) -> None:
        self.size, self.rows, self.routes = size, Rows([], size), routes.only(np.zeros(0, int))
        self.lp, ones = Master(), np.ones(size - 1)
        self.lp.add_rows(np.append(ones, -np.inf), np.append(ones, supply))
        self.lp.add_columns(np.array([ceiling]), np.append(ones, supply)[:, None])
        self.add_rows(rows)
        self.add_routes(routes)
        self.values: Floats = np.zeros(0)  # of the routes, in the latest solution
        self.reduced: Floats = np.zeros(0)
        self.duals: Floats = np.zeros(0)

    def solve(self) -> Floats:
        """Returns the duals of all rows."""
        values, reduced, duals = self.lp.solve()
        self.values, self.reduced, self.duals = values[1:], reduced[1:], duals
        return duals

    def split(self, duals: Floats) -> Duals:
        size = self.size
        return Duals(np.append(0.0, duals[: size - 1]), -float(duals[size - 1]), duals[size:])

    def solution(self) -> tuple[Routes, Floats]:
        """The routes in use, and their values."""
        used = np.flatnonzero(self.values > TINY)
        return self.routes.only(used), self.values[used]

    def add_routes(self, routes: Routes, duals: Floats | None = None) -> bool:
        """With `duals`, only those of negative reduced cost. Returns whether there were any."""
        matrix = np.vstack([routes.visits(self.size)[1:], routes.holds, self.rows.counts(routes)])
        if duals is not None:
            useful = routes.costs - duals @ matrix < -TINY
            routes, matrix = routes.only(useful), matrix[:, useful]
        if len(routes.kinds):
            self.lp.add_columns(routes.costs, matrix)
            self.routes = joined([self.routes, routes])
        return len(routes.kinds) > 0

    def add_rows(self, rows: list[MasterRow]) -> None:
        new = Rows(rows, self.size)
        self.lp.add_rows(new.lower, new.upper, self._matrix(new))
        self.rows = Rows(self.rows.all + rows, self.size)

    def drop_rows(self, dropped: Flags) -> None:
        self.lp.drop_rows(self.size + np.flatnonzero(dropped))
        self.rows = Rows([row for row, drop in zip(self.rows.all, dropped) if not drop], self.size)

    def drop_routes(self, dropped: Flags) -> None:
        self.lp.drop_columns(1 + np.flatnonzero(dropped))
        self.routes = self.routes.only(~dropped)
        self.values, self.reduced = self.values[~dropped], self.reduced[~dropped]

    def drop_dear_routes(self) -> None:
        """Halves a master that has grown slow."""
        if len(self.reduced) > MOST_COLUMNS:
            self.drop_routes(self.reduced > max(TINY, float(np.median(self.reduced))))

    def probe(self, row: MasterRow) -> float:
        """The optimum with one more row, over the routes that are there."""
        new = Rows([row], self.size)
        return self.lp.probe(new.lower, new.upper, self._matrix(new))

    def _matrix(self, rows: Rows) -> Floats:
        return np.column_stack([rows.limits, rows.counts(self.routes)])
