"""A vehicle's range, as the kernels read it."""

import numpy as np

from vrpsa_cli.problem.instance import KINDS, RANGE_TOLERANCE, Instance
from vrpsa_cli.runtime.arrays import Record, Records
from vrpsa_cli.runtime.jit import inline


class Battery(Record):
    reach: float  # the range, inside the checker's tolerance
    recharge: float
    pace: float  # a typical time for a unit of length, by which an overrun counts as lateness


def make_batteries(instance: Instance) -> Records[Battery]:
    """`[kind]`"""
    batteries, lengths = Battery.array(len(KINDS)), instance.network.lengths
    batteries["reach"] = [own.range * (1 + RANGE_TOLERANCE / 2) for own in instance.vehicle_types]
    batteries["recharge"] = [own.recharge for own in instance.vehicle_types]
    batteries["pace"] = np.sum(instance.road_time[:, 0], axis=1) / (lengths.sum() or 1.0)
    return batteries


@inline
def end_trip(battery: Battery, used: float, late: float) -> tuple[float, float]:
    """How much of the range is used after a reload, and the lateness with any overrun so far."""
    return max(0.0, used - battery.recharge), late + battery.pace * max(0.0, used - battery.reach)
