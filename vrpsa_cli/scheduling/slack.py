"""Puts a valid plan's slack to use. Without a buffer, its cost does not rise.

A vehicle that is early can make up for a delay, so everything happens as soon as it can. Only the
departure is put off, so that nobody stands about for hours.
"""

import numpy as np

from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, holds, total_cost
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import Buffer, Movable

RESERVE = 0.05  # of the horizon: where waiting is free, a later departure leaves so much in hand


def with_slack_used(instance: Instance, plan: Plan, buffer: Buffer, clock: Clock) -> Plan:
    plan = list(plan)
    if instance.waiting or instance.has_windows or buffer.in_use:
        held = [np.reshape(holds(instance, route), (-1, 2)) for route in plan]
        for number in np.argsort([route.times[0] for route in plan], kind="stable"):
            if clock.overdue:
                break
            others = np.concatenate([held[number][:0], *held[:number], *held[number + 1 :]])
            blocked = instance.controllers.blocked(others) if len(held[number]) else []
            plan[number] = _retimed(instance, plan[number], buffer, np.reshape(blocked, (-1, 2)))
            held[number] = np.reshape(holds(instance, plan[number]), (-1, 2))
    if instance.has_windows:
        return plan
    first = min((route.times[0] for route in plan if route.kind == AV), default=0.0)
    if len(instance.controllers.periods) > 1:  # the AVs stay within the shifts
        first = 0.0
    return [route.shifted(-first if route.kind == AV else -route.times[0]) for route in plan]


def _retimed(instance: Instance, given: TimedRoute, buffer: Buffer, blocked: Floats) -> TimedRoute:
    route = Movable(instance, given, buffer)
    if instance.waiting:
        route.confine()
    held = np.split(route.holds, route.owners.searchsorted(np.arange(1, len(route.delays))))
    blur = 1e-10 * instance.horizon

    def hurry(delays: Floats, first: int) -> Floats:
        for part in range(first, len(delays)):
            wish = max(route.least[part], delays[part - 1] if part else 0.0)
            delays[part] = _nearest_free(held[part], blocked, wish, delays[part], blur)
        return delays

    delays = hurry(route.delays.copy(), 0)
    reserve = 0.0 if instance.time_cost[given.kind] else RESERVE * instance.horizon
    for part in reversed(range(len(delays) - 1)):
        wish = max(delays[part], min(route.most[part] - reserve, delays[part + 1]))
        delays[part] = _nearest_free(held[part], blocked, wish, delays[part], blur)
    moved = route.moved(hurry(delays, 1))
    dearer = total_cost(instance, [moved]) > total_cost(instance, [given]) * (1 + 1e-12)
    return route.moved(hurry(route.delays.copy(), 1)) if dearer and not buffer.in_use else moved


def _nearest_free(held: Floats, blocked: Floats, wish: float, known: float, blur: float) -> float:
    """The delay nearest to `wish` at which no hold is blocked, on the way to one that is known."""
    later = known > wish
    while (known > wish) if later else (known < wish):
        first = blocked[:, 1].searchsorted(held[:, 0] + wish + blur, "right")
        end = blocked[:, 0].searchsorted(held[:, 1] + wish - blur)
        if not (hit := first < end).any():
            return wish
        if later:
            wish = (blocked[end[hit] - 1, 1] - held[hit, 0]).max()
        else:
            wish = (blocked[first[hit], 0] - held[hit, 1]).min()
    return known
