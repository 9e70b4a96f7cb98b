"""From days and a length to the roads to upgrade, in their order, and what they save."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from vrpsa_cli.decisions.sample_days import Source, is_config
from vrpsa_cli.decisions.solves import Day, Request, solving_in, why_not
from vrpsa_cli.decisions.upgrades.candidates import Candidates, edge_candidates
from vrpsa_cli.decisions.upgrades.choice import Choice, Chooser
from vrpsa_cli.decisions.upgrades.outcome import Unseen, Upgrades
from vrpsa_cli.decisions.upgrades.page import upgrades_page
from vrpsa_cli.decisions.upgrades.steps import plan_steps
from vrpsa_cli.decisions.upgrades.trials import Trial, Trials, mean_cost
from vrpsa_cli.decisions.upgrades.ways import way_candidates
from vrpsa_cli.errors import InputError
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.config import read_config
from vrpsa_cli.formats.files import naming, require_writable, write_atomically
from vrpsa_cli.formats.geojson import write_roads
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective, with_margin
from vrpsa_cli.instances.build import is_for_streets
from vrpsa_cli.instances.doubts import options_for
from vrpsa_cli.instances.load import load, locate_one
from vrpsa_cli.instances.streets.from_config import City
from vrpsa_cli.instances.streets.street_config import StreetConfig
from vrpsa_cli.methods.punctuality import require_simulable
from vrpsa_cli.methods.registry import require_rules
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.options import Options, make_options
from vrpsa_cli.problem.result import tidy

DATA, PAGE, GEOJSON = "upgrades.json", "upgrades.html", "upgrades.geojson"
UNSEEN_SHARE = 0.25  # of the days, rounded up


def choose_upgrades(
    source: Source,
    length: float | str,
    folder: Path,
    given: Mapping[str, Any],
    jobs: int | None,
    scheduler: str | None,
) -> Upgrades:
    """`given` has the options of `solve`."""
    options, on_streets = make_options(given), is_config(source)
    with naming("length"):
        limit = _kilometres(length) if on_streets else _plain_length(length)
    if options.divisions:
        raise InputError("divisions does not apply: build that grid first, and upgrade its roads")
    for name in (DATA, PAGE, GEOJSON):
        require_writable(folder / name)
    candidates = _read_candidates(source)
    options = options_for(candidates.days[0], given)
    for day in candidates.days:
        _require_sensible(effective(day, options), options)

    files = [] if isinstance(source, Instance) else [Path(source)]
    with solving_in(folder, (DATA, PAGE, GEOJSON), files, jobs, scheduler) as solves:
        trials = Trials(solves, candidates, options)
        none = trials.run(candidates.flags([]), options, None)
        choice, before, unseen = Choice([], none.plans), none.plans, None
        if (candidates.lengths <= limit).any():
            chooser = Chooser(trials, options, limit, none)
            choice = chooser.choose()
            before = chooser.baseline(choice.rounds)
            unseen = _unseen(trials, options, limit, none) if len(none.plans) > 1 else None
        steps, noise = plan_steps(solves, candidates, choice, before, options)
        own = {"instances": [day.name for day in candidates.days], "length": limit}
        own |= {"unit": "km" if on_streets else None, "ordinary": tidy(candidates.lengths.sum())}
        listed = [(e, road) for road in choice.order for e in candidates.entries[road]]
        listed = listed[: steps[-1].roads]
        upgrades = Upgrades(
            parameters=own | options.settings(),
            roads=[entry for entry, _ in listed],
            steps=steps,
            unseen=unseen,
            search_noise=tidy(noise),
        )
        day, lines = candidates.days[0], [candidates.lines(road) for _, road in listed]
        write_atomically(folder / DATA, json_file.dump(msgspec.to_builtins(upgrades)))
        write_atomically(folder / PAGE, upgrades_page(upgrades, day, lines))
        if day.network.is_map:
            write_roads(folder / GEOJSON, day, upgrades.roads, lines)
    return upgrades


def _kilometres(length: float | str) -> float:
    if re.fullmatch(r".*[0-9.]\s*(km|m|mi)\s*|\s*0+\.?0*\s*", str(length)):
        return parsers.distance(length)
    raise InputError(f"expected a length with its unit, such as 60km, 500m or 4mi; got {length!r}")


def _plain_length(length: float | str) -> float:
    if str(length).strip().endswith(tuple(parsers.KILOMETRES)):
        cause = "a road of an instance has its length, or else its cost"
        raise InputError(f"{cause}, so give a plain number; a street config takes {length!r}")
    return parsers.non_negative(length)


def _read_candidates(source: Source) -> Candidates:
    if isinstance(source, Instance):
        return edge_candidates(source)
    if not is_config(source):
        return edge_candidates(load(locate_one(os.fspath(source))))
    config = read_config(path := Path(source))
    if not is_for_streets(config):
        raise InputError(f"{path}: this config has no streets; give one of its instances")
    return way_candidates(City(StreetConfig(config, path.parent)))


def _require_sensible(day: Instance, options: Options) -> None:
    require_rules(with_margin(day, options.margin), options)
    if model := options.disturbances:
        require_simulable(day, model)
    if not day.fleet[AV]:
        raise InputError("there are no AVs to upgrade roads for; give fleet_av")


def _unseen(trials: Trials, options: Options, limit: float, none: Trial) -> Unseen:
    """Chooses once more without the last days, and plans those as they were with no upgrade."""
    seen = len(none.plans) - math.ceil(UNSEEN_SHARE * len(none.plans))
    choice = Chooser(trials, options, limit, none._replace(plans=none.plans[:seen])).choose()
    chosen = trials.candidates.flags(choice.order)
    days = [trials.candidates.upgraded(day, chosen) for day in range(seen, len(none.plans))]
    after = trials.solves.run("unseen days", [Request(Day(d, digest(d)), options) for d in days])
    costs = [None if why_not(p) else tidy(mean_cost(p)) for p in (none.plans[seen:], after)]
    return Unseen(days=[day.name for day in days], cost_before=costs[0], cost_after=costs[1])
