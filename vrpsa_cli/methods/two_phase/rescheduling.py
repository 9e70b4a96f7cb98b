"""Chooses and solves a re-scheduling model."""

from typing import Any

import numpy as np

from vrpsa_cli.engines.milp import solve_model
from vrpsa_cli.errors import MAX_NONZEROS, InputError
from vrpsa_cli.models.rescheduling import Pairwise, TimeIndexed
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Plan, holds
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.problem.ticks import common_tick
from vrpsa_cli.runtime.clock import Clock

MOST_TICKS = 5_000


def reschedule(
    instance: Instance, routes: Plan, options: Options, clock: Clock, facts: dict[str, Any]
) -> Plan | None:
    """Later times for AV routes that are as early as can be. `facts` gets what each model found."""
    models = _models(instance, routes, options.rescheduler)
    for number, (name, model) in enumerate(models.items()):
        if model.nonzeros() > MAX_NONZEROS:
            facts[name] = "too large"
            continue
        outcome = solve_model(
            model.build, model.decode, options, clock.share(1 / (len(models) - number))
        )
        facts[name] = "feasible" if outcome.solution else outcome.status
        if outcome.solution:
            return outcome.solution
    return None


def _models(instance: Instance, routes: Plan, choice: str) -> dict[str, Pairwise | TimeIndexed]:
    """The time-indexed model decides the question if there is a tick and speeds are fixed."""
    moments = np.array(
        [time for route in routes for hold in holds(instance, route) for time in hold]
    )
    tick = common_tick(
        abs(moments[abs(moments) > 1e-9 * instance.horizon]), instance.horizon, MOST_TICKS
    )
    if choice == "time-indexed" and tick is None:
        raise InputError("the routes' times have no common tick; use rescheduler pairwise or auto")
    models: dict[str, Pairwise | TimeIndexed] = {}
    if choice != "pairwise" and tick is not None:
        models["time-indexed"] = TimeIndexed(instance, routes, tick)
    flexible = not np.array_equal(*instance.road_time[AV])
    useful = (tick is None or flexible) and knows("rescheduler pairwise", instance)
    if choice == "pairwise" or (choice == "auto" and useful):
        models["pairwise"] = Pairwise(instance, routes)
    return models
