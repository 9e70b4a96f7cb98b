"""Looks for the best roster of each number of shifts, until more cannot pay.

To plan every day under every roster would take hours. The busiest day decides how many vehicles are
owned, so rosters are *screened* on that day alone, each from the plan of a neighbouring roster.
Only the best is planned on all days. Those that come close are kept as its *rivals*.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpsa_cli.decisions.sizing.outcome import Row, Staffing, Starts, make_row, vehicles_of
from vrpsa_cli.decisions.solves import Day, Request, Solved, Solves
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.options import Options, hdvs_alone
from vrpsa_cli.problem.roster import roster_text
from vrpsa_cli.words import counted

LEAST_GAIN = 0.002  # of the daily cost; less is not worth further solves
WITHIN_REACH = 0.02  # the share of its cost that a choice may gain from new plans


class Planned(NamedTuple):
    """One roster on all days."""

    starts: Starts
    options: Options  # with the roster, and all the vehicles that could be had
    plans: list[Solved]
    row: Row
    suitable: tuple[Starts, ...] = ()  # this roster and its rivals, ranked on the busiest day

    @property
    def cost(self) -> float:
        return math.inf if self.row.daily_cost is None else self.row.daily_cost

    @property
    def fleet(self) -> tuple[int, int]:
        return self.row.avs or 0, self.row.hdvs or 0


def _cost(solved: Solved) -> float:
    return (solved.result.total_cost or 0.0) if solved.result.meets_target else math.inf


def owning(options: Options, avs: int, hdvs: int) -> Options:
    """Vehicles that are owned cost the same whether or not they go."""
    return replace(options, fleet_av=avs, fleet_hdv=hdvs, fixed_cost_av=0.0, fixed_cost_hdv=0.0)


def _briefly(options: Options) -> Options:
    """For solves that only rank days, rosters or fleets."""
    if options.iterations:
        return replace(options, iterations=math.ceil(options.iterations / 2))
    return replace(options, time_limit=options.seconds / 2)


def shift_starts(length: float, horizon: float) -> list[float]:
    """The multiples of a quarter of the length, and the start from which it ends with the day."""
    last = horizon - length
    return [*np.arange(0.0, last - 1e-9 * horizon, length / 4).tolist(), last]


class RosterSearch:
    def __init__(
        self, solves: Solves, days: list[Day], terms: Instance, options: Options, staffing: Staffing
    ) -> None:
        """`terms` is any of the days, under the options."""
        self.solves, self.days, self.terms = solves, days, terms
        self.options, self.staffing = options, staffing
        self.starts = shift_starts(staffing.length, terms.horizon)
        ample = replace(
            _briefly(options), roster=roster_text([(0, terms.horizon, terms.fleet[AV])])
        )
        self._ample = solves.run("any number of controllers", [Request(d, ample) for d in days])
        self.busiest = max(range(len(days)), key=lambda day: _cost(self._ample[day]))

    def rows(self) -> list[Planned]:
        """HDVs alone come first. AVs with no controller have a row only if any are of use."""
        options = hdvs_alone(self.options, sum(self.terms.fleet))
        [first] = self.solves.run("HDVs alone", [Request(self.days[self.busiest], options)])
        rows = [self._plan_all_days((), options, first, None)]
        if not self.options.assist_every:
            [alone] = self._screen([()], first).values()
            if vehicles_of(alone.result)[AV]:
                rows.append(self._plan_all_days((), self.staffed(()), alone, rows[0]))
        floor = make_row(self.terms, self.staffing, (), self._ample).daily_cost
        most = self.terms.fleet[AV] * math.ceil(self.terms.horizon / self.staffing.length)
        for shifts in range(1, most + 1):
            if shifts > 1 and (floor is None or not self._may_matter(rows, shifts, floor)):
                break
            rows.append(self._with_one_more(rows[-1]))
        return rows

    def _may_matter(self, rows: list[Planned], shifts: int, floor: float) -> bool:
        """Whether so many shifts could be the cheapest, or break even at a higher cost of a shift.

        `floor` is the least that a day can cost, apart from its shifts.
        """
        least = floor + shifts * self.staffing.cost
        alone = min(row.cost for row in rows if not row.starts)
        if least < (1 - LEAST_GAIN) * min(row.cost for row in rows):
            return True
        per_shift = max((alone - row.cost) / len(row.starts) for row in rows if row.starts)
        return floor < alone and ((1 - LEAST_GAIN) * alone - least) / shifts > per_shift

    def no_dearer_than(self, fewer: Planned, more: Planned) -> Planned:
        """A further controller may always stay idle, so a row's plans also serve the next."""
        added = len(more.starts) - len(fewer.starts)
        limit = fewer.cost + added * self.staffing.cost
        if more.cost <= limit * (1 + 1e-9):
            return more
        new = [start for start in more.starts if start not in fewer.starts] or more.starts
        starts = tuple(sorted((*fewer.starts, *new[:added])))
        options = self.staffed(starts)
        owned = owning(options, *fewer.fleet)
        requests = [Request(day, owned, plan) for day, plan in zip(self.days, fewer.plans)]
        choices = self.solves.run(counted(len(starts), "shift"), requests), fewer.plans
        rows = [make_row(self.terms, self.staffing, starts, plans) for plans in choices]
        planned = [Planned(starts, options, plans, row) for plans, row in zip(choices, rows)]
        return planned[0] if planned[0].cost <= limit * (1 + 1e-9) else planned[1]

    def staffed(self, starts: Starts) -> Options:
        return replace(self.options, roster=roster_text(self.staffing.roster(starts)))

    def first_tries(self, options: Options, begins: Sequence[Solved | None]) -> list[Request]:
        """For all days. Only the busiest is hard for the fleet, so the others get less time."""
        return [
            Request(day, options if number == self.busiest else _briefly(options), begin)
            for number, (day, begin) in enumerate(zip(self.days, begins))
        ]

    def _screen(self, rosters: list[Starts], start: Solved) -> dict[Starts, Solved]:
        requests = [
            Request(self.days[self.busiest], _briefly(self.staffed(r)), start) for r in rosters
        ]
        return dict(zip(rosters, self.solves.run("rosters", requests)))

    def _with_one_more(self, fewer: Planned) -> Planned:
        """Adds a shift anywhere, or spreads all evenly. Then moves one, while that pays."""
        shifts, last = len(fewer.starts) + 1, len(self.starts) - 1
        rosters = [tuple(sorted((*fewer.starts, start))) for start in self.starts]
        rosters.append(tuple(self.starts[round(at)] for at in np.linspace(0, last, shifts)))
        screened = self._screen(rosters, fewer.plans[self.busiest])
        while True:
            best = min(screened, key=lambda starts: _cost(screened[starts]))
            if not (new := [each for each in self._moves(best) if each not in screened]):
                break
            screened |= self._screen(new, screened[best])
        limit = _cost(screened[best]) / (1 - WITHIN_REACH)
        ranked = sorted(screened, key=lambda starts: _cost(screened[starts]))
        suitable = tuple(starts for starts in ranked if _cost(screened[starts]) < limit)
        planned = self._plan_all_days(best, self.staffed(best), screened[best], fewer)
        return planned._replace(suitable=suitable)

    def _moves(self, starts: Starts) -> list[Starts]:
        """The rosters in which one shift has the next start, earlier or later."""
        return [
            tuple(sorted((*starts[:shift], self.starts[at], *starts[shift + 1 :])))
            for shift, start in enumerate(starts)
            for at in (self.starts.index(start) - 1, self.starts.index(start) + 1)
            if 0 <= at < len(self.starts)
        ]

    def _plan_all_days(
        self, starts: Starts, options: Options, screened: Solved, neighbour: Planned | None
    ) -> Planned:
        """A day that cannot do with the vehicles of the busiest gets as many as it needs."""
        label, owned = counted(len(starts), "shift"), options
        if screened.result.meets_target:
            owned = owning(options, *vehicles_of(screened.result))
        begins: list[Solved | None] = [*(neighbour.plans if neighbour else [None] * len(self.days))]
        begins[self.busiest] = screened
        plans = self.solves.run(label, self.first_tries(owned, begins))
        short = [day for day, plan in enumerate(plans) if not plan.result.meets_target]
        again = self.solves.run(
            label, [Request(self.days[day], options, begins[day]) for day in short]
        )
        for day, plan in zip(short, again):
            plans[day] = plan
        return Planned(starts, options, plans, make_row(self.terms, self.staffing, starts, plans))
