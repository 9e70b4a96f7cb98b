"""Whole-fleet scheduling on a fine grid of slots: shifts routes until they keep the budget.

A move gives one route the delays of least weighted overload, over all of them at once. Slots that
stay overloaded gain weight. Holds are rounded outwards, so a schedule that fits the slots is valid.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.runtime.arrays import Indices, Int32, Record, Records
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel


class Part(Record):
    """A part of a route that moves in one piece. Its delay counts from its earliest time."""

    delay: Int32
    most: Int32
    slack: Int32  # by how much the part before it may have a greater delay
    first: Int32  # its holds, in `Board.spans`
    end: Int32


class SlotSpan(Record):
    """The slots that a hold touches at no delay."""

    start: Int32
    end: Int32


class Board(NamedTuple):
    parts: Records[Part]
    spans: Records[SlotSpan]
    routes: Indices  # route `t` has the parts `routes[t]` to `routes[t + 1]`
    usage: Indices  # [slot]: controllers in use
    weights: Indices  # [slot]
    totals: Indices  # [slot]: the weight of the slots before it in which no controller is free
    least: Indices  # [part of one route, delay]: the least cost up to that part and that delay
    budget: int


@kernel
def book(board: Board, route: int, change: int) -> int:
    """Adds `change` to the usage in the route's slots. Returns how many of them were overloaded."""
    reached = overloaded = 0
    for at in range(board.routes[route], board.routes[route + 1]):
        part = board.parts[at]
        for hold in range(part.first, part.end):
            span = board.spans[hold]
            for slot in range(max(reached, span.start + part.delay), span.end + part.delay):
                overloaded += board.usage[slot] > board.budget
                board.usage[slot] += change
            reached = span.end + part.delay
    return overloaded


@inline
def _cost(board: Board, part: Part, delay: int, cost: int, limit: int) -> int:
    """Adds the weight of the blocked slots that a part would take, until that reaches `limit`."""
    for hold in range(part.first, part.end):
        if cost >= limit:
            break
        span = board.spans[hold]
        cost += (
            board.totals[np.uint32(span.end + delay)] - board.totals[np.uint32(span.start + delay)]
        )
    return cost


@inner
def _choose_delays(board: Board, route: int) -> None:
    """Gives a route that is not booked its cheapest delays; among equals, the earliest."""
    parts, least = board.parts[board.routes[route] : board.routes[route + 1]], board.least
    known = int64(0)
    for at in range(len(parts)):
        known = _cost(board, parts[at], int64(parts[at].delay), known, int64(2**62))
    for at in range(len(parts)):
        part, best = parts[at], known + 1
        for delay in range(part.most + 1):
            before = int64(least[at - 1, min(delay + part.slack, parts[at - 1].most)] if at else 0)
            best = min(best, _cost(board, part, delay, before, best))
            least[at, delay] = best
    delay = int64(parts[len(parts) - 1].most)
    for at in range(len(parts) - 1, -1, -1):
        delay = min(delay, parts[at].most)
        while delay and least[at, delay - 1] == least[at, delay]:
            delay -= 1
        parts[at].delay = delay
        delay += parts[at].slack


@kernel
def place(board: Board, route: int) -> None:
    """Books a route at its cheapest delays."""
    total = 0
    for slot in range(len(board.usage)):
        board.totals[slot] = total
        total += board.weights[slot] * (board.usage[slot] >= board.budget)
    _choose_delays(board, route)
    book(board, route, int64(1))
