"""One vehicle's walk as a unit flow. Every routing model is made of these blocks.

A block has `x[arc]`, `dispatched`, `serves[stop]` and the expression `cost`.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE, FlowArc, Vertex
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import TimedRoute, nonstop_route

Block = Any
TimeAt = Callable[[Block, Vertex], float]


@dataclass(frozen=True)
class Walk:
    """The graph that one kind of vehicle moves on, and the stops that it may serve."""

    instance: Instance
    kind: int
    arcs: list[FlowArc]
    stops: list[int]

    @cached_property
    def into(self) -> dict[Vertex, list[int]]:
        return self._group([arc.head for arc in self.arcs])

    @cached_property
    def out_of(self) -> dict[Vertex, list[int]]:
        return self._group([arc.tail for arc in self.arcs])

    @cached_property
    def vertices(self) -> list[Vertex]:
        return sorted({end for arc in self.arcs for end in arc[:2]})

    @cached_property
    def roads(self) -> list[tuple[int, FlowArc]]:
        return [(at, arc) for at, arc in enumerate(self.arcs) if arc.edge != NO_ROAD]

    @staticmethod
    def _group(ends: list[Vertex]) -> dict[Vertex, list[int]]:
        groups = defaultdict(list)
        for at, end in enumerate(ends):
            groups[end].append(at)
        return groups


def add_rows(block: Block, name: str, rows: Any) -> None:
    """Adds a named family of constraints."""
    family = pyo.ConstraintList()
    block.add_component(name, family)
    for row in rows:
        if row is not True:
            family.add(row)


def total(variables: Any, indices: Any) -> Any:
    return pyo.quicksum(variables[index] for index in indices)


def add_walk(block: Block, walk: Walk) -> None:
    block.x = pyo.Var(range(len(walk.arcs)), domain=pyo.Binary)
    block.dispatched = pyo.Var(domain=pyo.Binary)
    block.serves = pyo.Var(walk.stops, domain=pyo.Binary)
    costs = walk.instance.road_cost[walk.kind].tolist()
    block.cost = pyo.Expression(
        expr=pyo.quicksum(costs[arc.edge] * block.x[at] for at, arc in walk.roads)
    )
    flow_conservation(block, walk)
    dispatch(block, walk)
    reach_customers(block, walk)


def flow_conservation(block: Block, walk: Walk) -> None:
    """c1: what enters a vertex leaves it."""
    rows = (
        total(block.x, walk.into[vertex]) == total(block.x, walk.out_of[vertex])
        for vertex in walk.vertices
        if vertex not in (SOURCE, SINK)
    )
    add_rows(block, "flow_conservation", rows)


def dispatch(block: Block, walk: Walk) -> None:
    """c2, repaired: the flow out of the source is the variable that pays the fixed cost."""
    add_rows(block, "dispatch", [total(block.x, walk.out_of[SOURCE]) == block.dispatched])


def reach_customers(block: Block, walk: Walk) -> None:
    """To serve a customer, a vehicle sends a unit from the depot to it over roads that it drives.

    Asking only for a visit, as c4 does, is weak: in the relaxation a share of a vehicle can circle
    at the customer, far from the depot.
    """
    instance, net = walk.instance, walk.instance.network
    copies, into, out_of = defaultdict(list), defaultdict(list), defaultdict(list)
    for at, arc in walk.roads:
        copies[arc.edge].append(at)
    for edge in copies:
        into[int(net.head[edge])].append(edge)
        out_of[int(net.tail[edge])].append(edge)
    away = [stop for stop in walk.stops if instance.stops[stop] != instance.depot]
    block.passes = pyo.Var(list(copies), bounds=(0, 1))
    block.unit = pyo.Var(away, list(copies), bounds=(0, 1))
    add_rows(block, "driven", (block.passes[e] <= total(block.x, copies[e]) for e in copies))
    add_rows(block, "carried", (block.unit[key] <= block.passes[key[1]] for key in block.unit))
    rows = (
        sum(block.unit[stop, edge] for edge in into[node])
        - sum(block.unit[stop, edge] for edge in out_of[node])
        == (block.serves[stop] if node == instance.stops[stop] else 0)
        for stop in away
        for node in sorted({*into, *out_of, int(instance.stops[stop])} - {instance.depot})
    )
    add_rows(block, "reach_customers", rows)


def chosen(variable: Any) -> bool:
    return bool((variable.value or 0) > 0.5)


def follow(block: Block, walk: Walk) -> list[FlowArc]:
    """The arcs of the flow, from the source to the sink."""
    path, vertex = list[FlowArc](), SOURCE
    while vertex != SINK and len(path) <= len(walk.arcs):
        path.append(next(walk.arcs[at] for at in walk.out_of[vertex] if chosen(block.x[at])))
        vertex = path[-1].head
    return path


def decode_walk(block: Block, walk: Walk, time_at: TimeAt) -> TimedRoute:
    """The route of a vehicle that never stands."""
    path = follow(block, walk)
    roads = [arc for arc in path if arc.edge != NO_ROAD]
    ends = [arc.tail for arc in roads[:1]] + [arc.head for arc in roads]
    times = [time_at(block, end) for end in ends] or [0.0]
    nodes = [walk.instance.depot, *(arc.head[1] for arc in roads)]
    served = [stop for stop in walk.stops if chosen(block.serves[stop])]
    served.sort(key=lambda stop: nodes.index(int(walk.instance.stops[stop])))
    edges = np.array([arc.edge for arc in roads], dtype=np.int64)
    return nonstop_route(walk.instance, walk.kind, served, edges, np.array(times, dtype=np.float64))


def start_walk(block: Block, walk: Walk, arcs: list[FlowArc], stops: list[int]) -> None:
    """Sets a walk as the block's warm start."""
    used = set(arcs)
    for at, arc in enumerate(walk.arcs):
        block.x[at].value = int(arc in used)
    for stop in walk.stops:
        block.serves[stop].value = int(stop in stops)
    block.dispatched.value = int(bool(arcs))
