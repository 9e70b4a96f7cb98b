"""Where things are on a flat map, and where each vehicle is over time."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.globe import EARTH_RADIUS
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.network import Network
from vrpsa_cli.problem.plan import TimedRoute
from vrpsa_cli.runtime.arrays import Floats, Indices


class Track(NamedTuple):
    """A vehicle moves in a straight line from each point to the next."""

    times: Floats
    xy: Floats


def flat(net: Network, points: Floats) -> Floats:
    """Points from the first node, in units that are equally long both ways: metres on a map."""
    scale = np.ones(2)
    if net.geographic:
        scale = np.radians(EARTH_RADIUS) * np.array([np.cos(np.radians(net.xy[0, 1])), 1.0])
    return np.asarray((np.reshape(points, (-1, 2)) - net.xy[0]) * scale)


def road_lines(net: Network, edges: Indices) -> Floats:
    """One line through all the roads, broken by NaN. Two-way roads are drawn once."""
    once = {frozenset((net.tail[e], net.head[e], net.cost[e])): e for e in edges.tolist()}
    gap = [(np.nan, np.nan)]
    return flat(net, np.array([point for edge in once.values() for point in net.shape(edge) + gap]))


def track(instance: Instance, route: TimedRoute) -> Track:
    net = instance.network
    depot = flat(net, net.xy[instance.depot])
    times, points = [route.times[:1]], [depot]
    for edge, enter, leave in zip(route.edges.tolist(), route.leaves, route.times[1:]):
        shape = flat(net, np.array(net.shape(edge)))
        along = np.append(0.0, np.cumsum(np.hypot(*np.diff(shape, axis=0).T)))
        times.append(enter + (leave - enter) * along / (along[-1] or 1.0))
        points.append(shape)
    return Track(np.concatenate([*times, route.leaves[-1:]]), np.vstack([*points, depot]))
