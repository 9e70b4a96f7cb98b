"""How kernels are compiled and cached.

Kernels never allocate: Python owns every array. That lets them run without Numba's reference
counting (`_nrt=False`), which would otherwise cost more than the work in most small functions.
"""

import gc
import hashlib
import logging
import os
import re
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core.compiler_lock import global_compiler_lock
from numba.cpython.unsafe.numbers import trailing_zeros

from vrpsa_cli.runtime.cache import cache_folder, how_often
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated
from vrpsa_cli.runtime.processes import CAN_FORK, Child, ChildError

Work = Callable[[], object]
Halves = tuple[Work, Work] | None
F = TypeVar("F", bound=Callable[..., Any])
# Numba compiles a function anew for each integer width and each literal; this cast prevents that.
int64 = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)
# As an index, an unsigned number spares the test for a negative one. Do no arithmetic on it.
unsigned = cast(Callable[[Any], int], np.uint64)
lowest_bit = cast(Callable[[int], int], trailing_zeros)  # its position; only in kernels
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).resolve().parents[2]
_folders: set[Path] = set()  # of the kernels that are imported
_configuring = threading.Lock()
log = logging.getLogger("vrpsa")
# A child that is forked while another thread compiles would wait for that thread for ever.
if CAN_FORK:
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It is cached, and runs without the GIL."""
    _folders.add(folder := kernel_folder(function.__module__))
    with _configuring:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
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


def sources(module: str) -> set[Path]:
    """The file of a module, and those that it imports from this package, directly or not."""
    found, waiting = set[Path](), [module]
    while waiting:
        path = _ROOT / f"{waiting.pop().replace('.', '/')}.py"
        if path not in found and path.exists():
            found.add(path)
            waiting += re.findall(
                r"^from (vrpsa_cli\.\S+) import", path.read_text("utf-8"), re.MULTILINE
            )
    return found


@cache
def kernel_folder(module: str) -> Path:
    """Numba misses changes in a callee's file, so a change in any source gets a new folder."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__} {get_host_cpu_name()}".encode())
    for path in sorted(sources(module)):
        digest.update(f"{path} {path.stat().st_mtime_ns}".encode() + path.read_bytes())
    return cache_folder(f"kernels/{module.rpartition('.')[2]}-{digest.hexdigest()[:16]}")


def compile_once(label: str, kernels: list[Any], exercise: Work, halves: Halves = None) -> None:
    """Compiles or loads the kernels, which `exercise` calls, so that no clock runs meanwhile.

    The `halves` each call some of them. Two cores compile those first.
    """
    with global_compiler_lock:
        try:
            _compile_or_load(label, kernels, exercise, halves)
        except Exception:
            if "caching.py" not in traceback.format_exc():  # Numba's reader of the cache
                raise
            log.warning("Warning: the cache of compiled kernels is damaged, and is made anew.")
            for path in (path for folder in _folders for path in folder.rglob("*")):
                if path.suffix in (".done", ".nbc", ".nbi"):
                    path.unlink(missing_ok=True)
            _compile_or_load(label, kernels, exercise, halves)


def _compile_or_load(label: str, kernels: list[Any], exercise: Work, halves: Halves) -> None:
    """A fork compiles if it can, so that Ctrl-C answers at once. Parallel runs share a lock."""
    marks = [kernel_folder(each.__module__) / f"{each.__name__}.done" for each in kernels]

    def compile_all() -> Iterator[None]:
        # Further optimisation lengthens the compilation by a third and gains no speed.
        numba.config.OPT = type(numba.config.OPT)(1)
        numba.config.LOOP_VECTORIZE = 0
        gc.disable()
        if halves:
            other = Child((lambda _: halves[1](), clock := Clock(3600)))
            halves[0]()
            with suppress(ChildError):
                other.collect(print, clock)
        exercise()
        yield

    if not all(mark.exists() for mark in marks):
        from filelock import FileLock

        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(marks[0].with_name("lock")))
            except OSError as cause:
                effect = "parallel runs will each compile"
                log.warning("Cannot lock the cache %s (%s), so %s.", marks[0].parent, cause, effect)
            if not all(mark.exists() for mark in marks):
                log.info("Compiling the %s kernels, %s.", label, how_often(marks[0]))
                if CAN_FORK:
                    isolated(compile_all, Clock(3600))
                exercise()
                for mark in marks:
                    mark.touch()
    exercise()
