"""Reads a sweep config, and validates every run in it."""

import hashlib
import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from vrpsa_cli.errors import MAX_RUNS, InputError, require_within, suggest
from vrpsa_cli.experiments.store import BASELINES, Store, identity, result_name
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.config import Entry, parse_config, read_config
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import digest, read_instance_file
from vrpsa_cli.instances.doubts import in_seconds, options_for
from vrpsa_cli.instances.grid.from_cvrp import quickly_built
from vrpsa_cli.instances.grid.regrid import require_plain_grid
from vrpsa_cli.instances.load import is_vrp, locate_all
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import (
    SPECS,
    Options,
    Settings,
    hdvs_alone,
    make_options,
    not_applicable,
    override,
    parse_option,
    require_solver,
)

Grid = dict[str, list[Any]]


@dataclass(frozen=True, eq=False)
class Source:
    """An instance, or a CVRP that a worker will build."""

    data: Instance | Cvrp
    content: str
    path: Path

    @cached_property
    def instance(self) -> Instance | None:
        """For checking stored plans."""
        return self.data if isinstance(self.data, Instance) else quickly_built(self.data)


class SweepRun(NamedTuple):
    source: Source
    options: Options
    file: str

    def is_in(self, store: Store) -> bool:
        return store.finished(self.file, lambda: self.source.instance)

    @property
    def identity(self) -> str:
        return identity(self.source.data.name, self.options.overrides(), self.options.settings())

    @property
    def baseline(self) -> "SweepRun | None":
        """For a street instance: the same run with every vehicle an HDV, to measure the saving."""
        data, given = self.source.data, self.options
        if not isinstance(data, Instance) or not data.network.geographic:
            return None
        chosen = given.fleet_av, given.fleet_hdv
        vehicles = sum(own if size is None else size for size, own in zip(chosen, data.fleet))
        options = hdvs_alone(given, vehicles)
        file = result_name(data.name, self.source.content, options)
        return SweepRun(self.source, options, f"{BASELINES}/{file}")


def read_sweep(path: Path, changes: Iterable[str] = ()) -> tuple[str, list[SweepRun]]:
    """The sweep's name and its runs. `changes` are `KEY=VALUE` and beat the file."""
    fields = read_config(path).mapping(["name", "instances", "defaults", "grid"], ["instances"])
    defaults = fields["defaults"].options() if "defaults" in fields else {}
    grids = [_grid(entry) for entry in fields["grid"].items()] if "grid" in fields else [{}]
    forced: Grid = {}
    base = path.parent
    for key, entry in map(_change, changes):
        if key in SPECS:
            forced[key] = _axis(key, entry)
        else:
            fields[key], base = entry, Path() if key == "instances" else base
    grids = [override(override({k: [v] for k, v in defaults.items()}, g), forced) for g in grids]
    paths = locate_all(fields["instances"], base)
    with naming(path):
        count = len(paths) * sum(math.prod(map(len, grid.values())) for grid in grids)
        require_within(count, MAX_RUNS, "runs")
        combinations = _combinations(grids)
    runs, warnings = [], list[str]()
    for source in [_source(path, [options for _, options in combinations]) for path in paths]:
        for typed, options in combinations:
            if isinstance(source.data, Instance) and in_seconds(source.data):
                with naming(path):
                    options = options_for(source.data, typed, warnings.append)
            file = result_name(source.data.name, source.content, options)
            runs.append(SweepRun(source, options, file))
    for warning in dict.fromkeys(warnings):
        logging.getLogger("vrpsa").warning(warning)
    name = fields["name"].parse(parsers.text) if "name" in fields else path.stem
    return name, list({run.file: run for run in runs}.values())


def _change(change: str) -> tuple[str, Entry]:
    key, _, value = change.partition("=")
    key = key.strip().removeprefix("defaults.").removeprefix("grid.").replace("-", "_")
    if key not in (known := ["name", "instances", *SPECS]):
        raise InputError(f"--set {change}: unknown key {key!r}{suggest(key, known)}")
    if not value.strip():
        raise InputError(f"--set {change}: expected KEY=VALUE")
    return key, parse_config(value, f"--set {change}")


def _grid(entry: Entry) -> Grid:
    return {key: _axis(key, axis) for key, axis in entry.mapping(SPECS).items()}


def _axis(key: str, entry: Entry) -> list[Any]:
    items = entry.items()
    if key == "time_factor" and not entry.parse(
        lambda value: isinstance(next(iter(value), 0), list)
    ):
        items = [entry]  # one pair, not two values
    if key == "roster" and entry.parse(_is_shift_list):
        items = [entry]
    return [item.checked(SPECS[key].parse) for item in items]


def _is_shift_list(value: Any) -> bool:
    first = value[0] if isinstance(value, list) else None
    return isinstance(first, list) and bool(first) and isinstance(first[0], str)


def _combinations(grids: list[Grid]) -> list[tuple[Settings, Options]]:
    """Each as typed and as parsed. An option is left out of the runs that it cannot apply to."""
    combinations, unused = [], {key for grid in grids for key in grid}
    for grid in grids:
        for choice in product(*grid.values()):
            settings: Settings = dict(zip(grid, choice))
            probe = Options(**{key: parse_option(key, value) for key, value in settings.items()})
            settings = {key: value for key, value in settings.items() if probe.applies(key)}
            unused -= settings.keys()
            combinations.append((settings, make_options(settings)))
    if unused:
        raise InputError(not_applicable(min(unused)))
    for solver in {options.solver for _, options in combinations}:
        require_solver(solver)
    return combinations


def _source(path: Path, combinations: list[Options]) -> Source:
    if is_vrp(path):
        cvrp = read_vrp(path)
        return Source(cvrp, hashlib.sha256(cvrp.content()).hexdigest(), path)
    instance = read_instance_file(path)
    if any(options.divisions for options in combinations):
        with naming(path):
            require_plain_grid(instance)
    return Source(instance, digest(instance), path)
