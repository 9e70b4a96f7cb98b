"""Runs work apart from its caller, so that it can be stopped, and its crash is survived."""

import ctypes
import logging
import os
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import Empty, SimpleQueue
from typing import NoReturn, TypeVar

from vrpsa_cli.errors import InputError
from vrpsa_cli.runtime.clock import Clock

T = TypeVar("T")
Work = Callable[[Callable[[T], object]], object]  # it gets a function that sends a message
POLL_SECONDS = 0.02


class ChildError(RuntimeError):
    """The work raised. The message ends in the child's traceback."""

    @property
    def cause(self) -> str:
        return str(self).strip().splitlines()[-1]


def isolated(work: Callable[[], Iterable[T]], clock: Clock, grace: float = 0.0) -> T | None:
    """The last value that `work` yields before it ends, crashes or runs out of time."""
    latest = deque[T](maxlen=1)

    def send_all(send: Callable[[T], object]) -> None:
        for value in work():
            send(value)

    code = None if clock.expired else in_child(send_all, latest.append, clock, grace)
    if code and code != -signal.SIGKILL:
        cause = cause_of_exit(code)
        logging.getLogger("vrpsa").warning("A solver crashed (%s); going on without it.", cause)
    return latest[0] if latest else None


def in_child(
    work: Work[T], receive: Callable[[T], object], clock: Clock, grace: float = 0.0
) -> int | None:
    """Passes on what `work` sends. Returns the child's exit code, or None if the clock ended it.

    After Ctrl-C the child gets `grace` seconds to hand over what it has.
    """
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)  # a child would wait for threads that it lacks
    reader, writer = Pipe(duplex=False)
    _flush()
    parent, child = os.getpid(), os.fork()
    if child == 0:
        reader.close()
        _serve(work, writer, clock, parent)
    writer.close()
    running = True
    try:
        running = _collect(reader, receive, clock)
        if running and clock.interrupted and grace:
            os.kill(child, signal.SIGINT)
            _collect(reader, receive, Clock(grace))
    finally:
        if running:
            kill_descendants(child)
        os.kill(child, signal.SIGKILL)
        _, status = os.waitpid(child, 0)
        reader.close()
    return None if running else os.waitstatus_to_exitcode(status)


def in_thread(work: Work[T], receive: Callable[[T], object], clock: Clock) -> int | None:
    """Like `in_child`. When the clock expires, the thread's next line of Python raises."""
    messages = SimpleQueue[T]()
    thread = threading.Thread(target=work, args=[messages.put], daemon=True)
    thread.start()
    try:
        while (thread.is_alive() and not clock.expired) or not messages.empty():
            with suppress(Empty):
                receive(messages.get(timeout=POLL_SECONDS))
        return None if thread.is_alive() else 0
    finally:
        if thread.is_alive():
            ident, error = ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, error)


def cause_of_exit(code: int) -> str:
    return str(signal.strsignal(-code)) if code < 0 else f"exit code {code}"


def kill_descendants(process: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for each in psutil.Process(process).children(recursive=True):
            with suppress(psutil.Error):
                each.kill()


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
        kill_descendants(os.getpid())
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _collect(reader: Connection, receive: Callable[[T], object], clock: Clock) -> bool:
    """Returns whether the child is still at work."""
    while True:
        if reader.poll(min(POLL_SECONDS, clock.left)):
            try:
                message = reader.recv()
            except (EOFError, OSError):
                return False
            if isinstance(message, Exception):
                raise message
            receive(message)
        elif clock.expired:
            return True


def _flush() -> None:
    """A child would print its parent's buffered text again, and lose its own."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()


def _serve(work: Work[T], writer: Connection, clock: Clock, parent: int) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, lambda *_: clock.interrupt())
        exit_with_parent(parent)
        work(writer.send)
    except InputError as error:
        writer.send(error)
    except Exception:
        writer.send(ChildError(f"in a child process:\n{traceback.format_exc()}"))
    finally:
        _flush()
        os._exit(0)
