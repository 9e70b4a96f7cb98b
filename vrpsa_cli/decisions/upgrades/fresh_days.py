"""Draws days that are like the given ones, but have their stops at other doors.

A choice made for a few days upgrades the way to each of their doors, where no later day goes. So
every stop that occurs on one day only moves to a random place nearby, anew for each round.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from vrpsa_cli.problem.instance import Instance

NEARBY = 120  # nodes; in a city, those within about 500 m
NEARBY_SHARE = 0.02  # the most of all nodes, so that stops stay in their part of a small town


class FreshDays:
    def __init__(self, days: list[Instance], rng: np.random.Generator) -> None:
        self.days, self.rng = days, rng
        doors = [[tuple(xy) for xy in day.network.xy[day.stops[1:]].round(5)] for day in days]
        days_with = Counter(door for own in doors for door in set(own))
        self._moving = [np.array([days_with[door] == 1 for door in own], bool) for own in doors]
        self._nearby = min(NEARBY, int(NEARBY_SHARE * len(days[0].network.ids)))
        self.differ = len(days) > 1 and self._nearby > 1 and any(map(np.any, self._moving))

    def draw(self, number: int, day: Instance) -> Instance:
        """`day` is the one with this number, under any upgrades.

        Nodes are drawn by the length of their roads. A stop stays on, or off, the AV-enabled ones.
        """
        if not self.differ or not day.customers:
            return day
        net, homes = self.days[number].network, day.stops[1:]
        near = KDTree(net.xy).query(net.xy[homes], self._nearby)[1]
        enabled = np.isin(np.arange(len(net.ids)), net.tail[net.av_enabled])
        weights = np.bincount(net.tail, net.cost)[near] * (enabled[near] == enabled[homes, None])
        drawn = (weights / self.rng.exponential(size=weights.shape)).argmax(axis=1)
        nodes = np.where(self._moving[number], near[np.arange(len(homes)), drawn], homes).tolist()
        moved = [customer._replace(node=node) for customer, node in zip(day.customers, nodes)]
        return replace(day, customers=tuple(moved))
