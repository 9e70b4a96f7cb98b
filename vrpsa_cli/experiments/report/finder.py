"""Finds the instances that stored results were solved on, so that their plans can be checked."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from vrpsa_cli.errors import InputError
from vrpsa_cli.experiments.store import Store
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp, window_catalogue
from vrpsa_cli.formats.files import file_stem
from vrpsa_cli.formats.instance_file import digest, read_instance_file
from vrpsa_cli.instances.grid.from_cvrp import quickly_built
from vrpsa_cli.instances.load import LOCAL, is_vrp
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import InstanceTag


class Finder:
    """It goes by the name and, if the result has one, by the hash."""

    def __init__(self, given: Sequence[Path] = ()) -> None:
        self.given = given
        self._near: dict[Path, list[Path]] = {}
        self._read: dict[Path, tuple[Instance, str] | None] = {}
        self._found: dict[tuple[Path, InstanceTag], Instance | None] = {}

    def find(self, folder: Path, tag: InstanceTag) -> Instance | None:
        if folder not in self._near:
            beside = filter(_is_instance, sorted(folder.glob("*.json")))
            self._near[folder] = [*self.given, *Store(folder).sources(), *beside]
        if (folder, tag) not in self._found:
            paths = [*self._near[folder], *_named(folder, tag.name)]
            read = filter(None, map(self._instance, paths))
            fitting = (i for i, sha in read if tag.sha256 == sha or tag == InstanceTag(i.name))
            self._found[folder, tag] = next(fitting, None)
        return self._found[folder, tag]

    def _instance(self, path: Path) -> tuple[Instance, str] | None:
        if path not in self._read:
            try:
                found = quickly_built(read_vrp(path)) if is_vrp(path) else read_instance_file(path)
            except InputError:
                if path in self.given:
                    raise
                found = None
            self._read[path] = (found, digest(found)) if found else None
        return self._read[path]


def _is_instance(path: Path) -> bool:
    """By its first lines, which is enough to know where to look."""
    with suppress(OSError), path.open("rb") as file:
        return b'"vrpsa-instance"' in file.read(4096)
    return False


def _named(folder: Path, name: str) -> Iterator[Path]:
    """Where users and the other commands put an instance of this name."""
    stem, above = file_stem(name), folder.resolve().parent
    for home in (LOCAL, folder / LOCAL, above / LOCAL, above.parent / LOCAL, Path(), above):
        yield home / f"{stem}.json"
        yield from sorted(home.glob(f"{stem}-*-roads.json"))
    if shipped := (catalogue() | window_catalogue()).get(name):
        yield shipped
