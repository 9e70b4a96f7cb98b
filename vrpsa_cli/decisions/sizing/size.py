"""From sample days and the cost of a shift to a roster, a fleet and a saving."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import msgspec

from vrpsa_cli.decisions.sample_days import Source, read_days, require_alike
from vrpsa_cli.decisions.sizing.assumptions import omissions
from vrpsa_cli.decisions.sizing.break_even import break_even, highest_shift_cost
from vrpsa_cli.decisions.sizing.outcome import Row, Sizing, Staffing
from vrpsa_cli.decisions.sizing.page import sizing_page
from vrpsa_cli.decisions.sizing.refining import refined, search_noise
from vrpsa_cli.decisions.sizing.rosters import RosterSearch
from vrpsa_cli.decisions.solves import Day, solving_in
from vrpsa_cli.errors import InputError
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming, require_writable, write_atomically
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective, with_margin
from vrpsa_cli.instances.doubts import options_for
from vrpsa_cli.methods.registry import method_of
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.disturbances import Disturbances
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.options import Options, make_options
from vrpsa_cli.problem.result import tidy
from vrpsa_cli.simulation.days import require_few_assists

DATA, PAGE = "sizing.json", "sizing.html"
MOST_SHIFTS_IN_A_ROW = 24  # that it takes to cover the day


def size_fleet(
    sources: Iterable[Source],
    folder: Path,
    given: Mapping[str, Any],
    jobs: int | None,
    scheduler: str | None,
) -> tuple[Sizing, Instance]:
    """`given` has the options of `size` and of `solve`. Also returns a day under those options."""
    settings = dict(given)
    with naming("shift_cost"):
        shift_cost = parsers.non_negative(settings.pop("shift_cost"))
    with naming("shift"):
        shift = None if (shift := settings.pop("shift")) is None else parsers.duration(shift)
    with naming("days_per_year"):
        days_per_year = parsers.whole(1, 366)(settings.pop("days_per_year"))
    options = _solve_options(settings)
    for name in (DATA, PAGE):
        require_writable(folder / name)
    days, built, files = read_days(sources)
    options_for(days[0], settings)  # for its warnings
    require_alike(stated := [effective(day, options) for day in days])
    terms = stated[0]
    staffing = Staffing(shift or terms.horizon, shift_cost)
    _require_sensible(terms, options, staffing)

    with solving_in(folder, (DATA, PAGE), files, jobs, scheduler) as solves:
        for day in built:
            solves.write_day(day.name, day)
        search = RosterSearch(solves, [Day(d, digest(d)) for d in days], terms, options, staffing)
        alone, *staffed = search.rows()
        planned = refined(search, [alone]) + refined(search, staffed)
        planned = list(accumulate(planned, search.no_dearer_than))
        best = min(planned, key=lambda each: each.cost)
        found = best.cost < math.inf
        rows = [_with_saving(each.row, planned[0].row) for each in planned]
        own = {"instances": [day.name for day in days], "shift": staffing.length}
        own |= {"shift_cost": shift_cost, "days_per_year": days_per_year}
        compared = [
            planned[0],
            min(planned[1:], key=lambda each: each.cost),
        ]  # without and with AVs
        plans = [(day, p.result) for each in compared for day, p in zip(stated, each.plans)]
        sizing = Sizing(
            parameters=own | options.settings(),
            recommended=planned.index(best) if found else None,
            break_even_shift_cost=highest_shift_cost(rows, shift_cost),
            search_noise=search_noise(search, planned),
            omissions=omissions(terms, plans),
            rows=rows,
        )
        sizing = msgspec.structs.replace(sizing, break_even=break_even(sizing, terms))
        write_atomically(folder / DATA, json_file.dump(msgspec.to_builtins(sizing)))
        write_atomically(folder / PAGE, sizing_page(sizing, terms, [p.result for p in best.plans]))
    return sizing, terms


def _solve_options(given: Mapping[str, Any]) -> Options:
    """Every plan is simulated, so that each row can say how punctual it is."""
    options = make_options(given)
    for name in ("roster", "budget", "budget_factor", "min_budget"):
        if getattr(options, name) is not None:
            raise InputError(f"{name} does not apply: size chooses the controllers itself")
    if not method_of(options).anytime or options.bound:
        raise InputError("size plans with the search alone, and proves no bound")
    return replace(options, noise=(options.disturbances or Disturbances()).noise)


def _require_sensible(terms: Instance, options: Options, staffing: Staffing) -> None:
    with_margin(terms, options.margin)
    require_few_assists(terms, options.disturbances or Disturbances())
    lengths = f"a shift of {staffing.length:.9g} in a day of {terms.horizon:.9g}"
    if staffing.length > terms.horizon:
        raise InputError(f"shift: it is longer than the day ({lengths})")
    if staffing.length * MOST_SHIFTS_IN_A_ROW < terms.horizon:
        raise InputError(f"shift: it is too short ({lengths}); give a unit, as in 4h")
    if not terms.fleet[AV]:
        raise InputError("there are no AVs to size for; give fleet_av")


def _with_saving(row: Row, alone: Row) -> Row:
    if row.daily_cost is None or alone.daily_cost is None:
        return row
    return msgspec.structs.replace(row, saving=tidy(alone.daily_cost - row.daily_cost))
