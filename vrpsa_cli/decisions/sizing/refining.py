"""Spends further solves on the rows that may decide the outcome.

A row's first fleet and roster suit the busiest day. Others may cost less over all days.
"""

import math
from dataclasses import replace

import numpy as np

from vrpsa_cli.decisions.sizing.outcome import make_row, vehicles_of
from vrpsa_cli.decisions.sizing.rosters import WITHIN_REACH, Planned, RosterSearch, owning
from vrpsa_cli.decisions.solves import Request, Solved
from vrpsa_cli.instances.apply_options import effective
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.words import counted


def refined(search: RosterSearch, rows: list[Planned]) -> list[Planned]:
    """Smaller fleets for each row that a vehicle could make the best; then rosters and plans."""
    rows, vehicle = list(rows), max(search.terms.fixed_cost)
    for refine, gain in ((_best_neighbour, vehicle), (_best_rival, 0.0), (_once_more, 0.0)):
        for at in sorted(range(len(rows)), key=lambda at: rows[at].cost):
            least = min(row.cost for row in rows)
            if (1 - WITHIN_REACH) * rows[at].cost - gain <= least < math.inf:
                rows[at] = refine(search, rows[at])
    return rows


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


def _best_neighbour(search: RosterSearch, best: Planned) -> Planned:
    """Tries fleets that cost less to own, as far as they pay.

    The other days gain less from a vehicle than the busiest, so a larger fleet will not pay. A
    smaller one may need hours that the row's own could do without, so rival rosters are tried too.
    """
    most_avs, most_hdvs = effective(search.terms, best.options).fleet
    costs = search.terms.fixed_cost
    for change in ((0, -1), (-1, 0), (1, -1) if costs[AV] < costs[HDV] else (-1, 1)):
        while np.dot(change, costs) < 0:
            avs, hdvs = np.add(best.fleet, change).tolist()
            if not (0 <= avs <= most_avs and 0 <= hdvs <= most_hdvs):
                break
            if not (better := _trial(search, best, (avs, hdvs), [best, *_rivals(search, best)])):
                break
            best = better
    return best


def _best_rival(search: RosterSearch, best: Planned) -> Planned:
    """Where the busiest day cannot tell rosters apart, all days decide."""
    for rival in _rivals(search, best):
        best = _trial(search, best, best.fleet, [rival]) or best
    return best


def _rivals(search: RosterSearch, planned: Planned) -> list[Planned]:
    """The row under each other roster that suits the busiest day, still with its own plans."""
    others = [starts for starts in planned.suitable if starts != planned.starts]
    return [planned._replace(starts=starts, options=search.staffed(starts)) for starts in others]


def _trial(
    search: RosterSearch, best: Planned, fleet: tuple[int, int], choices: list[Planned]
) -> Planned | None:
    """The first choice of roster under which the fleet costs less than `best` over all days.

    The solves start from the best plans, and the busiest day is tried first.
    """
    label = ", ".join(map(counted, (len(best.starts), *fleet), ("shift", "AV", "HDV")))
    tries = [search.first_tries(owning(choice.options, *fleet), best.plans) for choice in choices]
    busiest = search.solves.run(label, [requests[search.busiest] for requests in tries])
    for choice, requests, plan in zip(choices, tries, busiest):
        if plan.result.meets_target:
            plans = search.solves.run(label, requests)
            row = make_row(search.terms, search.staffing, choice.starts, plans)
            if (trial := choice._replace(plans=plans, row=row)).cost < best.cost:
                return trial
    return None


def _once_more(search: RosterSearch, planned: Planned) -> Planned:
    """Plans all days in full with another seed, and keeps the cheaper plan of each.

    A fleet that only just suffices hems the search in. So the busiest day is also planned afresh,
    with any vehicles at their fixed cost, and that plan counts if the fleet can drive it.
    """
    options = owning(_seeded(planned.options, 1), *planned.fleet)
    requests = [Request(day, options, plan) for day, plan in zip(search.days, planned.plans)]
    label = f"{counted(len(planned.starts), 'shift')}, again"
    found = search.solves.run(label, [*requests, _afresh(search, planned, 1)])
    plans = list(planned.plans)
    for day, plan in zip([*range(len(plans)), search.busiest], found):
        fits = np.less_equal(vehicles_of(plan.result), planned.fleet).all()
        if plan.result.meets_target and fits:
            plans[day] = min(plans[day], plan, key=_running_cost)
    row = make_row(search.terms, search.staffing, planned.starts, plans)
    return planned._replace(plans=plans, row=row)


def _afresh(search: RosterSearch, planned: Planned, number: int) -> Request:
    return Request(search.days[search.busiest], _seeded(planned.options, number))


def _seeded(options: Options, number: int) -> Options:
    return replace(options, seed=(options.seed + number) % 2**31)


def _running_cost(plan: Solved) -> float:
    return (plan.result.total_cost or 0.0) - (plan.result.fixed_cost or 0.0)
