"""Where compiled kernels, built instances and references are kept between runs."""

import atexit
import logging
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def _root() -> Path:
    return Path(os.environ.get("VRPSA_CACHE") or user_cache_path("vrpsa"))


@cache
def cache_folder(name: str) -> Path:
    """A writable folder under `$VRPSA_CACHE` or the user's cache; else one for this run alone."""
    with suppress(OSError):
        (folder := _root() / name).mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    (folder := _temporary_root() / name).mkdir(parents=True, exist_ok=True)
    return folder


def how_often(folder: Path) -> str:
    """How often the work that a folder keeps must be done."""
    return "once" if folder.is_relative_to(_root()) else "for this run"


@cache
def _temporary_root() -> Path:
    effect = "so each run starts afresh. Set VRPSA_CACHE to a folder that you can write to"
    logging.getLogger("vrpsa").warning("Warning: cannot write to %s, %s.", _root(), effect)
    folder = tempfile.mkdtemp(prefix="vrpsa-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
