"""Fits AV trips with fixed walks into the budget, by delays alone. `slots.py` has the method."""

from collections import Counter

import numpy as np

from vrpsa_cli.methods.search.slots import Board, Part, Span, book, place
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import Plan
from vrpsa_cli.problem.shifting import Movable
from vrpsa_cli.runtime.clock import Clock

SLOTS = 8_000, 64_000  # in the horizon: the fewest and the most
SLOTS_PER_HOLD = 150  # of one controller; rounding costs each hold about one
BASE_WEIGHT, GAIN = 10, 100  # of a slot, and for each sweep in which it stays overloaded
DECAY_RATE = 0.03  # the share of sweeps after which gained weights are halved
CALM_RATE = 0.1  # how often a trip moves although it has no overload


class Timetable:
    def __init__(self, instance: Instance, trips: Plan, rng: np.random.Generator) -> None:
        self.trips, self.rng = [Movable(instance, trip) for trip in trips], rng
        holds = sum(len(trip.holds) for trip in self.trips)
        slots = int(np.clip(SLOTS_PER_HOLD * holds / instance.budget, *SLOTS))
        self.slot = (instance.horizon + instance.handover) / slots
        self.board = self._lay_out(instance, slots)
        self.booked = sorted(range(len(trips)), key=lambda t: -len(self.trips[t].holds))
        self.moves = 0
        for trip in self.booked:
            place(self.board, trip)
        self.least_overload = self.overload

    def _lay_out(self, instance: Instance, slots: int) -> Board:
        sizes = [len(trip.least) for trip in self.trips]
        firsts = np.cumsum([0, *sizes])
        parts, spans = Part.array(firsts[-1]), Span.array(sum(len(t.holds) for t in self.trips))
        made = 0
        for first, trip in zip(firsts, self.trips):
            own, held = parts[first : first + len(trip.least)], spans[made : made + len(trip.holds)]
            own["most"] = np.maximum(0, trip.most - trip.least) / self.slot
            own["slack"] = np.diff(trip.least, prepend=0.0) / self.slot
            ends = made + trip.owners.searchsorted(np.arange(len(own) + 1))
            own["first"], own["end"] = ends[:-1], ends[1:]
            times = (trip.holds + trip.least[trip.owners, None] + instance.handover) / self.slot
            held["start"], held["end"] = np.floor(times[:, 0].clip(0)), np.ceil(times[:, 1])
            made += len(held)
        usage, weights, totals = np.zeros((3, slots + 3), np.int64)
        least = np.zeros((max(sizes, default=0), slots + 1), np.int64)
        return Board(
            parts, spans, firsts, usage, weights + BASE_WEIGHT, totals, least, instance.budget
        )

    @property
    def overload(self) -> float:
        """The controller time above the budget."""
        return float(np.maximum(0, self.board.usage - self.board.budget).sum() * self.slot)

    def improve(self, moves: int, clock: Clock | None = None) -> bool:
        """Moves trips until they fit, or about `moves` have been made. Returns whether they fit."""
        board, last = self.board, self.moves + moves
        while (over := board.usage > board.budget).any():
            self.least_overload = min(self.least_overload, self.overload)
            if self.moves >= last or (clock and clock.expired):
                return False
            board.weights[over] += GAIN
            if self.rng.random() < DECAY_RATE:
                board.weights[:] = (board.weights + BASE_WEIGHT) // 2
            for trip in self.rng.permutation(self.booked).tolist():
                if book(board, trip, 0) or self.rng.random() < CALM_RATE:
                    book(board, trip, -1)
                    place(board, trip)
                    self.moves += 1
        return True

    def clashes(self) -> Counter[int]:
        """The number of overloaded slots in each trip that has any."""
        return +Counter({trip: book(self.board, trip, 0) for trip in self.booked})

    def drop(self, trip: int) -> None:
        book(self.board, trip, -1)
        self.booked.remove(trip)

    def plan(self) -> Plan:
        delays = np.split(self.board.parts["delay"] * self.slot, self.board.trips[1:-1])
        return [self.trips[t].moved(self.trips[t].least + delays[t]) for t in self.booked]
