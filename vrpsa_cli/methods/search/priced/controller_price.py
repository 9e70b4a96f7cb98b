"""Steers the controller time of the tours towards the most that can be scheduled.

This is Lagrangian relaxation of the one constraint `hold <= limit`, where `hold` is the controller
time of all tours. The multiplier is a price on all controller time: it finds the routes that HDVs
should take. Since whole routes change hands, a price alone makes `hold` swing across the limit. So,
as in an augmented Lagrangian, a growing penalty is put on the excess too. Both are multiples of the
instance's typical cost per unit of time.

The limit itself is not known. It follows a target, which schedules raise and lower.
"""

import math

from vrpsa_cli.methods.search.params import CONTROLLER_PRICE as PARAMS
from vrpsa_cli.methods.search.priced.schedule import Schedule
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.scheduling.timetable import usable_share


class ControllerPrice:
    """`remaining` is always the share of the run that is left."""

    def __init__(self, instance: Instance) -> None:
        controllers = instance.controllers
        self.value = self.excess_penalty = 0.0
        self.target_time = usable_share(controllers.peak) * controllers.supply  # as scheduled
        # Links count one hand-over each, so scheduled controller time is theirs times this.
        self.correction = 1.0

    def limit(self, remaining: float) -> float:
        """The controller time that the tours' links may take."""
        return self.target_time / self.correction * (1 + PARAMS.hot_room * remaining**2)

    def update(self, hold: float, remaining: float) -> None:
        """A subgradient step: `price += gain * log(hold / limit) * sqrt(1 + price)`.

        The gain falls as the run goes on. The root lets a high price move in longer steps.
        """
        ratio = hold / self.limit(remaining) if hold else 0.0
        gain = PARAMS.gain * (2 if remaining == 1 else 0.5 + remaining)
        step = gain * math.log(max(ratio, PARAMS.least_ratio)) * math.sqrt(1 + self.value)
        self.value = min(max(0.0, self.value + step), PARAMS.highest)
        if ratio > 1 and remaining < PARAMS.firm_from:
            factor = PARAMS.penalty_increase ** (1 if remaining > PARAMS.urgent_from else 3)
            self.excess_penalty = min(self.excess_penalty * factor, PARAMS.highest)
        # Whatever happens, the penalty grows from nothing to twice the price.
        self.excess_penalty = max(self.excess_penalty, 2 * (1 - remaining) * self.value)

    def allow(self, hold: float) -> None:
        """Tours with this much controller time on their links are known to fit."""
        self.target_time = max(self.target_time, hold * self.correction)

    def learn(self, found: Schedule, hold: float) -> None:
        """After any schedule of tours with this `hold`. The easier it was, the more may fit."""
        if hold and found.hold:
            self.correction = found.hold / hold
        if found.plan and not found.overload:
            raised = (1 + PARAMS.target_increase * found.ease) * found.hold
            self.target_time = max(self.target_time, raised)

    def learn_from_failure(self, found: Schedule) -> None:
        """The target falls below what failed, by the root of the share that did not fit."""
        least, most = PARAMS.kept_after_failure
        kept = most - PARAMS.target_decrease * math.sqrt(found.overload / found.hold)
        self.target_time = min(self.target_time, max(least, kept) * found.hold)
