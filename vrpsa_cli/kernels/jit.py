"""How kernels are compiled and cached.

Kernels never allocate: Python owns every array. That lets them run without Numba's reference
counting (`_nrt=False`), which would otherwise cost more than the work in most small functions.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name

from vrpsa_cli.runtime.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
Record: TypeAlias = Any  # one element of a structured array; kernels see it by reference
# Numba compiles a function anew for each integer width and each literal; this cast prevents that.
int64 = cast(Callable[[Any], int], np.int64)
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _fingerprint() -> str:
    """Numba misses changes in a callee's file, so any change to any kernel gets a new folder."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {get_host_cpu_name()}".encode())
    for path in sorted(Path(__file__).resolve().parent.glob("*.py")):
        digest.update(f"{path} {path.stat().st_mtime_ns}".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


CACHE = cache_folder(f"kernels/{_fingerprint()}")


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It is cached, and runs without the GIL."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_FLAGS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inner(function: F) -> F:
    """Compiles a function that only other kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_FLAGS)(function))


def inline(function: F) -> F:
    """Like `inner`, for hot functions whose arguments cost more to pass than their work."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_FLAGS)(function))


def record(floats: str = "", ints: str = "", small: str = "") -> np.dtype[Any]:
    """A structured type with the named float64, int64 and int32 fields."""
    groups = ((floats, "f8"), (ints, "i8"), (small, "i4"))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)
