"""Raises the bound beyond the relaxation, by proving that its best solutions fit no schedule."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from vrpsa_cli.methods.bounding.closing import MOST_WORK, can_list, list_routes
from vrpsa_cli.methods.bounding.node import TreeNode
from vrpsa_cli.methods.bounding.packing import cheapest_packing
from vrpsa_cli.methods.bounding.partition import MOST_CUSTOMERS
from vrpsa_cli.methods.bounding.patterns import list_patterns
from vrpsa_cli.methods.bounding.relaxation import Relaxation
from vrpsa_cli.methods.bounding.rows import Routes
from vrpsa_cli.methods.bounding.timed_walks import Move, TimedWalks, TooMany, Walker
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.plan import Plan, total_cost
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.problem.ticks import common_tick, whole_ticks
from vrpsa_cli.runtime.arrays import Flags, Floats, Records

MOST_TICKS = 500
CUT_ROUNDS = 6
FIRST_STEP, GROWTH = 0.002, 1.6  # how far above the relaxation each round looks, as a share
MOST_KEPT = 10_000_000  # moves, in the graphs that are kept for later partitions


def schedule_tick(instance: Instance) -> float | None:
    """The tick, on a small instance where a departure fixes all times of an AV's walk."""
    least, most = instance.road_time[AV]
    if len(instance.customers) > MOST_CUSTOMERS:
        return None
    if not knows("the bound's scheduling", instance) or (least != most).any():
        return None
    return common_tick(least, instance.horizon, MOST_TICKS)


class Scheduler:
    """Bounds and ceilings are in the relaxation's unit."""

    def __init__(self, relaxation: Relaxation, tick: float) -> None:
        """Listing routes needs controller time to be free, so the relaxation loses that limit."""
        relaxation.supply = 100.0 * relaxation.most_routes
        self.root, self.run, self.unit = TreeNode(relaxation), relaxation.run, relaxation.unit
        self.instance = instance = self.run.instance
        gained = 4 * instance.tolerance * (relaxation.most_routes + 1)
        self.walker = Walker(self.run.router, tick, whole_ticks(instance.horizon + gained, tick))
        self.plan: Plan | None = None  # the cheapest that it found
        self._graphs: dict[frozenset[int], TimedWalks] = {}  # by customers
        self._watched: dict[frozenset[frozenset[int]], Flags] = {}  # by those of all AVs

    def bounds(self, floor: float) -> Iterator[float]:
        """Each round tries all partitions below a higher ceiling, until one can be scheduled."""
        root, target = self.root, self.root.relaxation.target
        list(root.generate(0.0))
        for _ in range(CUT_ROUNDS):
            if root.arcs and root.cut():
                list(root.generate(0.0))
        step, ceiling = FIRST_STEP * floor or target, -np.inf
        with suppress(TooMany):
            while ceiling < target and can_list(root):
                ceiling, step = min(target, floor + step), GROWTH * step
                yield (cheapest := self._cheapest(ceiling))
                if cheapest < ceiling:
                    return

    def _cheapest(self, ceiling: float) -> float:
        """The cost of the cheapest plan below the ceiling, or else the ceiling."""
        if (listed := list_routes(self.root, ceiling)) is None:
            raise TooMany
        routes, partitioner = listed
        if (partitions := partitioner.every(ceiling, MOST_WORK)) is None:
            raise TooMany
        self._graphs.clear()
        for chosen in sorted(partitions, key=lambda chosen: routes.costs[chosen].sum()):
            if routes.costs[chosen].sum() < ceiling:
                ceiling = self._schedule(routes.only(chosen), ceiling)
        return ceiling

    def _schedule(self, routes: Routes, ceiling: float) -> float:
        """The least cost of a plan with these sets of customers, or else the ceiling."""
        instance, avs, tours = self.instance, routes.kinds == AV, routes.tours()
        sets = [frozenset(tour.stops) for tour in tours if tour.kind == AV]
        least = routes.costs[avs] * self.unit - instance.fixed_cost[AV]
        slack = (ceiling - routes.costs.sum()) * self.unit
        if (timed := self._routes(sets, least, slack) if sets else []) is None:
            return ceiling
        hdvs = [self.run.planner.route(tour) for tour in tours if tour.kind == HDV]
        in_time = all(route.times[-1] <= instance.horizon + instance.tolerance for route in timed)
        if all(hdvs) and in_time:
            self.plan = [*timed, *filter(None, hdvs)]
        cost = routes.costs[~avs].sum() + total_cost(instance, timed) / self.unit
        return min(ceiling, float(cost))

    def _routes(self, sets: list[frozenset[int]], least: Floats, slack: float) -> Plan | None:
        """The cheapest AV routes that keep the budget, if they exceed `least` by under the slack.

        The budget counts only in watched ticks. Those in which the routes pass it are watched next.
        """
        instance, walker = self.instance, self.walker
        graphs = [self._graph(stops, cost + slack) for stops, cost in zip(sets, least)]
        order = np.argsort([len(graph.moves) for graph in graphs])
        graphs, sets = [graphs[at] for at in order], [sets[at] for at in order]
        watched = self._watched.setdefault(frozenset(sets), np.zeros(walker.ticks, bool))
        while True:
            avs = list_patterns(
                graphs, least[order] + slack, instance.needs_controller[AV], watched
            )
            if (
                picks := cheapest_packing(avs, instance.controllers.peak, least.sum() + slack)
            ) is None:
                return None
            walks = [av.moves(pick) for av, pick in zip(avs, picks)]
            if not (clashes := self._clashes(walks)):
                return list(map(walker.route, sets, walks))
            watched[clashes] = True

    def _graph(self, customers: frozenset[int], most_cost: float) -> TimedWalks:
        """Cheap partitions come first, so no later one of the round needs dearer walks."""
        if customers not in self._graphs:
            if sum(len(graph.moves) for graph in self._graphs.values()) > MOST_KEPT:
                self._graphs.clear()
            self._graphs[customers] = self.walker.walks(sorted(customers), most_cost)
        return self._graphs[customers]

    def _clashes(self, walks: list[Records[Move]]) -> list[int]:
        """The middle tick of each period in which the walks pass the budget."""
        held = np.zeros(self.walker.ticks, int)
        for moves in (walk[1:-1] for walk in walks):
            holds = moves[self.instance.needs_controller[AV, moves["edge"]]]
            for start, end in zip(holds["start"], holds["end"]):
                held[start:end] += 1
        changes = np.flatnonzero(
            np.diff(held > self.instance.controllers.peak, prepend=False, append=False)
        )
        return [int(start + end) // 2 for start, end in zip(changes[::2], changes[1::2])]
