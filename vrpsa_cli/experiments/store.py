"""A sweep's folder: one result file per run, and a manifest of the runs that belong there."""

import hashlib
import json
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote, unquote

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import file_stem, naming, require_writable, write_atomically
from vrpsa_cli.formats.result_file import read_result
from vrpsa_cli.instances.from_result import fault_of
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, Options, Settings
from vrpsa_cli.version import __version__

MANIFEST = "sweep.manifest"
IDENTITIES = "sweep.identities"
SOURCES = "sweep.sources"
BASELINES = "hdvs-alone"  # a subfolder
LOCK = "sweep.lock"
NO_REFERENCE = "A reference is left out, since it would take too long on an instance this large."


def result_name(name: str, content: str, options: Options) -> str:
    """A file name that changes with the instance's content, the settings and the code."""
    version = __version__ + (options.own.fingerprint if options.own else "")
    key = json.dumps([content, options.settings(), version], sort_keys=True)
    stem = f"{file_stem(name)}-{file_stem(options.method)[-60:]}"
    return f"{stem}-{hashlib.sha256(key.encode()).hexdigest()[:12]}.json"


def identity(name: str, overrides: Settings, settings: Settings) -> str:
    """What a run asks for. Unlike its file name, this outlasts an edit or a new version."""
    own = {key: value for key, value in settings.items() if key not in INSTANCE_OPTIONS}
    return hashlib.sha256(json.dumps([name, overrides, own], sort_keys=True).encode()).hexdigest()[
        :16
    ]


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def finished(self, file: str, instance: Callable[[], Instance | None]) -> bool:
        """A stored plan counts only if it passes the checker, where the instance is at hand."""
        try:
            result = read_result(self.folder / file)
        except InputError:
            return False
        if result.has_plan and (own := instance()) and (fault := fault_of(own, result)):
            cause = f"the stored plan is not valid ({fault}), and counts as not run"
            logging.getLogger("vrpsa").warning("Warning: %s: %s.", self.folder / file, cause)
            return False
        return not result.failed and not result.interrupted

    def sources(self) -> list[Path]:
        """The instance files of the latest sweep."""
        return [self.folder.resolve() / unquote(word) for word in self.read_list(SOURCES)]

    def record_sources(self, paths: Iterable[Path]) -> None:
        """Paths are relative, so that both may move. Between Windows' drives they cannot be."""
        folder, words = self.folder.resolve(), []
        for path in map(Path.resolve, paths):
            seen = Path(os.path.relpath(path, folder)) if path.drive == folder.drive else path
            words.append(quote(seen.as_posix()))
        self.write_list(SOURCES, words)

    def planned(self) -> list[str]:
        """The files of the latest sweep; none if this is just a folder of results."""
        return self.read_list(MANIFEST)

    def identities(self) -> set[str]:
        """Those of the latest sweep's runs, whether or not they have a result."""
        return set(self.read_list(IDENTITIES))

    def read_list(self, name: str) -> list[str]:
        try:
            return (self.folder / name).read_text(encoding="utf-8").split()
        except (OSError, UnicodeError):
            return []

    def write_list(self, name: str, words: list[str]) -> None:
        if self.read_list(name) != words:
            write_atomically(self.folder / name, "".join(f"{word}\n" for word in words))

    @contextmanager
    def claim(self, runs: dict[str, str]) -> Iterator[None]:
        """Locks the folder for one sweep, and records the identity of each file that it plans."""
        from filelock import FileLock, Timeout  # a single solve need not wait for this import

        require_writable(self.folder / MANIFEST)
        with naming(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(self.folder / LOCK, timeout=0))
            except Timeout:
                cause = "another sweep is running in this folder"
                raise InputError(f"{self.folder}: {cause}") from None
            except OSError as error:
                advice = "choose a folder on a local disk with --output"
                raise InputError(f"{self.folder}: cannot lock it ({error});\n{advice}") from None
            for leftover in self.folder.glob(".vrpsa-*.tmp"):
                leftover.unlink(missing_ok=True)
            self.write_list(IDENTITIES, list(runs.values()))
            self.write_list(MANIFEST, list(runs))
            yield
