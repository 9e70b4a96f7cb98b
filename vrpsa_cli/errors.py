"""The error that users see, and the limits past which input is refused."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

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


class SolveError(RuntimeError):
    """A solve that a decision rests on crashed or hung, and did so again."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence ending that names what was probably meant, or nothing.

    It offers only other spellings. A name that merely looks alike may mean something else.
    """
    likeness = {name: _likeness(word, name) for name in known if _spells(word, name)}
    return did_you_mean([name for name in likeness if likeness[name] == max(likeness.values())][:3])


def did_you_mean(names: list[str]) -> str:
    return f"; did you mean {' or '.join(map(repr, names))}?" if names else ""


def _spells(given: str, name: str) -> bool:
    """Whether each given word is one of the name's, give or take a slip of the pen."""
    typed, meant = (re.findall(r"[^\W_]+", text.lower()[:100]) for text in (given, name))
    if "".join(typed) == "".join(meant):
        return True
    return bool(typed) and all(any(_likeness(a, b) >= 0.75 for b in meant) for a in typed)


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one.lower()[:100], other.lower()[:100]).ratio()


def too_large(what: str, limit: int) -> InputError:
    return InputError(f"{what} is above the limit of {limit >> 20:,} MB")


def require_within(count: int, limit: int, what: str) -> None:
    """The message leaves the count out, since readers stop counting soon after the limit."""
    if count > limit:
        raise InputError(f"the number of {what} is above the limit of {limit:,}")
