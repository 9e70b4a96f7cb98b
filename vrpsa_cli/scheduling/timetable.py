"""Fits AV routes with fixed walks into the budget, by delays alone.

A sweep moves each route to its best delays, given the others (`placing.py`). Times of
day that stay overloaded gain weight, as in the breakout method (Morris, 1993).

Among equally good delays a route takes the earliest, so the gaps all gather late in the day. Now
and then the day is therefore mirrored, which packs the routes the other way. Project scheduling
knows this as forward-backward improvement.
"""

import math
from collections import Counter
from typing import Any

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import Plan
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.usage import Event, Piece, absence_events
from vrpsa_cli.runtime.arrays import Floats, Indices
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.scheduling.placing import FRONT, Board, Choice, Day, Part, Span, find_clashes, place
from vrpsa_cli.scheduling.shifting import NO_BUFFER, Buffer, Movable

GAIN = 2.0  # of a weight, which starts at 1, for each sweep in which its time is overloaded
MIRROR_RATE = 0.3  # the share of sweeps before which the day is mirrored
HOLDS_PER_CALL = 2_000  # that are placed between looks at the clock


class Timetable:
    def __init__(
        self,
        instance: Instance,
        routes: Plan,
        rng: np.random.Generator,
        clock: Clock,
        buffer: Buffer = NO_BUFFER,
        keep_times: bool = False,
    ) -> None:
        """Places each route once: on an empty board, or among the others at the times they have.

        No step goes on once the `clock` is overdue.
        """
        self.routes = [Movable(instance, route, buffer) for route in routes]
        for route in self.routes:  # or a slow day would find no gap in the controllers' work
            route.stretch_holds(buffer.stretch)
        self.rng, self.clock, self._supply = rng, clock, instance.controllers.supply * (1 + 1e-9)
        self.board = board = _lay_out(instance, self.routes)
        self._state: list[Any] = [board.parts, board.spans, board.routes, board.events]
        self.booked = np.argsort([-len(route.holds) for route in self.routes], kind="stable")
        self.moves, self.least_overload, self._mirrored = 0, math.inf, False
        if keep_times:
            _book_all(self.board, np.concatenate([route.delays for route in self.routes]))
            self.booked = np.arange(len(routes))[::-1].copy()  # a view would compile anew
        self._place(self.booked)

    def _place(self, routes: Indices, drop: bool = False) -> None:
        batch = 1 + HOLDS_PER_CALL * len(self.routes) // (1 + len(self.board.spans))
        for first in range(0, len(routes), batch):
            if self.clock.overdue:
                raise OutOfTime
            place(self.board, routes[first : first + batch], drop)
        self._measure()

    def _measure(self) -> None:
        pieces = self.board.pieces[: find_clashes(self.board, np.ones(1))]
        begins = np.flatnonzero(pieces["rate"][:-1])
        self.overloaded = np.array([pieces["time"][begins], pieces["time"][begins + 1]])
        self.overload = float(np.diff(self.overloaded, axis=0).sum())  # how long it lasts
        if self.overload < self.least_overload:
            self.least_overload = self.overload
            self._best = [part.copy() for part in self._state], self._mirrored

    def improve(self, moves: int, clock: Clock | None = None) -> bool:
        """Makes up to about `moves` moves, until the routes fit. Returns whether they do."""
        weights, last = self.board.weights, self.moves + moves
        if sum(np.diff(self.routes[route].holds).sum() for route in self.booked) > self._supply:
            return False
        while self.overload and self.moves < last and not (clock and clock.expired):
            ends = self.overloaded * len(weights) / self.board.day.horizon
            for first, end in ends.clip(0, len(weights) - 1).astype(int).T.tolist():
                weights[first : end + 1] += GAIN
            if self.rng.random() < MIRROR_RATE:
                self._turn()
            self._place(self.rng.permutation(self.booked))
            self.moves += len(self.booked)
        self._restore_best()
        return not self.overload

    def _turn(self) -> None:
        _mirror(self.board)
        self.booked, self._mirrored = len(self.routes) - 1 - self.booked, not self._mirrored

    def _restore_best(self) -> None:
        state, mirrored = self._best
        if mirrored != self._mirrored:
            self._turn()
        for own, best in zip(self._state, state):
            own[:] = best
        if mirrored:
            self._turn()
        self._measure()

    def clashes(self) -> Counter[int]:
        """For each route that clashes, how long."""
        times = np.add.reduceat(self.board.parts["clash"], self.board.routes[:-1])
        return +Counter({route: times[route] for route in self.booked.tolist()})

    def worst_stops(self) -> list[int]:
        """Of each clashing route, the customer whose legs clash most; double that if off-road."""
        clashes, worst = np.split(self.board.parts["clash"], self.board.routes[1:-1]), []
        for route, _ in self.clashes().most_common():
            own, legs = self.routes[route], clashes[route]
            blame = (legs[:-1] + legs[1:]) * (1 + own.off_road) * np.sign(own.route.stops)
            worst.append(own.route.stops[blame.argmax()])
        return worst

    def drop(self, route: int) -> None:
        self.booked, self.least_overload = self.booked[self.booked != route], math.inf
        self._place(np.array([route]), drop=True)

    def plan(self) -> Plan:
        delays = np.split(self.board.parts["delay"], self.board.routes[1:-1])
        return [self.routes[route].moved(delays[route]) for route in self.booked.tolist()]


