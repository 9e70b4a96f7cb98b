"""Closes a small gap: lists the routes within it, and solves set partitioning over them."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from vrpsa_cli.engines.highs_master import Master
from vrpsa_cli.methods.bounding.cuts import triple_cuts, vehicles_needed
from vrpsa_cli.methods.bounding.pricer import Listed
from vrpsa_cli.methods.bounding.relaxation import MARGIN, Duals, Relaxation
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices
from vrpsa_cli.runtime.clock import Clock

MOST_CELLS = 20_000_000  # listed routes times stops, per vehicle kind
EASY_POOL = 1_500
CUT_ROUNDS = 25
BATCH = 500


def close_gap(
    relaxation: Relaxation, duals: Duals, target: float, clock: Clock
) -> Iterator[tuple[float, list[Tour] | None]]:
    """Yields bounds of up to `target`; the last may come with the tours that attain it.

    A plan below `target` uses only routes whose reduced cost is within `target` less the bound. If
    those are too many, the target is lowered.
    """
    fastest, most = relaxation.run.tables.fastest, MOST_CELLS // relaxation.size
    for _ in range(8):
        gap, lists = (target - duals.bound) / relaxation.unit, {}
        for kind, reduced in duals.reduced.items():
            listed = relaxation.pricer.within(reduced, fastest[kind], duals.cost[kind], gap, most)
            if listed is None:
                break
            lists[kind] = listed
        else:
            for bound, tours in _Pool(relaxation, duals, lists, target).bounds(clock):
                yield min(target, (bound - duals.credit) * relaxation.unit * (1 - MARGIN)), tours
            return
        target = duals.bound + 0.6 * (target - duals.bound)


class _Pool:
    """Set partitioning over the listed routes, which shrink as cuts raise the linear bound."""

    def __init__(
        self, relaxation: Relaxation, duals: Duals, lists: dict[int, Listed], target: float
    ) -> None:
        instance, self.lists, self.most_routes = relaxation.instance, lists, relaxation.most_routes
        self.cutoff = target / relaxation.unit + duals.credit
        self.members = np.hstack([listed.members for listed in lists.values()])
        self.costs = np.concatenate([listed.costs for listed in lists.values()])
        self.kinds = np.concatenate([np.full(len(lists[kind].costs), kind) for kind in lists])
        self.positions = np.concatenate([np.arange(len(listed.costs)) for listed in lists.values()])
        touching = [self.members[cut].any(axis=0) for cut in duals.cuts]
        rows = [*self.members[1:], *(self.kinds == kind for kind in KINDS), *touching]
        self.matrix = vstack([csr_array(row[None]) for row in rows], dtype=np.float32).tocsc()
        ones, none = np.ones(relaxation.size - 1), np.full(len(touching), np.inf)
        self.lower = np.concatenate([ones, [-np.inf] * 2, vehicles_needed(instance, duals.cuts)])
        self.upper = np.concatenate([ones, instance.fleet, none])

    def bounds(self, clock: Clock) -> Iterator[tuple[float, list[Tour] | None]]:
        reduced = self.costs
        for _ in range(CUT_ROUNDS):
            values, reduced, bound = self._linear(np.argsort(reduced)[: 2 * BATCH])
            yield bound, None
            cuts = triple_cuts(self.members[:, values > 1e-6], values[values > 1e-6])
            useful = bound + reduced <= self.cutoff * (1 + MARGIN)
            self._keep(useful)
            reduced = reduced[useful]
            if bound >= self.cutoff or not useful.any():
                yield self.cutoff, None
                return
            if not cuts or len(reduced) < EASY_POOL:
                break
            rows = np.array([self.members[list(cut)].sum(axis=0) >= 2 for cut in cuts])
            self.matrix = vstack([self.matrix, csr_array(rows)]).tocsc()
            self.lower = np.append(self.lower, np.full(len(cuts), -np.inf))
            self.upper = np.append(self.upper, np.ones(len(cuts)))
        master = self._master()
        master.add_columns(self.costs, self.matrix)
        chosen, bound = master.solve_binary(self.cutoff, 0.9 * clock.left)
        picks = (
            zip(self.kinds[chosen].tolist(), self.positions[chosen]) if chosen is not None else []
        )
        yield bound, [Tour(kind, self.lists[kind].route(at)) for kind, at in picks] or None

    def _master(self) -> Master:
        master = Master()
        master.add_rows(self.lower, self.upper)
        return master

    def _linear(self, batch: Indices) -> tuple[Floats, Floats, float]:
        """Solves the linear relaxation by sifting. Returns values, reduced costs and a bound."""
        master, rows = self._master(), len(self.lower)
        master.add_columns(np.full(rows, 2 * self.cutoff), eye_array(rows))
        taken = np.zeros(0, np.int64)
        while True:
            master.add_columns(self.costs[batch], self.matrix[:, batch])
            taken = np.append(taken, batch)
            solution, _, duals = master.solve()
            reduced = self.costs - self.matrix.T @ duals
            batch = np.setdiff1d(np.flatnonzero(reduced < -1e-7), taken)
            batch = batch[np.argsort(reduced[batch])[:BATCH]]
            if len(batch) == 0:
                values = np.zeros(len(reduced))
                values[taken] = solution[rows:]
                least = self.most_routes * reduced.min(initial=0.0)
                return values, reduced, master.worth(duals) + least

    def _keep(self, useful: Flags) -> None:
        self.members, self.matrix = self.members[:, useful], self.matrix[:, useful]
        self.costs, self.kinds = self.costs[useful], self.kinds[useful]
        self.positions = self.positions[useful]
