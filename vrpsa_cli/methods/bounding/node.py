"""Columns and cuts for the plans that keep some branching decisions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vrpsa_cli.methods.bounding.cuts import capacity_cuts, flows, subset_row_cuts
from vrpsa_cli.methods.bounding.legs import LegTable
from vrpsa_cli.methods.bounding.master import TINY, Duals, RouteMaster
from vrpsa_cli.methods.bounding.pricer import MOST_SUBSET_ROWS, Found, Prices
from vrpsa_cli.methods.bounding.pricing import Arcs
from vrpsa_cli.methods.bounding.relaxation import MARGIN, Relaxation
from vrpsa_cli.methods.bounding.rows import MasterRow, Routes, joined
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.runtime.arrays import Floats

SMOOTHING = 0.9
CEILING = 1.1  # the cost of the master's artificial column, over the target
EASY_PRICING = 200_000  # labels, up to which subset-row cuts are added
FEW_CUTS = 10  # on capacity, below which they are


class TreeNode:
    """Its master has the `rules` first, on fleet sizes and from branching, and then cuts."""

    def __init__(
        self, relaxation: Relaxation, parent: TreeNode | None = None, *rows: MasterRow
    ) -> None:
        self.relaxation, instance, size = relaxation, relaxation.instance, relaxation.size
        if parent is None:
            self.bound = -np.inf
            self.rules = [MasterRow((0,), instance.fleet[kind], False, (kind,)) for kind in KINDS]
            cuts = [MasterRow(tuple(range(1, size)), instance.fewest_trips(), True)]
            routes = relaxation.planned_routes()
            self.allowed = np.ones((len(KINDS), size, size), bool)
            self.timed = [instance.has_timed_stops] * len(KINDS)
        else:
            self.bound, self.rules = parent.bound, [*parent.rules, *rows]
            cuts, routes = parent.master.rows.all[len(parent.rules) :], parent.master.routes
            self.allowed, self.timed = parent.allowed.copy(), parent.timed.copy()
        self.master: RouteMaster = RouteMaster(
            size, relaxation.supply, CEILING * relaxation.target, self.rules + cuts, routes
        )
        self.arcs: dict[int, Arcs] = {}  # per kind, from the last exact pricing
        self.priced_bound = -np.inf  # the bound from that pricing
        self.effort = 0  # its labels

    def generate(self, tolerance: float) -> Iterator[None]:
        """Solves the master over all routes, to within a share of the gap that is left.

        Yields whenever the bound may have risen. If pricing cannot finish, `arcs` ends up empty.
        """
        master, target = self.master, self.relaxation.target
        while True:
            duals = self._generate_quickly()
            routes = self._price_exactly(duals)
            yield
            if routes is None or self.bound >= self.relaxation.target:
                return
            optimum = master.lp.worth(duals)
            near = optimum - self.priced_bound < tolerance * (target - optimum)
            if (near or not master.add_routes(routes, duals)) and not self._heed_horizon():
                return

    def _generate_quickly(self) -> Floats:
        """Duals swing wildly on long routes, so it prices at their running average first."""
        master, average, timed = self.master, None, self.relaxation.instance.has_windows
        while True:
            duals = master.solve()
            master.drop_dear_routes()
            if average is not None:
                average = SMOOTHING * average + (1 - SMOOTHING) * duals
                if master.add_routes(self._price_quickly(average, timed), duals):
                    continue
            average = duals
            if master.add_routes(self._price_quickly(duals, timed), duals):
                continue
            if timed or not any(self.timed):
                return duals
            if not master.add_routes(self._price_quickly(duals, True), duals):
                return duals

    def _price_quickly(self, duals: Floats, timed: bool) -> Routes:
        relaxation, split, parts = self.relaxation, self.master.split(duals), []
        for kind in relaxation.kinds:
            legs = relaxation.legs(kind, split.hold, self.timed[kind], exact=False)
            found = relaxation.pricer.quick(self.prices(kind, legs, split, self.timed[kind]), timed)
            parts.append(routes_of(kind, legs, found))
        return joined(parts)

    def _price_exactly(self, duals: Floats) -> Routes | None:
        """Raises the bound, unless there are too many labels."""
        relaxation, split, parts = self.relaxation, self.master.split(duals), []
        pricer, least, self.arcs = relaxation.pricer, 0.0, {}
        pricer.effort = 0
        for kind in relaxation.kinds:
            legs = relaxation.legs(kind, split.hold, self.timed[kind], exact=True)
            prices = self.prices(kind, legs, split, self.timed[kind])
            if (arcs := pricer.completed(prices)) is None:
                self.arcs = {}
                return None
            found, lowest = pricer.exact(arcs)
            self.arcs[kind], least = arcs, min(least, lowest)
            parts.append(routes_of(kind, legs, found))
        bound = self.master.lp.worth(duals) + relaxation.most_routes * least
        self.priced_bound = bound - MARGIN * (abs(bound) + np.abs(duals).sum())
        self.bound, self.effort = max(self.bound, self.priced_bound), pricer.effort
        return joined(parts)

    def prices(self, kind: int, legs: LegTable, duals: Duals, timed: bool) -> Prices:
        rows = self.master.rows
        rewards = duals.cover + rows.rewards(duals.rows, kind)
        rewards[~self.allowed[kind]] = -np.inf
        reduced = legs.cost + duals.hold * legs.hold - rewards[..., None]
        time = legs.time if timed else np.zeros_like(legs.time)
        cuts = rows.subset_rows & (duals.rows < 0)
        return Prices(reduced, time, -duals.rows[cuts], rows.sets[cuts], rows.memories[cuts])

    def _heed_horizon(self) -> bool:
        """Time is left out of a kind's pricing until the solution has a route that is too long."""
        master, kinds = self.master, self.master.routes.kinds
        late = master.routes.times > self.relaxation.instance.longest_route
        late &= ~np.array(self.timed)[kinds]
        guilty = np.unique(kinds[late & (master.values > TINY)])
        for kind in guilty:
            self.timed[kind] = True
        master.drop_routes(late & np.isin(kinds, guilty))
        return len(guilty) > 0

    def cut(self) -> bool:
        """Swaps the cuts that do not bind for violated ones. Returns whether it found any."""
        master, size = self.master, self.relaxation.size
        routes, values = master.solution()
        cuts = capacity_cuts(self.relaxation.instance, flows(routes, values, size).sum(axis=0))
        idle = master.split(master.duals).rows == 0
        idle[: len(self.rules)] = False
        if len(cuts) < FEW_CUTS and self.effort < EASY_PRICING:
            room = MOST_SUBSET_ROWS - (master.rows.subset_rows & ~idle).sum()
            cuts += subset_row_cuts(routes, values, size)[:room]
        if cuts:
            master.drop_rows(idle)
            master.add_rows(cuts)
        return bool(cuts)

    def forbid_dear_legs(self) -> None:
        """Drops the legs that no plan below the target can have."""
        gap, most = self.relaxation.target - self.priced_bound, 3 * self.effort + 20_000
        for kind, arcs in self.arcs.items():
            if (legs := self.relaxation.pricer.legs_within(arcs, gap, most)) is not None:
                self.allowed[kind] &= legs
        kinds, walks, *_ = self.master.routes
        fine = self.allowed[kinds[:, None], walks[:, :-1], walks[:, 1:]].all(axis=1)
        self.master.drop_routes(~fine & (self.master.values <= 0))


def routes_of(kind: int, legs: LegTable, found: Found) -> Routes:
    kinds = np.full(len(found.walks), kind)
    return Routes(
        kinds, found.walks, found.total(legs.cost), found.total(legs.hold), found.total(legs.time)
    )
