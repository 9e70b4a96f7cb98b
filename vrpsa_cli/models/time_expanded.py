"""An exact model: one flow per vehicle on (time, node) pairs.

With walks fixed, the rules on times are difference constraints. If all their constants are whole
ticks, rounding every time down to a tick keeps a plan valid, so nothing is lost by ticks.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo

from vrpsa_cli.models.fleet import decode_fleet, fleet_model, seat
from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE, Arc
from vrpsa_cli.models.walk import Block, Walk, add_rows, start_walk
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, Trip
from vrpsa_cli.problem.ticks import whole_ticks
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class TimeExpanded:
    instance: Instance
    kept: Flags
    kinds: list[int]
    tick: float
    reach: Floats  # [kind, 0, node]: least time from the depot; [kind, 1, node]: back to it
    grace: float  # by which each deadline is put off

    @property
    def end(self) -> int:
        return math.floor((self.instance.horizon + self.grace) / self.tick)

    def for_proofs(self) -> "TimeExpanded | None":
        """A model that has a solution for each plan that the checker accepts, if there is one.

        The checker's tolerances add up along a chain of routes that hand controllers over. Unless
        they reach a whole tick, they can only move the deadlines.
        """
        instance, avs = self.instance, self.kinds.count(AV)
        ordinary = instance.road_time[AV, 0, self.kept & ~instance.network.av_enabled]
        holds = 0.0
        if 0 < instance.budget < avs and len(ordinary):
            shortest, enabled = ordinary.min(), instance.road_time[AV, 0, self.kept].min()
            each = instance.longest_route // (shortest + enabled) + 1
            holds = min(avs * each, instance.budget * (instance.longest_route // shortest + 1))
        slack = instance.tolerance * (2 * holds + 3)
        if slack >= self.tick:
            return None
        relaxed = replace(self, grace=slack)
        return self if relaxed.end == self.end else relaxed

    def _windows(self, kind: int) -> Indices:
        """A row per road that fits: edge, first entry, last exit, least ticks and most ticks."""
        net = self.instance.network
        there, back = np.rint(np.minimum(self.reach[kind] / self.tick, self.end + 1))
        low, high = np.rint(np.minimum(self.instance.road_time[kind] / self.tick, self.end + 1))
        first, last = there[net.tail], self.end - back[net.head]
        rows = np.stack([np.arange(len(low)), first, last, low, np.minimum(high, last - first)])
        fits = self.kept & fitting_roads(self.instance, kind, self.reach) & (first + low <= last)
        return np.asarray(rows.T[fits], dtype=np.int64)

    def nonzeros(self) -> int:
        """An estimate, made without building anything."""
        size, customers = 0.0, len(self.instance.customers)
        for kind in set(self.kinds):
            edge, first, last, low, high = self._windows(kind).T.astype(float)
            arcs = (high - low + 1) * (last - first + 1 - (low + high) / 2)
            held = ~self.instance.network.av_enabled[edge.astype(int)] & (kind == AV)
            each = (arcs * (4 + held * (low + high) / 2)).sum() + customers * (
                4 * len(edge) + customers
            )
            size += self.kinds.count(kind) * each
        return int(size)

    def _graph(self, kind: int) -> list[Arc]:
        """Only pairs that can be reached from the depot, and left for it in time, have arcs."""
        net, depot = self.instance.network, self.instance.depot
        roads = defaultdict(list)
        for edge, _, last, low, high in self._windows(kind).tolist():
            roads[int(net.tail[edge])].append((int(net.head[edge]), edge, last, low, high))
        departures = range(self.end + 1 if kind == AV else 1)  # an HDV gains nothing by waiting
        arcs = [Arc(SOURCE, (time, depot), NO_ROAD) for time in departures]
        reached = defaultdict(set, {time: {depot} for time in departures})
        for time in range(self.end + 1):
            for node in sorted(reached[time]):
                if node == depot:
                    arcs.append(Arc((time, node), SINK, NO_ROAD))
                for head, edge, last, low, high in roads[node]:
                    for arrival in range(time + low, min(time + high, last) + 1):
                        arcs.append(Arc((time, node), (arrival, head), edge))
                        reached[arrival].add(head)
        return arcs

    def build(self, start: Plan | None = None) -> Block:
        graphs = {kind: self._graph(kind) for kind in set(self.kinds)}
        stops = list(range(1, len(self.instance.stops)))
        walks = [Walk(self.instance, kind, graphs[kind], stops) for kind in self.kinds]
        model = fleet_model(walks)
        model.walks = walks
        tick_budget(model, walks)
        if start is not None:
            for block, walk, trip in zip(model.vehicle.values(), walks, seat(start, walks)):
                start_walk(
                    block, walk, self._lift(trip) if trip else [], trip.stops if trip else []
                )
        return model

    def decode(self, model: Block) -> Plan:
        return decode_fleet(model, model.walks, lambda _, vertex: vertex[0] * self.tick)

    def _lift(self, trip: Trip) -> list[Arc]:
        times = trip.times - (0 if trip.kind == AV else trip.times[0])
        nodes = [self.instance.depot, *self.instance.network.head[trip.edges].tolist()]
        path = [SOURCE, *((whole_ticks(t, self.tick), n) for t, n in zip(times, nodes)), SINK]
        return list(map(Arc, path, path[1:], [NO_ROAD, *trip.edges.tolist(), NO_ROAD]))


def fitting_roads(instance: Instance, kind: int, reach: Floats) -> Flags:
    """The roads that some route of this kind of vehicle has time for."""
    net = instance.network
    trip = reach[kind, 0, net.tail] + instance.road_time[kind, 0] + reach[kind, 1, net.head]
    return np.asarray(instance.usable(kind) & (trip <= instance.longest_route))


def tick_budget(model: Block, walks: list[Walk]) -> None:
    """In each tick, at most `budget` AVs are on ordinary roads."""
    instance, holding = walks[0].instance, defaultdict(list)
    for block, walk in zip(model.vehicle.values(), walks):
        for at, arc in walk.roads:
            if walk.kind == AV and not instance.network.av_enabled[arc.edge]:
                for tick in range(arc.tail[0], arc.head[0]):
                    holding[tick].append(block.x[at])
    add_rows(model, "tick_budget", (pyo.quicksum(x) <= instance.budget for x in holding.values()))
