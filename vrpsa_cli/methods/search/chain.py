"""One annealing chain: owns the kernels' arrays, and moves plans in and out of them."""

from functools import cache

import numpy as np

from vrpsa_cli.methods.search.anneal import anneal, decide
from vrpsa_cli.methods.search.evaluate import Search
from vrpsa_cli.methods.search.recreate import recreate
from vrpsa_cli.methods.search.state import (
    Draft,
    Problem,
    Route,
    Rules,
    Solution,
    State,
    Totals,
    refresh_all,
)
from vrpsa_cli.problem.instance import AV, HDV, KINDS
from vrpsa_cli.problem.plan import Plan, Tour
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.legs import TINY
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.usage import Event, Moment, Piece, blocked_pieces
from vrpsa_cli.routing.warm_up import prepare_timing, tiny_planner
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.jit import compile_once

NEIGHBOURS = 200
BEAM = 6  # of route timing; tiny instances get 32 times as much
WORK_PER_CALL = 300_000  # about 10 ms
MOMENTS = 2_000_000  # room for the schedules of one solution


def make_problem(planner: Planner) -> Problem:
    instance, tables = planner.instance, planner.tables
    near = np.zeros((len(instance.stops), min(NEIGHBOURS, len(instance.customers))), np.int32)
    for stop in range(1, len(instance.stops)):
        if planner.clock.overdue:
            raise OutOfTime
        between = tables.cost[HDV, stop, 1:] + tables.cost[HDV, 1:, stop]
        between[stop - 1] = -1.0
        near[stop] = np.argsort(between, kind="stable")[:NEIGHBOURS] + 1
    rules = Rules.one()
    rules.max_load, rules.horizon, rules.budget = (
        instance.max_load,
        instance.horizon,
        instance.budget,
    )
    rules.rate = planner.rate
    rules.load_rate = float((tables.cost[HDV, 0].mean() or 1.0) / (instance.demands.mean() or 1.0))
    return Problem(
        rules,
        **{name: _finite(matrix) for name, matrix in tables._asdict().items()},
        demand=instance.demands,
        near=near,
        fleet=np.array(instance.fleet, dtype=np.int64),
        fixed=np.array(instance.fixed_cost, dtype=np.float64),
    )


def _finite(matrix: Floats) -> Floats:
    """With no controllers some AV legs do not exist. A huge value keeps sums from becoming NaN."""
    missing = np.isinf(matrix)
    if not missing.any():
        return matrix
    return np.where(missing, 1e6 * (1 + matrix[~missing].max()), matrix)


