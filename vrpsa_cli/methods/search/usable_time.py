"""A first guess at how much of the controllers' time a plan can put to use."""

import math

from vrpsa_cli.methods.search.params import USABLE
from vrpsa_cli.problem.instance import Instance


def usable_time(instance: Instance) -> float:
    """As in any queue, the idle share falls with the root of the number of servers."""
    idle = USABLE.idle_share if instance.waiting else USABLE.rigid_idle_share
    idle /= math.sqrt(max(1, instance.controllers.peak))
    return max(USABLE.least_use, 1 - idle) * instance.controllers.supply
