"""What each road's upgrade is worth to the AVs of a plan."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.arrays import Floats, Indices


class Gains(NamedTuple):
    """`[road]`: the difference between driving it as an ordinary road, and as an upgraded one."""

    cost: Floats  # with that of the AV's time
    hold: Floats  # controller time, with hand-overs

    def at(self, price: float) -> Floats:
        """Both together, at a price of controller time."""
        return self.cost + price * self.hold


def gains_of(
    before: Instance, after: Instance, road_of: Indices, roads: int, result: Result
) -> Gains:
    """The two instances have none of the roads upgraded, and all.

    A hand-over is spared only if a whole stretch of ordinary roads is, so they share it by time.
    """
    spared_time = before.road_time[AV, 0] - after.road_time[AV, 0]
    cost = before.driving_cost[AV] - after.driving_cost[AV]
    cost += spared_time * before.fixed_cost[AV] / before.horizon  # faster AVs are fewer
    gains = Gains(np.zeros(roads), np.zeros(roads))
    for route in result_plan(before, result):
        if route.kind == AV:
            ordinary = before.needs_controller[AV, route.edges]
            edges, stretch = route.edges[ordinary], np.cumsum(~ordinary)[ordinary]
            hold = before.road_hold[edges]
            hold *= 1 + before.handover / np.bincount(stretch, hold)[stretch]
            candidate = road_of[edges] >= 0
            np.add.at(gains.cost, road_of[edges[candidate]], cost[edges[candidate]])
            np.add.at(gains.hold, road_of[edges[candidate]], hold[candidate])
    return gains
