"""Deadlines that nest, and that Ctrl-C ends.

All processes share `perf_counter`. On Windows, `monotonic` may tick only every 16 ms.
"""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """A span of wall time. Once one clock is interrupted, so are all that share its root."""

    def __init__(self, seconds: float, root: Clock | None = None) -> None:
        self.seconds = seconds
        self.start = time.perf_counter()
        self.root: Clock = root or self
        self._interrupted_at = math.inf

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.start

    @property
    def interrupted(self) -> bool:
        return self.root._interrupted_at < math.inf

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.left <= 0

    @property
    def overdue(self) -> bool:
        """Whether even the short steps that complete a plan after the deadline must stop."""
        root = self.root
        return time.perf_counter() > min(
            root._interrupted_at + 0.7,
            root.start + root.seconds + min(0.05 * root.seconds, 0.5) + 0.2,
        )

    def share(self, fraction: float, at_most: float = math.inf) -> Clock:
        """A clock for a fraction of the time that is left."""
        return Clock(min(fraction * self.left, at_most), self.root)

    def interrupt(self) -> None:
        self.root._interrupted_at = min(self.root._interrupted_at, time.perf_counter())

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Makes Ctrl-C expire the clock instead of raising, so that work winds down in order."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, lambda *_: self.interrupt())
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


class OutOfTime(Exception):
    """The clock expired in a step that has no partial result."""
