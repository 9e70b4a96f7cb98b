"""The prices at which another row would be the cheapest. The stored plans are only repriced."""

from collections.abc import Callable
from typing import NamedTuple

from vrpsa_cli.decisions.sizing.outcome import Row, Sizing
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.result import tidy

# How much of each price a row pays in a day.
AMOUNTS: dict[str, Callable[[Row], float]] = {
    "shift_cost": lambda row: row.shifts,
    "time_cost_hdv": lambda row: row.driver_time or 0.0,
    "fixed_cost_av": lambda row: row.avs or 0,
}


class Turn(NamedTuple):
    price: float
    rising: bool  # the choice changes above that price, and not below it
    row: Row  # the new choice


def prices_of(sizing: Sizing, day: Instance) -> dict[str, float]:
    given = sizing.parameters["shift_cost"], day.time_cost[HDV], day.fixed_cost[AV]
    return dict(zip(AMOUNTS, given))


def turns(sizing: Sizing, name: str, now: float) -> list[Turn]:
    """The nearest on either side of the price as it is `now`; the nearer of the two comes first."""
    if sizing.recommended is None:
        return []
    best, found = sizing.rows[sizing.recommended], list[Turn]()
    for row in sizing.rows:
        if row.daily_cost is not None and (fewer := AMOUNTS[name](best) - AMOUNTS[name](row)):
            price = now + (row.daily_cost - (best.daily_cost or 0.0)) / fewer
            if fewer > 0 or price > 1e-9 * now:  # no price falls below 0
                found.append(Turn(tidy(price), fewer > 0, row))
    found.sort(key=lambda turn: abs(turn.price - now))
    return found[:1] + [turn for turn in found if turn.rising != found[0].rising][:1]


def break_even(sizing: Sizing, day: Instance) -> dict[str, float | None]:
    return {
        name: next((turn.price for turn in turns(sizing, name, now)), None)
        for name, now in prices_of(sizing, day).items()
    }


def highest_shift_cost(rows: list[Row], shift_cost: float) -> float | None:
    """At which any shifts pay, against the best row with none, which may have AVs."""
    priced = [(row.shifts, row.daily_cost) for row in rows if row.daily_cost is not None]
    unstaffed = min((cost for shifts, cost in priced if not shifts), default=None)
    if unstaffed is None or not any(shifts for shifts, _ in priced):
        return None
    return tidy(max(0.0, *(shift_cost + (unstaffed - cost) / n for n, cost in priced if n)))
