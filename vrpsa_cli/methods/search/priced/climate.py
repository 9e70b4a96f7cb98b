"""What an epoch anneals under: a temperature, a price on controller time, and penalties.

Among many routes some rule is nearly always broken. Penalties that adapt freely would rise until
nothing can move, long before the tours are good. So they have ceilings, which begin near what it
should cost to mend a rule, rise as the run goes on, and are gone in its last epoch. A run that has
no plan yet drops them sooner.
"""

from typing import NamedTuple


class Sums(NamedTuple):
    """Over all tours."""

    cost: float  # without the price of controller time
    hold: float  # the controller time on links
    excess_load: float
    lateness: float


class Climate(NamedTuple):
    hot: float
    cold: float
    free_hold: float  # the controller time of all tours, up to which it has no price
    congestion: float  # by how much its price rises for each unit above that
    fleet: tuple[int, ...]  # [kind]: the vehicles that may go
    load_cost: float  # what a unit of excess load should cost to mend
    time_cost: float  # what a unit of lateness should cost to mend
    strictness: float  # the penalties are at most so many times those two

    def objective(self, sums: Sums) -> float:
        """What tours should come to once they are mended, with the price of controller time."""
        mending = self.load_cost * sums.excess_load + self.time_cost * sums.lateness
        return sums.cost + mending + self.congestion * max(0.0, sums.hold - self.free_hold) ** 2 / 2
