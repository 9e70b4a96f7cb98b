"""Steers the controller time of the priced search towards the most that can be scheduled."""

import math

from vrpsa_cli.methods.search.priced.schedule import Fit, usable_share
from vrpsa_cli.problem.instance import Instance

GAIN = 0.4  # the price moves by this times the logarithm of controller time over its limit
HOT_ROOM = 0.15  # by which hot tours may pass the aim, since they will shorten
FIRMER = 1.4  # the factor on the fine, for each epoch in which the limit is passed
CAUTION = 0.5  # after a failure the aim falls by this times the root of the overload's share
DARING = 0.04  # by which it rises after an easy success


class Steering:
    """A price on all controller time finds the routes that HDVs should take. A fine on the time
    above a limit then keeps the search from swinging across that limit.

    Controller time is that of the links. Price and fine are in typical costs per unit of time.
    """

    def __init__(self, instance: Instance) -> None:
        supply = instance.controllers.supply
        self.aim = usable_share(instance.controllers.peak) * supply  # as scheduled
        self.correction = 1.0  # scheduled controller time over that of the links
        self.price = self.fine = 0.0

    def limit(self, left: float) -> float:
        """The controller time for the share of the run that is left."""
        return self.aim / self.correction * (1 + HOT_ROOM * left**2)

    def update(self, hold: float, left: float) -> None:
        ratio = hold / self.limit(left) if hold else 0.0
        gain = 2 * GAIN if left == 1 else GAIN * (0.5 + left)
        step = gain * math.log(max(ratio, 0.6)) * math.sqrt(1 + self.price)
        self.price = min(max(0.0, self.price + step), 1e3)
        if ratio > 1 and left < 0.6:
            self.fine = min(self.fine * (FIRMER if left > 0.15 else FIRMER**3), 1e3)
        self.fine = max(self.fine, 2 * (1 - left) * self.price)

    def learn(self, found: Fit, hold: float, in_earnest: bool) -> None:
        """Moves the aim after an attempt to schedule tours with this controller time."""
        if hold and found.taken:
            self.correction = found.taken / hold
        if found.overload and in_earnest:
            share = max(0.7, 0.995 - CAUTION * math.sqrt(found.overload / found.taken))
            self.aim = min(self.aim, share * found.taken)
        elif found.plan and not found.overload:
            self.aim = max(self.aim, (1 + DARING * found.ease) * found.taken)
