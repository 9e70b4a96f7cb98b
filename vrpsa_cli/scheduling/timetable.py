"""Fits AV routes with fixed walks into the budget, by delays alone. `slots.py` has the method."""

import math
from collections import Counter

import numpy as np

from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.plan import Plan
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.scheduling.shifting import Movable
from vrpsa_cli.scheduling.slots import Board, Part, SlotSpan, book, place

SLOTS = 8_000, 64_000  # in the horizon: the fewest and the most
SLOTS_PER_HOLD = 150  # of one controller; rounding costs each hold about one
BASE_WEIGHT, GAIN = 10, 100  # of a slot, and for each sweep in which it stays overloaded
DECAY_RATE = 0.03  # the share of sweeps after which gained weights are halved
CALM_RATE = 0.1  # how often a route moves although it has no overload


def usable_share(controllers: int) -> float:
    """A first guess at the share of the controllers' time that delays alone can put to use.

    As in any queue, the idle share falls with the root of the number of servers.
    """
    return 1 - 0.62 / math.sqrt(max(1, controllers))


class Timetable:
    def __init__(self, instance: Instance, routes: Plan, rng: np.random.Generator) -> None:
        self.routes, self.rng = [Movable(instance, route) for route in routes], rng
        holds = sum(len(route.holds) for route in self.routes)
        slots = int(np.clip(SLOTS_PER_HOLD * holds / instance.controllers.peak, *SLOTS))
        self.slot = (instance.horizon + instance.handover) / slots
        self.board = self._lay_out(instance, slots)
        self.booked = sorted(range(len(routes)), key=lambda t: -len(self.routes[t].holds))
        self.moves = 0
        for route in self.booked:
            place(self.board, route)
        self.least_overload = self.overload

    def _lay_out(self, instance: Instance, slots: int) -> Board:
        sizes = [len(route.least) for route in self.routes]
        firsts = np.cumsum([0, *sizes])
        parts, spans = (
            Part.array(firsts[-1]),
            SlotSpan.array(sum(len(t.holds) for t in self.routes)),
        )
        made = 0
        for first, route in zip(firsts, self.routes):
            own, held = (
                parts[first : first + len(route.least)],
                spans[made : made + len(route.holds)],
            )
            own["most"] = np.maximum(0, route.most - route.least) / self.slot
            own["slack"] = np.diff(route.least, prepend=0.0) / self.slot
            ends = made + route.owners.searchsorted(np.arange(len(own) + 1))
            own["first"], own["end"] = ends[:-1], ends[1:]
            times = (route.holds + route.least[route.owners, None] + instance.handover) / self.slot
            held["start"], held["end"] = np.floor(times[:, 0].clip(0)), np.ceil(times[:, 1])
            made += len(held)
        usage, weights, totals = np.zeros((3, slots + 3), np.int64)
        for start, end, count in instance.controllers.periods:  # those off duty count as in use
            first = math.floor((start + instance.handover) / self.slot) if start else 0
            absent = usage[first : math.ceil((end + instance.handover) / self.slot)]
            np.maximum(absent, instance.controllers.peak - count, out=absent)
        least = np.zeros((max(sizes, default=0), slots + 1), np.int64)
        return Board(
            parts,
            spans,
            firsts,
            usage,
            weights + BASE_WEIGHT,
            totals,
            least,
            instance.controllers.peak,
        )

    @property
    def overload(self) -> float:
        """The controller time above the budget."""
        return float(np.maximum(0, self.board.usage - self.board.budget).sum() * self.slot)

    def improve(self, moves: int, clock: Clock | None = None) -> bool:
        """Makes up to about `moves` moves, until the routes fit. Returns whether they do."""
        board, last = self.board, self.moves + moves
        while (over := board.usage > board.budget).any():
            self.least_overload = min(self.least_overload, self.overload)
            if self.moves >= last or (clock and clock.expired):
                return False
            board.weights[over] += GAIN
            if self.rng.random() < DECAY_RATE:
                board.weights[:] = (board.weights + BASE_WEIGHT) // 2
            for route in self.rng.permutation(self.booked).tolist():
                if book(board, route, 0) or self.rng.random() < CALM_RATE:
                    book(board, route, -1)
                    place(board, route)
                    self.moves += 1
        return True

    def clashes(self) -> Counter[int]:
        """The number of overloaded slots in each route that has any."""
        return +Counter({route: book(self.board, route, 0) for route in self.booked})

    def drop(self, route: int) -> None:
        book(self.board, route, -1)
        self.booked.remove(route)

    def plan(self) -> Plan:
        delays = np.split(self.board.parts["delay"] * self.slot, self.board.routes[1:-1])
        return [self.routes[t].moved(self.routes[t].least + delays[t]) for t in self.booked]
