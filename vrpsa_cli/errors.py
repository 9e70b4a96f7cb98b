"""The error that users see, and the limits past which input is refused."""

from collections.abc import Iterable
from difflib import get_close_matches

MAX_CUSTOMERS = 10_000
MAX_TABLE_CUSTOMERS = 5_000  # for what needs a table of all legs
MAX_EDGES = 2_000_000
MAX_INSTANCE_BYTES = 256 * 2**20
MAX_MAP_BYTES = 2**30
MAX_CONFIG_BYTES = 2**20
MAX_RUNS = 100_000
MAX_NONZEROS = 5_000_000


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


def suggest(word: str, known: Iterable[str], most: int = 1) -> str:
    """A sentence ending that names the nearest known words, or nothing if none is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=most, cutoff=0.5)
    return f"; did you mean {' or '.join(repr(by_lower[name]) for name in near)}?" if near else ""


def too_large(what: str, limit: int) -> InputError:
    return InputError(f"{what} is above the limit of {limit >> 20:,} MB")


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are above the limit of {limit:,}")
