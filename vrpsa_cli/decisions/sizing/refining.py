"""Spends further solves on the rows that may decide the outcome.

With few controllers, one solve of a day can be off by more than two fleets differ. So rosters and
fleets are *entrants* in a race. Each round goes to the one that could still come out cheapest,
and the more *passes* over all days an entrant has had, the less more it is expected to gain.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from vrpsa_cli.decisions.sizing.outcome import Starts, make_row, vehicles_of
from vrpsa_cli.decisions.sizing.rosters import LEAST_GAIN, Planned, RosterSearch, owning
from vrpsa_cli.decisions.solves import Request, Solved
from vrpsa_cli.instances.apply_options import effective
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.words import counted

ROUNDS = 9
HOPE = 0.06  # the share of its cost, apart from shifts, that an entrant may gain after one pass
PATIENCE = 2  # passes in a row without a gain, after which an entrant gets no more


@dataclass
class Entrant:
    planned: Planned
    untried: bool = False  # the rosters and fleets next to it
    passes: int = 1
    idle: int = 0  # of the latest passes, those that gained nothing

    def promise(self, rival: float) -> tuple[float, float]:
        """Lower is better. Those that cannot beat the rival are ranked by their break-even."""
        cost, row = self.planned.cost, self.planned.row
        least = cost - HOPE / self.passes * (cost - row.parts["shifts"])
        return max(0.0, least - rival) / max(1, row.shifts), least


def refined(search: RosterSearch, rows: list[Planned], rival: float) -> list[Planned]:
    """The rows differ in their number of shifts. `rival` is the daily cost that they must beat."""
    entrants = [Entrant(planned, untried=True) for planned in rows]
    for _ in range(ROUNDS):
        racing = [e for e in entrants if e.planned.cost < math.inf and e.idle < PATIENCE]
        if not racing:
            break
        entrant = min(racing, key=lambda each: each.promise(rival))
        before = entrant.planned
        if entrant.untried:
            entrant.untried = False
            entrants += map(Entrant, _neighbours(search, before))
        else:
            entrant.planned = _once_more(search, before, entrant.passes)
            gained = entrant.planned.cost < (1 - LEAST_GAIN) * before.cost
            entrant.passes, entrant.idle = entrant.passes + 1, 0 if gained else entrant.idle + 1
    ranked = sorted((entrant.planned for entrant in entrants), key=lambda planned: planned.cost)
    return [next(each for each in ranked if each.row.shifts == row.row.shifts) for row in rows]


def search_noise(search: RosterSearch, rows: list[Planned]) -> float | None:
    """How much the daily costs of the two cheapest rows depend on the seed.

    It is measured on the busiest day. Days err independently, so their mean errs less.
    """
    ranges = []
    for planned in sorted(rows, key=lambda planned: planned.cost)[:2]:
        if planned.cost < math.inf:
            again = search.solves.run("other seeds", [_afresh(search, planned, n) for n in (1, 2)])
            plans = [planned.plans[search.busiest], *again]
            alone = [make_row(search.terms, search.staffing, planned.starts, [p]) for p in plans]
            costs = [row.daily_cost for row in alone if row.daily_cost is not None]
            ranges += [max(costs) - min(costs)] if len(costs) > 1 else []
    return max(ranges) / math.sqrt(len(search.days)) if ranges else None


def _neighbours(search: RosterSearch, best: Planned) -> list[Planned]:
    """The runner-up among the rosters, and fleets that cost less to own, as far as they pay.

    The other days gain less from a vehicle than the busiest, so a larger fleet will not pay.
    """
    tried, fixed_cost = [], search.terms.fixed_cost
    if (other := search.runners_up.get(best.starts)) is not None:
        tried += _trial(search, best, other, search.staffed(other), best.fleet)
        best = min([best, *tried], key=lambda planned: planned.cost)
    most_avs, most_hdvs = effective(search.terms, best.options).fleet
    exchange = (1, -1) if fixed_cost[AV] < fixed_cost[HDV] else (-1, 1)
    for change in ((0, -1), (-1, 0), exchange):
        while np.dot(change, fixed_cost) < 0:
            avs, hdvs = np.add(best.fleet, change).tolist()
            if not (0 <= avs <= most_avs and 0 <= hdvs <= most_hdvs):
                break
            trial = _trial(search, best, best.starts, best.options, (avs, hdvs))
            tried += trial
            if not trial or trial[0].cost >= best.cost:
                break
            best = trial[0]
    return tried


def _trial(
    search: RosterSearch, near: Planned, starts: Starts, options: Options, fleet: tuple[int, int]
) -> list[Planned]:
    """Plans all days from a near entrant's plans. It is empty if the busiest day has no plan."""
    requests = _requests(search, near, owning(options, *fleet))
    label = ", ".join(map(counted, (len(starts), *fleet), ("shift", "AV", "HDV")))
    if not search.solves.run(label, [requests[search.busiest]])[0].result.meets_target:
        return []
    plans = search.solves.run(label, requests)
    return [Planned(starts, options, plans, make_row(search.terms, search.staffing, starts, plans))]


def _once_more(search: RosterSearch, planned: Planned, number: int) -> Planned:
    """Each day keeps its cheapest plan.

    A fleet that only just suffices hems the search in. So the busiest day is also planned afresh,
    with any vehicles at their fixed cost, and that plan counts if the fleet can drive it.
    """
    requests = _requests(search, planned, owning(_seeded(planned.options, number), *planned.fleet))
    label = f"{counted(len(planned.starts), 'shift')}, pass {number + 1}"
    found = search.solves.run(label, [*requests, _afresh(search, planned, number)])
    plans = list(planned.plans)
    for day, plan in zip([*range(len(plans)), search.busiest], found):
        fits = np.less_equal(vehicles_of(plan.result), planned.fleet).all()
        if plan.result.meets_target and fits:
            plans[day] = min(plans[day], plan, key=_running_cost)
    row = make_row(search.terms, search.staffing, planned.starts, plans)
    return planned._replace(plans=plans, row=row)


def _requests(search: RosterSearch, near: Planned, options: Options) -> list[Request]:
    return [Request(day, options, plan) for day, plan in zip(search.days, near.plans)]


def _afresh(search: RosterSearch, planned: Planned, number: int) -> Request:
    return Request(search.days[search.busiest], _seeded(planned.options, number))


def _seeded(options: Options, number: int) -> Options:
    return replace(options, seed=(options.seed + number) % 2**31)


def _running_cost(plan: Solved) -> float:
    return (plan.result.total_cost or 0.0) - (plan.result.fixed_cost or 0.0)
