"""The paper's expanded graph: copies of the network, joined upwards at customers."""

from typing import NamedTuple, TypeAlias

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.runtime.arrays import Flags

Vertex: TypeAlias = tuple[int, int]  # (layer, node) here; (time, node) in a time-expanded graph
SOURCE: Vertex = (-1, 0)
SINK: Vertex = (-1, 1)
NO_ROAD = -1


class FlowArc(NamedTuple):
    tail: Vertex
    head: Vertex
    edge: int  # the road that it copies, or NO_ROAD


def layered_graph(instance: Instance, kept: Flags, stops: list[int], layers: int) -> list[FlowArc]:
    """The arcs over the `kept` edges.

    The source is a copy of the depot with its own roads out, so even on the base layer a route can
    come back to the depot. Every layer reaches the sink.
    """
    net, depot = instance.network, instance.depot
    edges = np.flatnonzero(kept & (net.tail != net.head))
    roads = list(zip(net.tail[edges].tolist(), net.head[edges].tolist(), edges.tolist()))
    homes = sorted(set(instance.stops[stops].tolist()))
    arcs = [FlowArc(SOURCE, (0, depot), NO_ROAD)]
    arcs += [FlowArc(SOURCE, (0, head), edge) for tail, head, edge in roads if tail == depot]
    for layer in range(layers):
        arcs += [FlowArc((layer, tail), (layer, head), edge) for tail, head, edge in roads]
        arcs.append(FlowArc((layer, depot), SINK, NO_ROAD))
        if layer + 1 < layers:
            arcs += [FlowArc((layer, home), (layer + 1, home), NO_ROAD) for home in homes]
    return arcs
