"""Reads a sweep config, and validates every run in it."""

import hashlib
import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import MAX_RUNS, InputError, require_within, suggest
from vrpsa_cli.experiments.store import BASELINES, Store, identity, result_name
from vrpsa_cli.experiments.sweep_axes import Axes, Grid
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.config import Entry, parse_config, read_config
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import digest, read_instance_file
from vrpsa_cli.instances.doubts import in_seconds, options_for, require_units
from vrpsa_cli.instances.grid.from_cvrp import quickly_built
from vrpsa_cli.instances.grid.regrid import require_plain_grid
from vrpsa_cli.instances.load import is_vrp, locate_all
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, SPECS, Options, hdvs_alone, override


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
    keys = ["name", "instances", "methods", "defaults", "grid"]
    fields = read_config(path).mapping(keys, ["instances"])
    axes, base = Axes(fields.get("methods"), path.parent), path.parent
    defaults = axes.fixed(fields["defaults"]) if "defaults" in fields else {}
    grids = [axes.grid(entry) for entry in fields["grid"].items()] if "grid" in fields else [{}]
    forced: Grid = {}
    for key, entry in (_change(change, axes) for change in changes):
        if key in keys:
            fields[key], base = entry, Path() if key == "instances" else base
        else:
            forced[key] = axes.axis(key, entry, Path())
    groups = [
        (paths, [override(override(override(defaults, own), grid), forced) for grid in grids])
        for paths, own in _instances(fields["instances"], base)
    ]
    with naming(path):
        sizes = (len(paths) * math.prod(map(len, g.values())) for paths, own in groups for g in own)
        require_within(sum(sizes), MAX_RUNS, "runs")
        combined = [(paths, axes.combinations(own)) for paths, own in groups]
    runs, warnings = [], list[str]()
    for paths, combinations in combined:
        for source in [_source(each, [options for _, options in combinations]) for each in paths]:
            for typed, options in combinations:
                instance = source.data if isinstance(source.data, Instance) else None
                with naming(path):
                    require_units(instance, typed)
                    if instance and in_seconds(instance):
                        options = options_for(instance, typed, warnings.append)
                file = result_name(source.data.name, source.content, options)
                runs.append(SweepRun(source, options, file))
    for warning in dict.fromkeys(warnings):
        logging.getLogger("vrpsa").warning(warning)
    axes.warn_of_idle_methods({run.options.method for run in runs})
    name = fields["name"].parse(parsers.text) if "name" in fields else path.stem
    return name, list({run.file: run for run in runs}.values())


def _instances(entry: Entry, base: Path) -> list[tuple[list[Path], Grid]]:
    """The files that have no options of their own, and then those of each entry that has some."""
    plain = [item for item in entry.items() if not item.is_mapping]
    groups: list[tuple[list[Path], Grid]] = [(locate_all(plain, base), {})] if plain else []
    for item in (item for item in entry.items() if item.is_mapping):
        fields = item.mapping(["name", *INSTANCE_OPTIONS], ["name"])
        paths = locate_all([fields.pop("name")], base)
        groups.append((paths, {k: [own.checked(SPECS[k].parse)] for k, own in fields.items()}))
    return groups


def _change(change: str, axes: Axes) -> tuple[str, Entry]:
    key, _, value = change.partition("=")
    key = key.strip().removeprefix("defaults.").removeprefix("grid.")
    if not axes.is_parameter(key):
        key = key.replace("-", "_")
        if key not in (known := ["name", "instances", *SPECS]):
            raise InputError(f"--set {change}: unknown key {key!r}{suggest(key, known)}")
    if not value.strip():
        raise InputError(f"--set {change}: expected KEY=VALUE")
    return key, parse_config(value, f"--set {change}")


def _source(path: Path, combinations: list[Options]) -> Source:
    if is_vrp(path):
        cvrp = read_vrp(path)
        return Source(cvrp, hashlib.sha256(cvrp.content()).hexdigest(), path)
    instance = read_instance_file(path)
    if any(options.divisions for options in combinations):
        with naming(path):
            require_plain_grid(instance)
    return Source(instance, digest(instance), path)
