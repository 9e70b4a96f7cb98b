"""Random numbers in kernels, which cannot use NumPy's generators."""

from typing import Protocol

from vrpsa_cli.runtime.jit import inline


class Stream(Protocol):
    """Any record that holds a generator's state."""

    random: int


@inline
def uniform(stream: Stream) -> float:
    """A number in (0, 1), from the top 40 bits of Knuth's 64-bit linear congruential generator."""
    stream.random = stream.random * 6364136223846793005 + 1442695040888963407
    return (((stream.random >> 24) & 0xFFFFFFFFFF) + 0.5) / 2.0**40


@inline
def random_index(stream: Stream, count: int) -> int:
    """A whole number from 0 to `count - 1`."""
    return int(uniform(stream) * count)
