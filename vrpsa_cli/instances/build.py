"""Builds the instances that a config describes."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.config import Entry
from vrpsa_cli.formats.files import file_stem, naming, require_writable, write_atomically
from vrpsa_cli.formats.instance_file import digest, read_instance_file, write_instance_file
from vrpsa_cli.instances.grid.from_cvrp import lay_out, size_up
from vrpsa_cli.instances.grid.recipe import RECIPE_KEYS, Recipe, variant_name
from vrpsa_cli.instances.load import is_vrp, locate_all
from vrpsa_cli.instances.streets.from_config import City
from vrpsa_cli.instances.streets.street_config import KEYS, StreetConfig
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.runtime.progress import progress_bar


def is_for_streets(config: Entry) -> bool:
    """Each kind of config has keys of its own. Most of them decide, so that one may be wrong."""
    given, grid = config.keys(), {"instances", "name", *RECIPE_KEYS}
    return len(given & {*KEYS}) > len(given & grid)


def instances_of(config: Entry, base: Path) -> list[Instance]:
    """Builds them, and writes nothing. A street config needs no budget here."""
    if is_for_streets(config):
        return City(StreetConfig(config, base, needs_budget=False)).instances()
    drafts, complete = _drafts(config, base)
    return list(map(complete, drafts))


def build_all(config: Entry, base: Path, output: Path) -> Iterator[tuple[Path, Instance]]:
    """Writes each instance. Every input is read, and every output checked, before the first."""
    require_writable(output / "instance")  # before a large map is read
    drafts, complete = _drafts(config, base)
    paths = [output / f"{file_stem(draft.name)}.json" for draft in drafts]
    for path in paths:
        require_writable(path)
    with progress_bar(len(drafts), "build", unit="instance") as bar:
        for path, draft in zip(paths, drafts):
            instance = complete(draft)
            bar.clear()
            _keep_if_different(path, instance)
            write_instance_file(path, instance)
            yield path, instance
            bar.update()


def _keep_if_different(path: Path, instance: Instance) -> None:
    with suppress(InputError):
        if not path.is_file() or digest(read_instance_file(path)) == digest(instance):
            return
    with naming(path):
        write_atomically(old := path.with_name(f"{path.name}.old"), path.read_bytes())
    cause = f"{path} held something else, which is now in {old.name}"
    logging.getLogger("vrpsa").info("%s. To keep both, give them other names.", cause)


def _drafts(config: Entry, base: Path) -> tuple[list[Instance], Callable[[Instance], Instance]]:
    """The instances, and the slow last step that gives a grid its references and sizes."""
    if is_for_streets(config):
        return City(StreetConfig(config, base)).instances(), lambda instance: instance
    fields = config.mapping(["instances", "name", *RECIPE_KEYS], required=["instances"])
    recipe = Recipe(
        **{key: fields[key].parse(RECIPE_KEYS[key]) for key in fields.keys() & RECIPE_KEYS}
    )
    drafts: dict[str, Instance] = {}
    for source in locate_all(fields["instances"].items(), base, built=False):
        if not is_vrp(source):
            raise fields["instances"].error(f"{source} is not a benchmark file")
        cvrp = read_vrp(source)
        name = cvrp.name
        if "name" in fields:
            name = fields["name"].parse(partial(variant_name, base=name, recipe=recipe))
        if file_stem(name) in drafts:
            key = "name" if "name" in fields else "NAME"
            raise InputError(f"{source}: {key}: another file is also named {name!r}")
        with naming(source):
            drafts[file_stem(name)] = replace(lay_out(cvrp, recipe), name=name)
    return list(drafts.values()), lambda draft: size_up(draft, recipe, "horizon_factor" in fields)
