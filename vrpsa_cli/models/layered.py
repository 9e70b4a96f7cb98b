"""The paper's models on the layered graph: two for the whole problem, and one to re-route."""

import math
from collections import defaultdict
from dataclasses import dataclass

import pyomo.environ as pyo

from vrpsa_cli.models import budget
from vrpsa_cli.models.budget import HoldVariables
from vrpsa_cli.models.fleet import decode_fleet, fleet_model, seat
from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE, FlowArc, Vertex, layered_graph
from vrpsa_cli.models.walk import Block, Walk, add_rows, start_walk, total
from vrpsa_cli.problem.instance import AV, Instance, Interval
from vrpsa_cli.problem.plan import Plan, TimedRoute
from vrpsa_cli.problem.ticks import time_unit
from vrpsa_cli.runtime.arrays import Flags


@dataclass(frozen=True)
class Layered:
    """The budget is stated by `blocked`, by `slot_length`, or else by controllers."""

    instance: Instance
    kept: Flags
    kinds: list[int]
    stops: list[int]
    layers: int
    hard: bool = False
    slot_length: float | None = None
    blocked: list[Interval] | None = None

    def nonzeros(self) -> int:
        """An estimate, made without building anything."""
        instance, avs = self.instance, self.kinds.count(AV)
        ordinary = self.layers * int((self.kept & instance.needs_controller[AV]).sum())
        size = len(self.kinds) * self.layers * (12 * int(self.kept.sum()) + 10 * len(self.stops))
        size += len(self.kinds) * len(self.stops) * (4 * int(self.kept.sum()) + len(self.stops))
        if self.blocked is not None:
            return size + 7 * ordinary * len(self.blocked)
        if not 0 < instance.controllers.peak < avs:
            return size
        if self.slot_length:
            return size + 8 * avs * ordinary * math.ceil(instance.horizon / self.slot_length)
        return size + avs * (avs - 1) // 2 * ordinary**2 * (6 + 4 * instance.controllers.peak)

    def build(self, start: Plan | None = None) -> Block:
        instance, unit = self.instance, time_unit(self.instance.horizon)
        horizon = instance.horizon / unit
        kept = {kind: self.kept & instance.can_drive[kind] for kind in self.kinds}
        graphs = {k: layered_graph(instance, kept[k], self.stops, self.layers) for k in kept}
        walks = [Walk(instance, kind, graphs[kind], self.stops) for kind in self.kinds]
        model = fleet_model(walks)
        model.has_times, holds = True, []
        for number, (block, walk) in enumerate(zip(model.vehicle.values(), walks)):
            visits(block, walk, self.layers)
            transitions(block, walk, self.hard)
            timestamps(block, walk)
            holds += _holds(block, walk, number)
        binding = bool(holds) and instance.controllers.peak < self.kinds.count(AV)
        if self.blocked is not None:
            periods = [(start / unit, end / unit) for start, end in self.blocked]
            budget.avoid_periods(model, holds, periods, horizon)
        elif binding and self.slot_length:
            slots = _slots(horizon, self.slot_length / unit)
            budget.time_slots(model, holds, slots, instance.controllers.peak, horizon)
        elif binding:
            budget.controllers(model, holds, instance.controllers.peak, horizon)
        if start is not None:
            self._start_from(model, start)
        return model

    def decode(self, model: Block) -> Plan:
        unit = time_unit(self.instance.horizon)
        return decode_fleet(model, model.walks, lambda block, at: block.t[at].value * unit)

    def _start_from(self, model: Block, plan: Plan) -> None:
        """Sets the walks, if they fit in the layers. The solver completes the rest."""
        routes = seat(plan, model.walks)
        paths = [self._lift(route) if route else [] for route in routes]
        if all(set(path) <= set(walk.arcs) for path, walk in zip(paths, model.walks)):
            for block, walk, path, route in zip(model.vehicle.values(), model.walks, paths, routes):
                start_walk(block, walk, path, route.stops if route else [])

    def _lift(self, route: TimedRoute) -> list[FlowArc]:
        """The route's arcs if it climbs a layer at each customer, for as long as it can."""
        instance, waiting = self.instance, list(route.stops)
        layer, node = 0, instance.depot
        arcs = [FlowArc(SOURCE, (0, node), NO_ROAD)]
        for edge in [*route.edges.tolist(), None]:
            while waiting and instance.stops[waiting[0]] == node and layer + 1 < self.layers:
                arcs.append(FlowArc((layer, node), (layer + 1, node), NO_ROAD))
                layer, waiting = layer + 1, waiting[1:]
            head = SINK if edge is None else (layer, int(instance.network.head[edge]))
            arcs.append(FlowArc((layer, node), head, NO_ROAD if edge is None else edge))
            node = head[1]
        return arcs


def visits(block: Block, walk: Walk, layers: int) -> None:
    """c4: a customer is served on one layer, where the walk enters its node."""
    block.y = pyo.Var(range(layers), walk.stops, domain=pyo.Binary)
    nodes = walk.instance.stops.tolist()
    rows = (block.y[at, s] <= total(block.x, walk.into[at, nodes[s]]) for at, s in block.y)
    add_rows(block, "visits", rows)
    sums = (block.serves[s] == sum(block.y[at, s] for at in range(layers)) for s in walk.stops)
    add_rows(block, "one_layer", sums)


def transitions(block: Block, walk: Walk, hard: bool) -> None:
    """c5, or its soft form: after serving, a walk must, or may, climb a layer."""
    served: dict[Vertex, list[tuple[int, int]]] = defaultdict(list)
    for layer, stop in block.y:
        served[layer, int(walk.instance.stops[stop])].append((layer, stop))
    climbs = [
        (block.x[at], total(block.y, served[arc.tail]))
        for at, arc in enumerate(walk.arcs)
        if arc.edge == NO_ROAD and arc.tail != SOURCE and arc.head != SINK
    ]
    add_rows(block, "transitions", (x == y if hard else x <= y for x, y in climbs))


def timestamps(block: Block, walk: Walk) -> None:
    """c6 and c7, in the flexible form of Appendix B. They also rule out subtours.

    Each big-M is sized from its road and the horizon, so an unused long road cuts nothing off.
    """
    unit = time_unit(walk.instance.horizon)
    horizon = walk.instance.horizon / unit
    lows, highs = (walk.instance.road_time[walk.kind] / unit).tolist()
    block.t = pyo.Var(walk.vertices, bounds=(0, horizon))
    at_least, at_most = [], []
    for at, arc in enumerate(walk.arcs):
        low, high = (0, 0) if arc.edge == NO_ROAD else (lows[arc.edge], highs[arc.edge])
        taken, unused = block.t[arc.head] - block.t[arc.tail], 1 - block.x[at]
        at_least.append(taken >= low - (horizon + low) * unused)
        at_most.append(taken <= high + max(0, horizon - high) * unused)
    add_rows(block, "at_least", at_least)
    add_rows(block, "at_most", at_most)
    driving = pyo.quicksum(lows[arc.edge] * block.x[at] for at, arc in walk.roads)
    add_rows(block, "duration", [driving <= block.t[SINK] - block.t[SOURCE]])


def _holds(block: Block, walk: Walk, number: int) -> list[HoldVariables]:
    return [
        HoldVariables(number, block.t[arc.tail], block.t[arc.head], block.x[at])
        for at, arc in walk.roads
        if walk.instance.needs_controller[walk.kind, arc.edge]
    ]


def _slots(horizon: float, length: float) -> list[Interval]:
    count = math.ceil(horizon / length * (1 - 1e-12))
    return [(at * length, min(horizon, (at + 1) * length)) for at in range(count)]
