"""A sweep's folder: one result file per run, and a manifest of the runs that belong there."""

import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vrpsa_cli import __version__
from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import file_stem, naming, require_writable, write_atomically
from vrpsa_cli.formats.result_file import read_result
from vrpsa_cli.problem.options import Options

MANIFEST = "sweep.manifest"
LOCK = "sweep.lock"


def result_name(name: str, content: str, options: Options) -> str:
    """A file name that changes with the instance's content, the settings and the version."""
    key = json.dumps([content, options.settings(), __version__], sort_keys=True)
    return (
        f"{file_stem(name)}-{options.method}-{hashlib.sha256(key.encode()).hexdigest()[:12]}.json"
    )


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def finished(self, file: str) -> bool:
        try:
            result = read_result(self.folder / file)
        except InputError:
            return False
        return not result.failed and not result.interrupted

    def planned(self) -> list[str]:
        """The files of the latest sweep; none if this is just a folder of results."""
        try:
            return (self.folder / MANIFEST).read_text(encoding="utf-8").split()
        except (OSError, UnicodeError):
            return []

    @contextmanager
    def claim(self, files: list[str]) -> Iterator[None]:
        """Locks the folder for one sweep. The system frees the lock however the sweep ends."""
        require_writable(self.folder / MANIFEST)
        with naming(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = (self.folder / LOCK).open("w")
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{self.folder}: another sweep is running in this folder"
                ) from None
            for leftover in self.folder.glob(".vrpsa-*.tmp"):
                leftover.unlink(missing_ok=True)
            if self.planned() != files:
                write_atomically(self.folder / MANIFEST, "".join(f"{file}\n" for file in files))
            yield
