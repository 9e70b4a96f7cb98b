"""Gives one route the delays at which its holds least overlap the periods with no controller free.

That is a dynamic programme over the route's parts, whose delays never fall. Each part has a *front*
of delays, each of which is cheaper than all earlier ones. Times are not rounded: a part only tries
the delays at which a hold just clears a blocked period, or at which the part before gets cheaper.
"""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.routing.usage import Event, Piece, find_blocked, piece_at
from vrpsa_cli.runtime.arrays import Floats, Indices, Record, Records
from vrpsa_cli.runtime.draws import uniform
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel

FRONT = 24  # the most delays that are kept for each part


class Part(Record):
    """A part of a route that moves in one piece."""

    delay: float
    least: float
    most: float
    spare: float  # by how much the delays of its route may differ
    clash: float  # the time for which it holds a controller above the budget
    first: int  # its holds, in `Board.spans`
    end: int


class Span(Record):
    """A hold, at no delay."""

    start: float
    end: float
    piece: int  # the one in which it started at the latest delay that was tried


class Choice(Record):
    """One delay of a front."""

    delay: float
    cost: float  # of this part and those before it
    before: int  # the choice for the part before


class Day(Record):
    budget: int
    horizon: float
    blur: float  # by which a hold stays clear of a blocked period, so that rounding cannot matter
    events: int  # how many of `Board.events` are in use
    random: int  # the generator's state


class Board(NamedTuple):
    day: Day
    parts: Records[Part]
    spans: Records[Span]
    routes: Indices  # route `r` has the parts `routes[r]` to `routes[r + 1]`
    events: Records[Event]  # of the booked holds and the absent controllers, sorted by time
    pieces: Records[Piece]
    weights: Floats  # of overlap, in each equal part of the horizon
    choices: Records[Choice]


@inner
def _unbook(board: Board, route: int) -> None:
    events, kept = board.events, 0
    for at in range(board.day.events):
        if events[at].route != route:
            events[kept] = events[at]
            kept += 1
    board.day.events = kept


@inner
def _book(board: Board, route: int) -> None:
    """Merges a route's holds into the events, from the back. Its own holds never count twice."""
    parts, events = board.parts[board.routes[route] : board.routes[route + 1]], board.events
    old = board.day.events - 1
    board.day.events += 2 * (parts[len(parts) - 1].end - parts[0].first)
    write, time = board.day.events - 1, np.inf
    for at in range(len(parts) - 1, -1, -1):
        for end in range(2 * parts[at].end - 1, 2 * parts[at].first - 1, -1):
            span = board.spans[end // 2]
            time = min(time, parts[at].delay + (span.end if end % 2 else span.start))
            while old >= 0 and events[old].time > time:
                events[write] = events[old]
                old, write = old - 1, write - 1
            event = events[write]
            event.time, event.change, event.route = time, -1 if end % 2 else 1, route
            write -= 1


@inner
def _overlap(board: Board, part: Part, delay: float, limit: float) -> tuple[float, float]:
    """The weighted time for which a part is blocked, summed until it reaches `limit`.

    Also returns the next delay at which one of the summed holds clears a blocked period. The delay
    must not fall between calls, unless `_rewind` comes between.
    """
    pieces, cost, clear = board.pieces, 0.0, np.inf
    for hold in range(part.first, part.end):
        span = board.spans[hold]
        start, end, at = span.start + delay, span.end + delay, span.piece
        while pieces[at + 1].time <= start:
            at += 1
        span.piece = at
        while pieces[at].time < end:
            if pieces[at].rate:
                until = pieces[at + 1].time
                overlap = min(end, until) - max(start, pieces[at].time)
                cost += pieces[at].rate * overlap
                clear = min(clear, until - span.start + board.day.blur)
            at += 1
        if cost >= limit:
            break
    return cost, clear


@inner
def _rewind(board: Board, pieces: int, part: Part, delay: float) -> None:
    for hold in range(part.first, part.end):
        board.spans[hold].piece = piece_at(board.pieces[:pieces], board.spans[hold].start + delay)


@inline
def _frame(day: Day, first: Part, last: Part) -> tuple[float, float]:
    """Bounds on all delays of a route whose hours are limited: around its own, or anywhere."""
    if first.spare >= last.most - first.least:
        return -np.inf, np.inf
    low, high = last.delay - first.spare, first.delay
    if uniform(day) < 0.5:
        low, high = first.least, min(first.most, last.most - first.spare)
    start = low + uniform(day) * (high - low)
    return start, start + first.spare


@inline
def _choose_delays(board: Board, pieces: int, route: int) -> None:
    """Among equally cheap delays, the earliest win. The route never ends up worse than it is."""
    parts, choices = board.parts[board.routes[route] : board.routes[route + 1]], board.choices
    known = board.day.blur
    for at in range(len(parts)):
        _rewind(board, pieces, parts[at], parts[at].delay)
        known += _overlap(board, parts[at], parts[at].delay, np.inf)[0]
    choices[0].delay, choices[0].cost = -np.inf, 0.0
    least, most = _frame(board.day, parts[0], parts[len(parts) - 1])
    first, end = 0, 1  # the front of the part before
    for at in range(len(parts)):
        part, before, made, best = parts[at], first, end, known
        delay, latest = max(part.least, least, choices[before].delay), min(part.most, most)
        _rewind(board, pieces, part, delay)
        while best > choices[end - 1].cost:
            while before + 1 < end and choices[before + 1].delay <= delay:
                before += 1
            cost, later = _overlap(board, part, delay, best - choices[before].cost)
            if (cost := cost + choices[before].cost) < best:
                made = min(made + 1, end + FRONT)
                choice, best = choices[made - 1], cost
                choice.delay, choice.cost, choice.before = delay, cost, before
            if delay >= latest:
                break
            later = min(later, part.delay if part.delay > delay else latest, latest)
            delay = min(later, choices[before + 1].delay) if before + 1 < end else later
        if made == end:  # a full front or the frame has lost the route's own delays
            return
        first, end = end, made
    chosen = end - 1
    for at in range(len(parts) - 1, -1, -1):
        parts[at].delay, chosen = choices[chosen].delay, choices[chosen].before


@kernel
def place(board: Board, routes: Indices, drop: bool) -> None:
    """Books each route anew at its cheapest delays; with `drop`, only takes them off the board."""
    day = board.day
    for route in routes:
        _unbook(board, route)
        if not drop:
            events = board.events[: day.events]
            pieces = find_blocked(events, day.budget, board.weights, day.horizon, board.pieces)[0]
            _choose_delays(board, int64(pieces), route)
            _book(board, route)


@kernel
def find_clashes(board: Board, even: Floats) -> int:
    """Sets each part's clash. Returns the number of pieces, which now tell when there is overload.

    `even` is a single weight of 1.
    """
    day = board.day
    pieces = find_blocked(
        board.events[: day.events], day.budget + 1, even, day.horizon, board.pieces
    )[0]
    for at in range(len(board.parts)):
        part = board.parts[at]
        _rewind(board, int64(pieces), part, part.delay)
        part.clash = _overlap(board, part, part.delay, np.inf)[0]
    return pieces
