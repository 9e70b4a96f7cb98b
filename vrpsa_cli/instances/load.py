"""Finds instances by path, name or pattern."""

import glob
import logging
from difflib import get_close_matches
from fnmatch import filter as matching
from pathlib import Path

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError, did_you_mean
from vrpsa_cli.formats.benchmark_file import (
    catalogue,
    is_benchmark,
    natural,
    read_vrp,
    window_catalogue,
)
from vrpsa_cli.formats.config import Entry, read_config
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.formats.instance_file import read_instance_file
from vrpsa_cli.instances.grid.from_cvrp import build_instance
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.parsers import text

LOCAL = Path("instances")
CONFIG_SUFFIXES = ".yaml", ".yml"


def locate(spec: str, base: Path = Path(), built: bool = True) -> list[Path]:
    """The files that a path, name or pattern stands for. Paths are relative to `base`.

    A name is looked up in `instances/`, unless `built` is off, and then in the catalogue.
    """
    with naming(spec):
        if (path := base / Path(spec).expanduser()).is_file():
            return [path]
    names = catalogue() | ({path.stem: path for path in LOCAL.glob("*.json")} if built else {})
    if spec in (every := window_catalogue() | names):
        return [every[spec]]
    for group in (names, every):  # a pattern such as `*` keeps to the instances without windows
        if found := [group[name] for name in sorted(matching(group, spec), key=natural)]:
            return found
    paths = [base / name for name in sorted(glob.glob(spec, root_dir=base), key=natural)]
    if found := [path for path in paths if path.suffix.lower() == ".json" or _may_be_vrp(path)]:
        return found
    by_lower = {name.lower(): name for name in every}
    near = [by_lower[name] for name in get_close_matches(Path(spec).stem.lower(), by_lower, 3, 0.5)]
    raise InputError(f"{spec}: no such file or instance{did_you_mean(near)}")


def locate_one(spec: str) -> Path:
    if len(paths := locate(spec)) > 1:
        raise InputError(f"{spec}: this matches {len(paths)} instances; run a sweep for several")
    return paths[0]


def locate_all(entries: list[Entry], base: Path, built: bool = True) -> list[Path]:
    """The files of a config's `instances` list, each once."""
    found = [item.parse(lambda spec: locate(text(spec), base, built)) for item in entries]
    return list({path.resolve(): path for paths in found for path in paths}.values())


def is_vrp(path: Path) -> bool:
    """The content decides. Only if it is no format at all does the name choose the refusal."""
    with naming(path):
        text = read_text(path, MAX_INSTANCE_BYTES, quiet=True)
    named = path.suffix.lower() in (".vrp", ".vrptw") and not text.lstrip().startswith("{")
    if named or is_benchmark(text):
        return True
    if path.suffix.lower() != ".json" and not text.lstrip().startswith(("{", "[")):
        known = "vrpsa's JSON, CVRPLIB's .vrp and Solomon's format"
        raise InputError(f"{path}: this format is not known; instances are read from {known}")
    return False


def _may_be_vrp(path: Path) -> bool:
    try:
        return path.is_file() and (path.suffix.lower() == ".vrp" or is_vrp(path))
    except InputError:
        return False


def load(path: Path) -> Instance:
    """Reads an instance file, or builds a benchmark file or a street config with one day."""
    try:
        if not is_vrp(path):
            return read_instance_file(path)
        cvrp = read_vrp(path)
    except InputError:
        if path.suffix.lower() not in CONFIG_SUFFIXES:
            raise
    else:
        with naming(path):
            return build_instance(cvrp, Recipe())
    return _only_day(path)


def _only_day(path: Path) -> Instance:
    from vrpsa_cli.instances.build import is_for_streets  # which imports this file
    from vrpsa_cli.instances.streets.from_config import City
    from vrpsa_cli.instances.streets.street_config import StreetConfig

    if not is_for_streets(config := read_config(path)):
        advice = "give it to `vrpsa build-instances` or `vrpsa sweep`"
        raise InputError(f"{path}: this is no instance; if it is a config, {advice}")
    streets = StreetConfig(config, path.parent, needs_budget=False)
    if len(streets.days) > 1 or len((city := City(streets)).stops) > 1:
        advice = "give it to `vrpsa build-instances`, and then take one of the instances"
        raise InputError(f"{path}: this config has several days; {advice}")
    if not streets.fields.keys() & {"budget", "roster"}:
        logging.getLogger("vrpsa").info(
            "%s has no budget: by default each AV has a controller.", path
        )
    return city.instances()[0]
