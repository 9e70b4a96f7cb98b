"""Locks on folders. The system frees them however a process ends."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class CannotLock(Exception):
    """The file system has no locks, as on some network drives, or the lock's file is barred."""


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[None]:
    """Holds the lock in a file. Without `wait`, raises `BlockingIOError` if it is taken."""
    try:
        file = path.open("w")
    except OSError as error:
        raise CannotLock(error.strerror) from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError as error:
            raise CannotLock(error.strerror) from None
        yield
