"""Takes needless delay and idle standing out of a valid plan. Its cost does not rise."""

import numpy as np

from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, holds, idle_time, total_cost
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import Movable


def with_little_idling(instance: Instance, plan: Plan, clock: Clock) -> Plan:
    plan = list(plan)
    if instance.waiting:
        held = [np.reshape(holds(instance, route), (-1, 2)) for route in plan]
        for number, route in enumerate(plan):
            if idle_time(instance, route) > instance.tolerance and not clock.overdue:
                others = np.concatenate([held[number][:0], *held[:number], *held[number + 1 :]])
                blocked = instance.controllers.blocked(others)
                compact = _compact(Movable(instance, route), np.reshape(blocked, (-1, 2)))
                if total_cost(instance, [compact]) <= total_cost(instance, [route]) * (1 + 1e-12):
                    plan[number] = compact
                held[number] = np.reshape(holds(instance, plan[number]), (-1, 2))
    if instance.has_windows:
        return plan
    first = min((route.times[0] for route in plan if route.kind == AV), default=0.0)
    if len(instance.controllers.periods) > 1:  # the AVs stay within the shifts
        first = 0.0
    return [route.shifted(-first if route.kind == AV else -route.times[0]) for route in plan]


def _compact(route: Movable, blocked: Floats) -> TimedRoute:
    """Drives each leg as early as it can go, and then all but the last as late."""
    delays, blur = route.delays.copy(), 1e-10 * route.instance.horizon
    for part in range(len(delays)):
        wish = max(route.least[part], delays[part - 1] if part else 0.0)
        delays[part] = _nearest_free(
            route.holds[route.owners == part], blocked, wish, delays[part], blur
        )
    for part in reversed(range(len(delays) - 1)):
        wish = min(route.most[part], delays[part + 1])
        delays[part] = _nearest_free(
            route.holds[route.owners == part], blocked, wish, delays[part], blur
        )
    return route.moved(delays)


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