def _allocate(problem: Problem, planner: Planner) -> Search:
    instance = planner.instance
    size = len(instance.customers)
    slots, longest = min(size, sum(instance.fleet)), min(size, 2 * instance.most_stops() + 2)
    moments = min(max(MOMENTS // slots, 1000), 200 * (longest + 1) + 2 * len(instance.network.ids))
    candidate, current, best = (
        Solution(
            totals=Totals.one(),
            routes=Route.array(slots),
            stops=np.zeros((slots, longest), np.int32),
            schedules=Moment.table(slots, moments),
            events=Event.array(slots * moments + 1),
        )
        for _ in range(3)
    )
    best.totals.cost = np.inf
    draft = Draft(
        state=State.one(),
        routes=candidate.routes,
        stops=candidate.stops,
        route_of=np.zeros(size + 1, np.int32),
        touched=np.zeros(size + 1, np.int32),
        removed=np.zeros(size + 1, np.int32),
        keys=np.zeros(size + 1),
        used=np.zeros(len(KINDS), np.int64),
    )
    pieces, trial = Piece.array(slots * moments + 3), Moment.array(moments)
    return Search(
        problem, draft, candidate, current, best, planner.legs, planner.timer, pieces, trial
    )


class Chain:
    def __init__(self, problem: Problem, planner: Planner, seeds: list[int]) -> None:
        planner.be_lazy()
        self.planner, self.search = planner, _allocate(problem, planner)
        self.state = self.search.draft.state
        self.state.random = int(np.random.default_rng(seeds).integers(2**62))
        self.state.load_price = problem.rules.load_rate
        self.state.late_price = self.state.overload_price = 2 * planner.rate
        self._beam = BEAM if len(planner.instance.stops) > TINY else 32 * BEAM

    @property
    def best_cost(self) -> float:
        return float(self.search.best.totals.cost)

    @property
    def iteration(self) -> int:
        return int(self.state.iteration)

    def start_greedily(self, clock: Clock) -> bool:
        """Starts from greedy insertion in a random order. Returns whether that gave a solution."""
        draft, size = self.search.draft, len(self.planner.instance.customers)
        self._set_routes([])
        draft.removed[:size] = np.arange(1, size + 1)
        self.state.removed = size
        placed = recreate(self.search.problem, draft, False)
        return placed and self.start_from(_tours(self.search.candidate), clock)

    def start_from(self, tours: list[Tour], clock: Clock) -> bool:
        """Makes the tours the current solution, valid or not. Returns whether they were timed."""
        for tour in tours:  # makes the legs route by route, so that the clock is heard
            if clock.expired:
                return False
            self.planner.time(tour, blocked_pieces([]), 1.0)
        self._set_routes(tours)
        self.search.timer.query.beam = self._beam
        return decide(self.search, np.inf)

    def _set_routes(self, tours: list[Tour]) -> None:
        """Fills the draft with the tours, as routes that are still to be timed."""
        problem, draft = self.search.problem, self.search.draft
        draft.routes[:], draft.route_of[:], draft.used[:] = 0, NONE, 0
        for index, (kind, stops) in enumerate(tours):
            route = draft.routes[index]
            route.kind, route.length, route.touched = kind, len(stops), True
            draft.stops[index, : len(stops)] = stops
            draft.route_of[stops], draft.touched[index] = index, index
            draft.used[kind] += 1
        self.state.touched = len(tours)
        refresh_all(problem, draft)

    def advance(self, iterations: int) -> None:
        """Runs for a few milliseconds, and at most until the chain has made `iterations`."""
        self.search.timer.query.beam = self._beam
        anneal(self.search, iterations, WORK_PER_CALL)

    def rewind(self) -> None:
        """Goes back to the best valid solution, if there is one."""
        best, draft = self.search.best, self.search.draft
        if self.best_cost == np.inf:
            return
        for solution in (self.search.current, self.search.candidate):
            _copy(best, solution)
        draft.used[:] = 0
        for index in np.flatnonzero(best.routes["length"]).tolist():
            route = best.routes[index]
            draft.route_of[best.stops[index, : route.length]] = index
            draft.used[route.kind] += 1

    def best_plan(self) -> Plan | None:
        """The best valid plan, with its first AV leaving at 0."""
        best = self.search.best
        used = np.flatnonzero(best.routes["length"]).tolist()
        plan = [
            self.planner.decode(tour, best.schedules[index][: best.routes[index].moments])
            for index, tour in zip(used, _tours(best))
        ]
        first = min((trip.times[0] for trip in plan if trip.kind == AV), default=0.0)
        return [t._replace(times=t.times - first) if t.kind == AV else t for t in plan] or None


def _copy(source: Solution, target: Solution) -> None:
    for field in Totals.__annotations__:
        setattr(target.totals, field, getattr(source.totals, field))
    target.routes[:], target.stops[:] = source.routes, source.stops
    target.events[: source.totals.events] = source.events[: source.totals.events]
    for index, moments in enumerate(source.routes["moments"].tolist()):
        target.schedules[index][:moments] = source.schedules[index][:moments]


def _tours(solution: Solution) -> list[Tour]:
    routes = zip(solution.routes["kind"].tolist(), solution.routes["length"], solution.stops)
    return [Tour(kind, stops[:length].tolist()) for kind, length, stops in routes if length]


@cache
def prepare_search() -> None:
    def exercise() -> None:
        planner = tiny_planner()
        chain = Chain(make_problem(planner), planner, [0])
        chain.start_greedily(planner.clock)
        chain.advance(1)

    prepare_timing()
    compile_once("search", [anneal, recreate, refresh_all], exercise)
