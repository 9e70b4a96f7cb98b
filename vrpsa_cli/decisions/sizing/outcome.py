"""The outcome of `size`, exactly as it is stored, and the sums behind its rows."""

from collections import Counter
from statistics import fmean
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from vrpsa_cli.decisions.solves import Solved, why_not
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.result import Result, tidy
from vrpsa_cli.problem.roster import Roster, Shift
from vrpsa_cli.problem.visits import leaves_of

Starts = tuple[float, ...]  # of each shift, in rising order


class Staffing(NamedTuple):
    """What a controller's shift is like."""

    length: float
    cost: float

    def roster(self, starts: Starts) -> Roster:
        return tuple(Shift(at, at + self.length, count) for at, count in Counter(starts).items())


class Row(Struct, frozen=True, kw_only=True):
    """Costs are per day. If a day has no plan that meets the target, `reason` says so."""

    roster: Roster
    avs: int | None = None
    hdvs: int | None = None
    daily_cost: float | None = None
    saving: float | None = None
    unserved: float = 0.0  # the mean number of stops that are left out
    driver_time: float | None = None  # the mean for which the HDVs' time cost is paid
    late_stops: float | None = None
    late_days: float | None = None
    parts: dict[str, float] = {}  # of the daily cost
    day_costs: list[float] = []  # their mean is the daily cost
    reason: str | None = None
    results: list[str]

    @property
    def shifts(self) -> int:
        return sum(shift.controllers for shift in self.roster)


class Sizing(Struct, frozen=True, kw_only=True):
    format: Literal["vrpsa-sizing"] = "vrpsa-sizing"
    version: Literal[1] = 1
    parameters: dict[str, Any]
    recommended: int | None  # None if no row has a cost
    break_even_shift_cost: float | None  # the highest at which any roster beats staffing nobody
    break_even: dict[str, float | None] = {}  # the nearest prices at which the choice changes
    search_noise: float | None  # how much a daily cost depends on the seed
    omissions: list[str] = []  # facts that could change the answer, but were not given
    rows: list[Row]


def vehicles_of(result: Result) -> tuple[int, int]:
    used = Counter(route.vehicle for route in result.routes)
    return used["av"], used["hdv"]


def make_row(terms: Instance, staffing: Staffing, starts: Starts, plans: list[Solved]) -> Row:
    """Vehicles are owned, so each day bears the fixed cost of the most that any day uses."""
    roster, paths = staffing.roster(starts), [plan.path for plan in plans]
    results = [plan.result for plan in plans]
    if reason := why_not(plans):
        return Row(roster=roster, reason=reason, results=paths)
    avs, hdvs = map(max, zip(*map(vehicles_of, results)))
    standing = {
        "vehicles": avs * terms.fixed_cost[AV] + hdvs * terms.fixed_cost[HDV],
        "shifts": len(starts) * staffing.cost,
    }
    running = [
        {name: getattr(result, f"{name}_cost") or 0.0 for name in ("routing", "time", "unserved")}
        for result in results
    ]
    parts = standing | {name: fmean(day[name] for day in running) for name in running[0]}
    least = terms.vehicle_types[HDV].min_paid
    driven = [route for result in results for route in result.routes if route.vehicle == "hdv"]
    paid = sum(max(least, leaves_of(route)[-1] - route.times[0]) for route in driven)
    risks = [result.risk["row"] for result in results if result.risk]
    return Row(
        roster=roster,
        avs=avs,
        hdvs=hdvs,
        daily_cost=tidy(sum(parts.values())),
        unserved=tidy(fmean(len(result.unserved) for result in results)),
        driver_time=tidy(paid / len(results)),
        late_stops=fmean(risk["late_stops"] for risk in risks),
        late_days=fmean(risk["late_days"] for risk in risks),
        parts={name: tidy(cost) for name, cost in parts.items()},
        day_costs=[tidy(sum((standing | day).values())) for day in running],
        results=paths,
    )
