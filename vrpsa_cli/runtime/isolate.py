"""Runs native code in a child process, where it can be stopped and cannot crash its caller."""

import logging
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn, TypeVar

from vrpsa_cli.errors import InputError
from vrpsa_cli.runtime.clock import Clock

T = TypeVar("T")
POLL_SECONDS = 0.02


class ChildError(RuntimeError):
    """The work raised. The message ends in the child's traceback."""

    @property
    def cause(self) -> str:
        return str(self).strip().splitlines()[-1]


def isolated(work: Callable[[], Iterable[T]], clock: Clock, grace: float = 0.0) -> T | None:
    """The last value that `work` yields before it ends, crashes or runs out of time.

    After Ctrl-C the child gets `grace` seconds to hand over what it has.
    """
    if clock.expired:
        return None
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)  # a child would wait for threads that it lacks
    reader, writer = Pipe(duplex=False)
    parent, child = os.getpid(), os.fork()
    if child == 0:
        reader.close()
        _serve(work, writer, clock, parent)
    writer.close()
    latest: list[T] = []
    try:
        running = _collect(reader, latest, clock)
        if running and clock.interrupted and grace:
            os.kill(child, signal.SIGINT)
            _collect(reader, latest, Clock(grace))
    finally:
        os.kill(child, signal.SIGKILL)
        _, status = os.waitpid(child, 0)
        reader.close()
    if not running and os.WIFSIGNALED(status) and os.WTERMSIG(status) != signal.SIGKILL:
        cause = signal.strsignal(os.WTERMSIG(status))
        logging.getLogger("vrpsa").warning("A solver crashed (%s); going on without it.", cause)
    return latest[0] if latest else None


def side_by_side(own: Callable[[], object], welcome: Callable[[], object]) -> None:
    """Does its own work, and waits for a child to do some that is welcome but may fail."""
    parent = os.getpid()
    if (child := os.fork()) == 0:
        try:
            exit_with_parent(parent)
            welcome()
        finally:
            os._exit(0)
    own()
    with suppress(ChildProcessError):  # where SIGCHLD is ignored, it has no status to collect
        os.waitpid(child, 0)


def exit_with_parent(parent: int) -> None:
    """Ends this process soon after `parent` has gone, even if that was by SIGKILL."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _collect(reader: Connection, latest: list[T], clock: Clock) -> bool:
    """Keeps the newest message in `latest`. Returns whether the child is still at work."""
    while True:
        if reader.poll(min(POLL_SECONDS, clock.left)):
            try:
                message = reader.recv()
            except (EOFError, OSError):
                return False
            if isinstance(message, Exception):
                raise message
            latest[:] = [message]
        elif clock.expired:
            return True


def _serve(
    work: Callable[[], Iterable[T]], writer: Connection, clock: Clock, parent: int
) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, lambda *_: clock.interrupt())
        exit_with_parent(parent)
        for value in work():
            writer.send(value)
    except InputError as error:
        writer.send(error)
    except Exception:
        writer.send(ChildError(f"in a child process:\n{traceback.format_exc()}"))
    finally:
        os._exit(0)
