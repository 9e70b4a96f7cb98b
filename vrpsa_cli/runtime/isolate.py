"""Runs work apart from its caller, so that it can be stopped, and its crash is survived."""

import ctypes
import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.processes import CAN_FORK, POLL_SECONDS, Child, Work, cause_of_exit

T = TypeVar("T")
_spare = SimpleQueue[Child]()  # spawned children with nothing to do


def isolated(work: Callable[[], Iterable[T]], clock: Clock, grace: float = 0.0) -> T | None:
    """The last value that `work` yields before it ends, crashes or runs out of time."""
    latest = deque[T](maxlen=1)

    def send_all(send: Callable[[T], object]) -> None:
        for value in work():
            send(value)

    if not clock.expired and (code := in_child(send_all, latest.append, clock, grace)):
        cause = cause_of_exit(code)
        logging.getLogger("vrpsa").warning("A solver crashed (%s); going on without it.", cause)
    return latest[0] if latest else None


def in_child(
    work: Work[T],
    receive: Callable[[T], object],
    clock: Clock,
    grace: float = 0.0,
    reuse: bool = True,
) -> int | None:
    """Passes on what `work` sends. Returns the child's exit code, or None if the clock ended it.

    After Ctrl-C the child gets `grace` seconds to hand over what it has.
    """
    child, code = Child((work, clock)) if CAN_FORK else _spawned(), None
    try:
        if not CAN_FORK:
            child.give(work, clock)
        code = child.collect(receive, clock)
        if code is None and clock.interrupted and grace:
            child.interrupt()
            child.collect(receive, Clock(grace))
    finally:
        if code == 0 and reuse and not CAN_FORK:
            _spare.put(child)
        else:
            child.kill(descendants=code != 0)
    return code


def warm_child(prepare: Callable[[], object]) -> None:
    """Lets the next child import and load what it needs now, before a clock runs."""
    if not CAN_FORK:
        in_child(lambda _: prepare(), print, Clock(3600))


def _spawned() -> Child:
    with suppress(Empty):
        while not (child := _spare.get_nowait()).alive:
            pass
        return child
    return Child()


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
