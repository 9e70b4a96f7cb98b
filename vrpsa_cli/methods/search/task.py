"""What an engine of the search is asked to do."""

from collections.abc import Callable
from typing import NamedTuple

from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock


class Task(NamedTuple):
    start: list[Tour]  # they may break rules, and lack customers
    heat: float  # the factor on the first temperature; below 1, the search stays near the start
    clock: Clock
    iterations: int | None  # for each thread
    show: Callable[[float], None]  # takes the share of the work that is done
