"""Turns tours into routes that keep the budget: by delays, and failing that by shedding stops."""

import math

import numpy as np

from vrpsa_cli.methods.search.params import PRICED_SEARCH as PARAMS
from vrpsa_cli.methods.search.task import Length
from vrpsa_cli.problem.instance import AV, RELOAD
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, controller_time, fits
from vrpsa_cli.routing.legs import COMPLETE, ONE_PATH, TWO_PATHS
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.scheduling.shifting import Buffer, Movable
from vrpsa_cli.scheduling.timetable import Timetable


class Schedule:
    """The AVs' routes, each with its walk and its times, and what they have given up."""

    def __init__(
        self, planner: Planner, tours: list[Tour], rng: np.random.Generator, buffer: Buffer
    ) -> None:
        self.planner, self.instance, self.rng, self.buffer = planner, planner.instance, rng, buffer
        routes = [trace(planner, tour) for tour in tours]
        self.routes: Plan = list(filter(None, routes))
        self.dropped = [tour for tour, route in zip(tours, routes) if not route]  # as a whole
        self.shed: list[int] = []  # single customers
        self.hold = controller_time(self.instance, self.routes)
        self.seconds, self.moves = 0.0, 0  # spent on shifting
        self._table: Timetable | None = None  # there is none while the routes fit as they are
        self._lay_out(keep_times=False)

    @property
    def overload(self) -> float:
        """The time for which the routes need too many controllers."""
        return self._table.overload if self._table else 0.0

    @property
    def overloaded(self) -> Floats:
        """`[start or end, span]`: when they do."""
        return self._table.overloaded if self._table else np.zeros((2, 0))

    def _lay_out(self, keep_times: bool) -> None:
        self._table = None
        if not fits(self.instance, self.routes):
            self._table = Timetable(
                self.instance, self.routes, self.rng, self.planner.clock, self.buffer, keep_times
            )

    def shift(self, length: Length) -> float:
        """Delays the routes until they fit. Returns the share of the length that is left."""
        (clock, moves), table = length, self._table
        if not table or not table.overload:
            return 1.0
        table.improve(2**60 if moves is None else moves, clock)
        self.seconds, self.moves = self.seconds + clock.elapsed, self.moves + table.moves
        spent = table.moves / moves if moves else clock.elapsed / (clock.seconds or 1.0)
        return 0.0 if table.overload else max(0.0, 1 - spent)

    def fit(self, length: Length) -> Plan:
        """Takes out what clashes most, and shifts the rest for this length in all, until it fits.

        A customer frees about the hold of one leg. Where that is far too little, where routes move
        in one piece, or when the length is spent, whole routes go.
        """
        (clock, moves), parts = length, PARAMS.shedding_rounds
        typical = self.hold / (sum(len(route.stops) for route in self.routes) or 1)
        rounds = parts if self.instance.waiting and moves != 0 else 0
        while (table := self._table) and table.overload:
            if table.overload < typical * rounds * len(self.routes) and not clock.expired:
                self.routes, rounds = table.plan(), rounds - 1
                for stop in table.worst_stops()[: math.ceil(table.overload / typical)]:
                    self._shed(stop)
                self._lay_out(keep_times=True)
            else:
                worst = table.clashes().most_common(1)[0][0]
                self.dropped.append(Tour(AV, table.routes[worst].route.stops))
                table.drop(worst)
            if self.overload < typical * len(self.routes):  # with more, shifting will not do
                self.shift(Length(clock.share(3 / parts), moves and 1 + moves // parts))
        return self._table.plan() if self._table else self.routes

    def _shed(self, stop: int) -> None:
        """The other legs keep their times, or the route would clash anew all day."""
        route = self.routes.pop(next(n for n, own in enumerate(self.routes) if stop in own.stops))
        calls = _calls_without(route.stops, stop)
        rest = Tour(AV, [route.stops[at] for at in calls])
        self.shed.append(stop)
        if rest.stops and (shorter := trace(self.planner, rest)):
            old, new = (Movable(self.instance, each, self.buffer) for each in (route, shorter))
            self.routes.append(new.moved_like(old, calls))
        elif rest.stops:
            self.dropped.append(rest)


def _calls_without(stops: list[int], stop: int) -> list[int]:
    """The positions of the others. A trip that is left empty goes too, with one reload."""
    at, padded = stops.index(stop), [*stops, RELOAD]
    reload = at - 1 if at else 1
    gone = {at, reload} if padded[at - 1] == padded[at + 1] == RELOAD else {at}
    return [call for call in range(len(stops)) if call not in gone]


def trace(planner: Planner, tour: Tour) -> TimedRoute | None:
    """Legs get more than their cheapest path only if the tour cannot do without.

    Detours avoid the hours with nobody on duty only if all stops are on AV-enabled roads.
    """
    instance, network = planner.instance, planner.instance.network
    off_duty, nodes = instance.controllers.blocked([]), instance.stops[tour.stops]
    detours = [COMPLETE] if np.isin(nodes, network.head[network.av_enabled]).all() else []
    for detail in (ONE_PATH, TWO_PATHS, *detours) if off_duty else ():
        if route := planner.route(tour, off_duty, detail):
            return route
    return planner.simple_route(tour, [])
