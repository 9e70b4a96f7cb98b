"""Where compiled kernels, built instances and references are kept between runs."""

import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder(name: str) -> Path:
    """A writable folder under `$VRPSA_CACHE` or the user's cache; else a temporary one."""
    folder = Path(os.environ.get("VRPSA_CACHE") or user_cache_path("vrpsa")) / name
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.mkdtemp(prefix="vrpsa-"))
