"""Draws random days for a plan, and sums up how it fares on them."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.staff import staff
from vrpsa_cli.routing.warm_up import tiny_instance
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.jit import compile_once
from vrpsa_cli.simulation.outcome import Row, summarise
from vrpsa_cli.simulation.replay import Day, replay
from vrpsa_cli.simulation.steps import lay_out

BATCH = 500_000  # steps to replay between two reports of progress
MOST_ASSISTS = 1_000  # for one AV that drives all day


def require_few_assists(instance: Instance, model: Disturbances) -> None:
    if model.assist_every and instance.horizon > MOST_ASSISTS * model.assist_every:
        often = f"an AV would call for help over {MOST_ASSISTS:,} times a day"
        raise InputError(f"assist_every: {often}; give a unit, as in 30min")


def _factors(rng: np.random.Generator, variation: float, shape: tuple[int, int]) -> Floats:
    """Lognormal, with mean 1."""
    sigma = math.sqrt(math.log1p(variation**2))
    return rng.lognormal(-(sigma**2) / 2, sigma, shape)


class Days:
    """A valid plan under disturbances. The same seed gives the same days, whoever is on duty."""

    def __init__(self, instance: Instance, result: Result, model: Disturbances) -> None:
        self.model, self.fleet = model, lay_out(instance, result, model)
        self.stops = sum(len(route.customers) for route in result.routes)
        steps = self.fleet.steps
        self.assists = steps["length"][steps["alone"]].sum() / self.fleet.assist_every  # a day
        self.needs_controller = bool(steps["held"].any() or self.assists)

    def row(
        self, staffed: Instance, days: int, seed: int, done: Callable[[int], object] = int
    ) -> Row:
        """With the controllers of `staffed`. `done` hears of each batch of days."""
        fleet, steps = self.fleet, self.fleet.steps
        shifts = np.reshape(staff(staffed, len(fleet.vehicles)), (-1, 2))
        if self.needs_controller and not len(shifts):
            raise InputError(
                "controllers: this plan needs at least 1, or its AVs would wait forever"
            )
        shifts[shifts[:, 1] == shifts[:, 1].max(initial=0), 1] = np.inf  # the last shift stays
        # With a generator each, one kind of disturbance does not change the draws of another.
        for_steps, for_days, for_assists = (np.random.default_rng([seed, n]) for n in range(3))
        factors, legs = (
            steps["factor"].max(initial=0) + 1,
            np.unique(steps["factor"][steps["drives"]]),
        )
        calls = 1 + steps["held"].sum() + int(2 * self.assists)  # room for one day's
        size = max(1, BATCH // max(len(steps), calls))
        outcomes, waits, on_day = Day.array(days), [], []
        for first in range(0, days, size):
            batch = outcomes[first : first + size]
            drawn = _factors(for_steps, self.model.noise, (len(batch), factors))
            if self.model.day_noise:
                drawn[:, legs] *= _factors(for_days, self.model.day_noise, (len(batch), 1))
            seeds = for_assists.integers(2**62, size=(len(batch), len(fleet.vehicles)))
            while True:
                batch[:], waited = 0, np.zeros((len(batch), calls))
                replay(fleet, shifts, drawn, seeds, batch, waited)
                if batch["calls"].max() <= calls:
                    break
                calls = batch["calls"].max()
            waits.append(waited[waited > 0])
            on_day.append(first + np.nonzero(waited)[0])
            done(len(batch))
        return summarise(
            staffed, self.stops, outcomes, np.concatenate(waits), np.concatenate(on_day)
        )


@cache
def prepare_simulation() -> None:
    def exercise() -> None:
        instance = tiny_instance()
        Days(instance, Result(status="feasible"), Disturbances()).row(instance, 1, 0)

    compile_once("simulation", [replay], exercise)
