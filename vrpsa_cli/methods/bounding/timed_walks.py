"""All timed walks of an AV through some customers, up to a cost, as paths in one acyclic graph."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.plan import TimedRoute, nodes_of, nonstop_route
from vrpsa_cli.routing.dijkstra import BACKWARD, CHEAPEST, FASTEST, FORWARD, NONE
from vrpsa_cli.routing.router import Router
from vrpsa_cli.runtime.arrays import Floats, Indices, Record, Records

MOST_STATES = 2_000_000


class TooMany(Exception):
    """The work would not fit in the memory that it is allowed."""


class Move(Record):
    """From one state to a later one. A state is a tick, a node and the customers served."""

    cost: float
    tail: int
    head: int
    edge: int  # NONE for the moves from the first state and into the last
    start: int  # in ticks
    end: int


class TimedWalks(NamedTuple):
    """The first state is before any departure, and the last is after any return."""

    moves: Records[Move]  # by head
    to_go: Floats  # [state]: the least cost to the last one


class Walker:
    def __init__(self, router: Router, tick: float, ticks: int) -> None:
        self.instance, self.tick, self.ticks = router.instance, tick, ticks
        nodes, homes = np.arange(len(self.instance.network.ids)), self.instance.stops
        costs = [router.measure(AV, CHEAPEST, home, nodes, BACKWARD).cost for home in homes]
        times = [router.measure(AV, FASTEST, home, nodes, BACKWARD).time for home in homes]
        self._ways = np.stack([costs, np.rint(np.array(times) / tick)], axis=2)  # [stop, node, 2]
        self._roads = router.graph[AV][FORWARD]

    def walks(self, customers: list[int], most_cost: float) -> TimedWalks:
        """A walk serves each customer as it first passes, which loses nothing if none can stand."""
        nodes, depot = self._ways.shape[1], self.instance.depot
        if nodes << len(customers) > MOST_STATES:
            raise TooMany
        serves = np.zeros(nodes, np.int64)
        np.add.at(serves, self.instance.stops[customers], 1 << np.arange(len(customers)))
        least = self._least_to_go(customers).reshape(-1, 2)
        # Until its state has a number, a move's head is its place: served * nodes + node.
        home = len(least) - nodes + depot
        waiting, so_far = Move.array(self.ticks + 1), np.zeros(self.ticks + 1)
        waiting["head"], waiting["edge"] = serves[depot] * nodes + depot, NONE
        waiting["start"] = waiting["end"] = np.arange(self.ticks + 1)
        layers, returns, made = [], [], 1
        for tick in range(self.ticks + 1):
            now = waiting["end"] == tick
            arrived = waiting[now]
            places, states = np.unique(arrived["head"], return_inverse=True)
            arrived["head"], costs = made + states, np.full(len(places), np.inf)
            np.minimum.at(costs, states, so_far[now])
            new = self._moves_from(places, serves, tick)
            cost, (cost_to_go, time_to_go) = costs[new["tail"]] + new["cost"], least[new["head"]].T
            fine = (cost + cost_to_go <= most_cost) & (new["end"] + time_to_go <= self.ticks)
            fine &= places[new["tail"]] != home
            new["tail"] += made
            waiting = _joined([waiting[~now], new[fine]])
            so_far = np.append(so_far[~now], cost[fine])
            layers.append(arrived[np.argsort(states)])
            returns += (made + np.flatnonzero(places == home)).tolist()
            if (made := made + len(places)) > MOST_STATES:
                raise TooMany
        last = Move.array(len(returns))
        last["tail"], last["head"], last["edge"] = returns, made, NONE
        to_go = np.append(np.full(made, np.inf), 0.0)
        for layer in [last, *layers[::-1]]:
            np.minimum.at(to_go, layer["tail"], layer["cost"] + to_go[layer["head"]])
        return TimedWalks(_joined([*layers, last]), to_go)

    def route(self, customers: frozenset[int], moves: Records[Move]) -> TimedRoute:
        """The route along a path from the first state to the last."""
        instance, edges = self.instance, moves["edge"][1:-1].copy()
        nodes = nodes_of(instance, edges)
        stops = sorted(customers, key=lambda stop: nodes.index(int(instance.stops[stop])))
        return nonstop_route(instance, AV, stops, edges, moves["end"][:-1] * self.tick)

    def _moves_from(self, places: Indices, serves: Indices, tick: int) -> Records[Move]:
        """Each road out of each place. Tails are positions in `places`."""
        served, nodes = np.divmod(places, len(serves))
        firsts = self._roads.start[nodes]
        degrees = self._roads.start[nodes + 1] - firsts
        tails = np.repeat(np.arange(len(places)), degrees)
        ranks = np.arange(len(tails)) - (degrees.cumsum() - degrees)[tails]
        roads = self._roads.arcs[firsts[tails] + ranks]
        moves = Move.array(len(tails))
        moves["tail"], moves["cost"], moves["edge"] = tails, roads["cost"], roads["edge"]
        moves["head"] = (served[tails] | serves[roads["node"]]) * len(serves) + roads["node"]
        moves["start"], moves["end"] = tick, tick + np.rint(roads["time"] / self.tick)
        return moves

    def _least_to_go(self, customers: list[int]) -> Floats:
        """The least cost and time, as `[served, node, 2]`, by Held and Karp's recursion."""
        least = np.full((2 ** len(customers), *self._ways.shape[1:]), np.inf)
        least[-1], sets = self._ways[0], np.arange(len(least))
        sizes = sum(sets >> bit & 1 for bit in range(len(customers)))
        for size in reversed(range(len(customers))):
            for bit, stop in enumerate(customers):
                without = sets[(sizes == size) & (sets >> bit & 1 == 0)]
                onwards = least[without | 1 << bit, self.instance.stops[stop], None]
                least[without] = np.minimum(least[without], self._ways[stop] + onwards)
        return least


def _joined(parts: list[Records[Move]]) -> Records[Move]:
    joined, first = Move.array(sum(map(len, parts))), 0
    for part in parts:
        joined[first : first + len(part)] = part
        first += len(part)
    return joined
