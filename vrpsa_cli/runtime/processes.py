"""A child process that does work for its parent, and can be killed at any time.

Children are spawned through loky, which works on any system. Where there is `fork`, one that serves
for a single piece of work is forked instead, since it then starts at once.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from vrpsa_cli.errors import InputError
from vrpsa_cli.runtime.clock import Clock

T = TypeVar("T")
Work = Callable[[Callable[[T], object]], object]  # it gets a function that sends a message
CAN_FORK = hasattr(os, "fork")
POLL_SECONDS = 0.02
MESSAGE, ERROR, DONE = range(3)


class ChildError(RuntimeError):
    """The work raised. The message ends in the child's traceback."""

    @property
    def cause(self) -> str:
        return str(self).strip().splitlines()[-1]


class Child:
    def __init__(self, forked_for: tuple[Work[Any], Clock] | None = None) -> None:
        """A forked child begins its work at once. A spawned one waits for `give`."""
        self._pipe, theirs = multiprocessing.Pipe()
        settings: dict[str, Any] = {"target": _serve, "args": (theirs, os.getpid(), forked_for)}
        if forked_for:
            _end_highs_threads()
            self._process = multiprocessing.get_context("fork").Process(**settings)
        else:
            from loky.backend.process import LokyProcess

            # No file in the user's folder may stand in for a module that it starts with.
            self._process = LokyProcess(env={"PYTHONSAFEPATH": "1"}, **settings)
        self._process.daemon = True
        # A daemon, such as a Dask worker, may have no children. But ours end with their parent.
        multiprocessing.current_process().daemon = False
        with theirs:
            self._process.start()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def give(self, work: Work[Any], clock: Clock) -> None:
        import cloudpickle

        with suppress(OSError):  # `collect` will find that it has died
            self._pipe.send_bytes(cloudpickle.dumps((work, clock)))

    def collect(self, receive: Callable[[Any], object], clock: Clock) -> int | None:
        """Passes on what the work sends. Returns 0 once it is done, or None if the clock is.

        If the child dies, this returns its exit code.
        """
        while True:
            try:
                if not self._pipe.poll(min(POLL_SECONDS, clock.left)):
                    if clock.expired:
                        return None
                    continue
                kind, value = self._pipe.recv()
            except (EOFError, OSError):
                return self.kill() or 1
            if kind == ERROR:
                raise value
            if kind == DONE:
                return 0
            receive(value)

    def interrupt(self) -> None:
        """On Windows, Ctrl-C has reached it already."""
        if os.name == "posix" and self._process.pid and self.alive:
            os.kill(self._process.pid, signal.SIGINT)

    def kill(self, descendants: bool = True) -> int | None:
        """Returns its exit code."""
        if self._process.pid and self.alive:
            if descendants:
                kill_descendants(self._process.pid)
            with suppress(OSError):
                os.kill(self._process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self._process.join()
        return self._process.exitcode


def cause_of_exit(code: int) -> str:
    return str(signal.strsignal(-code)) if code < 0 else f"exit code {code}"


def kill_descendants(process: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for each in psutil.Process(process).children(recursive=True):
            with suppress(psutil.Error):
                each.kill()


def _end_highs_threads() -> None:
    """A fork would wait for them, and later work could not ask for another number."""
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)


def _exit_with(parent: int) -> None:
    """Ends this process soon after its parent has gone, even if that was killed."""
    first = os.getppid()  # on Windows this stays as it is
    time.sleep(0.2)
    from psutil import pid_exists

    while os.getppid() == first and pid_exists(parent):
        time.sleep(0.2)
    kill_descendants(os.getpid())
    os._exit(1)


def _serve(pipe: Any, parent: int, forked_for: tuple[Work[Any], Clock] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=[parent], daemon=True).start()
    if CAN_FORK:  # otherwise the locks of Pyomo and tqdm outlive a kill, and Python warns of it
        multiprocessing.set_start_method("fork", force=True)
    if forked_for:
        return _do(pipe, *forked_for)
    os.environ.pop("PYTHONSAFEPATH", None)  # a researcher's program may need its own folder
    with suppress(EOFError, OSError):
        while True:
            _do(pipe, *pickle.loads(pipe.recv_bytes()))
            _end_highs_threads()


def _do(pipe: Any, work: Work[Any], clock: Clock) -> None:
    signal.signal(signal.SIGINT, lambda *_: clock.interrupt())
    ending: tuple[int, Exception | None] = DONE, None
    try:
        work(lambda value: pipe.send((MESSAGE, value)))
    except InputError as error:
        ending = ERROR, error
    except Exception:
        ending = ERROR, ChildError(f"in a child process:\n{traceback.format_exc()}")
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
    with suppress(OSError):
        pipe.send(ending)
