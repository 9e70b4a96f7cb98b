"""An exact model: one flow per vehicle on (time, node) pairs.

With walks fixed, the rules on times are difference constraints. If all their constants are whole
ticks, rounding every time down to a tick keeps a plan valid, so nothing is lost by ticks. With time
costs the deadlines must be whole ticks too; the best times are then a vertex, which is whole.
"""

import math
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from vrpsa_cli.models.fleet import busy_vehicles, decode_fleet, fleet_model, seat
from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE, FlowArc
from vrpsa_cli.models.standing import StopTicks, add_standing, decode_standing
from vrpsa_cli.models.walk import Block, Walk, add_rows, start_walk
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, nodes_of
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

    @property
    def stop_ticks(self) -> dict[int, StopTicks]:
        instance = self.instance
        latest = (np.minimum(instance.latest, instance.horizon) + self.grace) / self.tick
        ticks = np.rint([instance.service / self.tick, instance.earliest / self.tick])
        rows = np.array([instance.stops, *ticks, np.floor(latest)], dtype=np.int64).T.tolist()
        return {stop: StopTicks(*row) for stop, row in enumerate(rows) if stop}

    def for_proofs(self) -> "TimeExpanded | None":
        """A model that has a solution for each plan that the checker accepts, if there is one.

        The checker's tolerances add up along a chain of routes that hand controllers over. Unless
        they reach a whole tick, they can only move the deadlines.
        """
        instance, avs = self.instance, self.kinds.count(AV)
        ordinary = instance.road_time[AV, 0, self.kept & instance.needs_controller[AV]]
        holds = 0.0
        if (0 < instance.controllers.peak < avs or instance.roster) and len(ordinary):
            shortest = ordinary.min()
            gap = 0.0 if instance.has_standing else instance.road_time[AV, 0, self.kept].min()
            each = instance.longest_route // (shortest + gap) + 1
            holds = min(
                avs * each, instance.controllers.peak * (instance.longest_route // shortest + 1)
            )
        slack = instance.tolerance * (2 * holds + 3)
        if slack >= self.tick:
            return None
        relaxed = replace(self, grace=slack)
        same = (relaxed.end, relaxed.stop_ticks) == (self.end, self.stop_ticks)
        return self if same else relaxed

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
            held = self.instance.needs_controller[kind, edge.astype(int)]
            each = (arcs * (4 + held * (low + high) / 2)).sum() + customers * (
                4 * len(edge) + customers
            )
            if self.instance.has_standing:
                for _, service, earliest, latest in self.stop_ticks.values():
                    each += (latest - earliest + 1) * (2 * service + 8) + 8 * self.end
            if kind == AV:
                each += 2 * self.end * self.instance.handover / self.tick
            size += self.kinds.count(kind) * each
        return int(size)

    def _may_leave_late(self, kind: int) -> bool:
        """An HDV gains nothing by it, unless there are windows."""
        return kind == AV or self.instance.has_windows

    def _graph(self, kind: int) -> list[FlowArc]:
        """Only pairs that can be reached from the depot, and left for it in time, have arcs."""
        net, depot = self.instance.network, self.instance.depot
        roads = defaultdict(list)
        for edge, _, last, low, high in self._windows(kind).tolist():
            roads[int(net.tail[edge])].append((int(net.head[edge]), edge, last, low, high))
        departures = range(self.end + 1 if self._may_leave_late(kind) else 1)
        stops = self.stop_ticks.values()
        standing = {stop.node for stop in stops if stop.service or self.instance.waiting}
        arcs = [FlowArc(SOURCE, (time, depot), NO_ROAD) for time in departures]
        reached = defaultdict(set, {time: {depot} for time in departures})
        for time in range(self.end + 1):
            for node in sorted(reached[time]):
                if node == depot:
                    arcs.append(FlowArc((time, node), SINK, NO_ROAD))
                if (
                    node in standing
                    and time + 0.5 + self.reach[kind, 1, node] / self.tick < self.end
                ):
                    arcs.append(FlowArc((time, node), (time + 1, node), NO_ROAD))
                    reached[time + 1].add(node)
                for head, edge, last, low, high in roads[node]:
                    for arrival in range(time + low, min(time + high, last) + 1):
                        arcs.append(FlowArc((time, node), (arrival, head), edge))
                        reached[arrival].add(head)
        return arcs

    def build(self, start: Plan | None = None) -> Block:
        graphs = {kind: self._graph(kind) for kind in set(self.kinds)}
        stops = list(range(1, len(self.instance.stops)))
        walks = [Walk(self.instance, kind, graphs[kind], stops) for kind in self.kinds]
        model = fleet_model(walks)
        for block, walk in zip(model.vehicle.values(), walks):
            if self.instance.has_standing:
                add_standing(block, walk, self.stop_ticks)
            if self.instance.time_cost[walk.kind]:
                pay_for_time(block, walk, self.tick)
        tick_budget(model, walks, self.tick)
        # HiGHS's probing helps in a short day, but its time grows with the cube of the ticks.
        model.has_long_chains = self.end > 64
        if start is not None:
            for block, walk, route in zip(model.vehicle.values(), walks, seat(start, walks)):
                self._start(block, walk, route)
        return model

    def decode(self, model: Block) -> Plan:
        if self.instance.has_standing:
            return [decode_standing(*pair, self.tick) for pair in busy_vehicles(model, model.walks)]
        return decode_fleet(model, model.walks, lambda _, vertex: vertex[0] * self.tick)

    def _start(self, block: Block, walk: Walk, route: TimedRoute | None) -> None:
        starts = set()
        if route is None:
            start_walk(block, walk, [], [])
        else:
            route = route if self._may_leave_late(route.kind) else route.shifted(-route.times[0])
            start_walk(block, walk, self._lift(route), route.stops)
            starts = {(s, whole_ticks(t, self.tick)) for s, t in zip(route.stops, route.starts)}
        if self.instance.has_standing:
            for key, variable in block.starts.items():
                variable.value = int(key in starts)

    def _lift(self, route: TimedRoute) -> list[FlowArc]:
        arcs, last = [], SOURCE
        nodes = nodes_of(self.instance, route.edges)
        for edge, node, *span in zip(
            [NO_ROAD, *route.edges.tolist()], nodes, route.times, route.leaves
        ):
            arrival, leave = (whole_ticks(time, self.tick) for time in span)
            for time in range(arrival, leave + 1):
                arcs.append(FlowArc(last, (time, node), edge if time == arrival else NO_ROAD))
                last = time, node
        return [*arcs, FlowArc(last, SINK, NO_ROAD)]


def fitting_roads(instance: Instance, kind: int, reach: Floats) -> Flags:
    """The roads that some route of this kind of vehicle has time for."""
    net = instance.network
    fastest = reach[kind, 0, net.tail] + instance.road_time[kind, 0] + reach[kind, 1, net.head]
    return np.asarray(instance.can_drive[kind] & (fastest <= instance.longest_route))


def pay_for_time(block: Block, walk: Walk, tick: float) -> None:
    rate = walk.instance.time_cost[walk.kind] * tick
    block.cost.expr += pyo.quicksum(
        rate * (arc.head[0] - arc.tail[0]) * block.x[at]
        for at, arc in enumerate(walk.arcs)
        if arc.tail != SOURCE and arc.head != SINK
    )


def tick_budget(model: Block, walks: list[Walk], tick_length: float) -> None:
    """In each tick, no more AVs have a controller than there are on duty."""
    instance, holding = walks[0].instance, defaultdict[int, list[Any]](list)
    handover, periods = round(instance.handover / tick_length), instance.controllers.periods
    changes = [round(period.start / tick_length) for period in periods[1:]]
    for block, walk in zip(model.vehicle.values(), walks):
        guided = defaultdict(list)
        for at, arc in walk.roads:
            if instance.needs_controller[walk.kind, arc.edge]:
                for tick in range(arc.tail[0], arc.head[0]):
                    guided[tick].append(block.x[at])
        for tick, variables in (hand_over(block, guided, handover) if handover else guided).items():
            holding[tick] += variables
    rows = (pyo.quicksum(x) <= periods[bisect(changes, t)].controllers for t, x in holding.items())
    add_rows(model, "tick_budget", rows)


def hand_over(block: Block, guided: dict[int, list[Any]], handover: int) -> dict[int, list[Any]]:
    """An AV has a controller if it is on an ordinary road now, or will be within a hand-over."""
    pairs = [(tick - lead, tick) for tick in guided for lead in range(handover + 1)]
    block.guided = pyo.Var(list(guided), bounds=(0, 1))
    block.taken = pyo.Var(sorted({now for now, _ in pairs}), bounds=(0, 1))
    add_rows(
        block, "on_ordinary_road", (block.guided[t] == pyo.quicksum(guided[t]) for t in guided)
    )
    add_rows(block, "hand_over", (block.taken[now] >= block.guided[soon] for now, soon in pairs))
    return {tick: [variable] for tick, variable in block.taken.items()}