def _book_all(board: Board, delays: Floats) -> None:
    """Fills an empty board, with a delay for each part."""
    parts, spans, first = board.parts, board.spans, board.day.events
    parts["delay"] = delays.clip(parts["least"], parts["most"])
    owners = np.repeat(np.arange(len(parts)), 2 * (parts["end"] - parts["first"]))  # [event]
    board.day.events += len(owners)
    new, events = board.events[first : board.day.events], board.events[: board.day.events]
    new["time"] = np.stack([spans["start"], spans["end"]], axis=1).ravel() + parts["delay"][owners]
    new["change"] = np.tile([1, -1], len(spans))
    new["route"] = board.routes.searchsorted(owners, "right") - 1
    events[:] = events[np.argsort(events["time"], kind="stable")]


def _mirror(board: Board) -> None:
    """Turns each time `t` into `horizon - t`, and so reverses every order, that of routes too."""
    parts, spans, horizon = board.parts, board.spans, board.day.horizon
    events = board.events[: board.day.events]
    parts[:], spans[:], events[:] = parts[::-1].copy(), spans[::-1].copy(), events[::-1].copy()
    board.weights[:] = board.weights[::-1]
    parts["delay"], parts["least"], parts["most"] = -parts["delay"], -parts["most"], -parts["least"]
    parts["first"], parts["end"] = len(spans) - parts["end"], len(spans) - parts["first"]
    spans["start"], spans["end"] = horizon - spans["end"], horizon - spans["start"]
    board.routes[:] = len(parts) - board.routes[::-1]
    events["time"], events["change"] = horizon - events["time"], -events["change"]
    events["route"] = np.where(
        events["route"] == NONE, NONE, len(board.routes) - 2 - events["route"]
    )


def _lay_out(instance: Instance, routes: list[Movable]) -> Board:
    day, controllers = Day.one(), instance.controllers
    day.budget, day.horizon, day.blur = controllers.peak, instance.horizon, 1e-11 * instance.horizon
    firsts = np.cumsum([0, *(len(route.least) for route in routes)])
    owners = np.concatenate([first + route.owners for first, route in zip(firsts, routes)])
    parts, spans = Part.array(firsts[-1]), Span.array(len(owners))
    parts["delay"] = parts["least"] = np.concatenate([route.least for route in routes])
    parts["most"] = np.maximum(parts["least"], np.concatenate([route.most for route in routes]))
    parts["spare"] = np.repeat([route.spare for route in routes], np.diff(firsts))
    ends = owners.searchsorted(np.arange(len(parts) + 1))
    parts["first"], parts["end"] = ends[:-1], ends[1:]
    # Holds that just fit between two others must not fail for the blur.
    held = np.concatenate([route.holds for route in routes])
    spans["start"], spans["end"] = held[:, 0], np.maximum(held[:, 0], held[:, 1] - 100 * day.blur)
    absences = absence_events(controllers.absences)
    events = Event.array(2 * len(spans) + len(absences))
    events[: len(absences)], day.events = absences, len(absences)
    weights = np.ones(1 + len(spans) // max(1, controllers.peak))
    pieces = Piece.array(len(events) + len(weights) + 3)
    choices = Choice.array(1 + FRONT * int(np.diff(firsts).max()))
    return Board(day, parts, spans, firsts, events, pieces, weights, choices)
