"""One annealing chain: owns the kernel's arrays, and moves plans in and out of them."""

import numpy as np

from vrpsa_cli.kernels import state
from vrpsa_cli.kernels.anneal import Search, anneal
from vrpsa_cli.kernels.legs import TINY
from vrpsa_cli.kernels.profile import EVENT, MOMENT, PIECE, blocked_pieces
from vrpsa_cli.kernels.state import Draft, Problem, Solution
from vrpsa_cli.methods.planner import Planner
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import AV, HDV, KINDS, Array
from vrpsa_cli.problem.plan import Plan, Tour
from vrpsa_cli.runtime.clock import Clock, OutOfTime

NEIGHBOURS = 200
BEAM = 6
WORK_PER_CALL = 300_000  # about 10 ms
MOMENTS = 2_000_000  # room for the schedules of one solution


def make_problem(run: Run) -> Problem:
    instance, tables = run.instance, run.tables
    near = np.zeros((len(instance.stops), min(NEIGHBOURS, len(instance.customers))), np.int32)
    for stop in run.customers:
        if run.clock.overdue:
            raise OutOfTime
        between = tables.cost[HDV, stop, 1:] + tables.cost[HDV, 1:, stop]
        between[stop - 1] = -1.0
        near[stop] = np.argsort(between, kind="stable")[:NEIGHBOURS] + 1
    rules = np.zeros(1, state.RULES)
    per_load = (tables.cost[HDV, 0].mean() or 1.0) / (instance.demands.mean() or 1.0)
    rules[0] = instance.max_load, instance.horizon, run.planner.rate, per_load, instance.budget
    return Problem(
        rules,
        **{name: _finite(matrix) for name, matrix in tables._asdict().items()},
        demand=instance.demands,
        near=near,
        fleet=np.array(instance.fleet, dtype=np.int64),
        fixed=np.array(instance.fixed_cost, dtype=np.float64),
    )


def _finite(matrix: Array) -> Array:
    """With no controllers some AV legs do not exist. A huge value keeps sums from becoming NaN."""
    missing = np.isinf(matrix)
    return (
        np.where(missing, 1e6 * (1 + matrix[~missing].max()), matrix) if missing.any() else matrix
    )


class Chain:
    def __init__(self, run: Run, problem: Problem, planner: Planner, number: int) -> None:
        instance, self.planner = run.instance, planner
        size = len(instance.customers)
        slots, longest = min(size, sum(instance.fleet)), min(size, 2 * instance.most_stops() + 2)
        moments = min(
            max(MOMENTS // slots, 1000), 200 * (longest + 1) + 2 * len(instance.network.ids)
        )

        def solution() -> Solution:
            return Solution(
                np.zeros(1, state.TOTALS),
                np.zeros(slots, state.ROUTE),
                np.zeros((slots, longest), np.int32),
                np.zeros((slots, moments), MOMENT),
                np.zeros(slots * moments + 1, EVENT),
            )

        candidate = solution()
        route_of, touched, removed = (np.zeros(size + 1, np.int32) for _ in range(3))
        draft = Draft(
            np.zeros(1, state.CHAIN),
            candidate.routes,
            candidate.stops,
            route_of,
            touched,
            removed,
            np.zeros(size + 1),
            np.zeros(2, np.int64),
        )
        buffers = np.zeros(slots * moments + 3, PIECE), np.zeros(moments, MOMENT)
        planner.be_lazy()
        self.search = Search(
            problem,
            draft,
            candidate,
            solution(),
            solution(),
            planner.legs,
            planner.timer,
            *buffers,
        )
        self.search.best.totals["cost"] = np.inf
        self.state = draft.chain[0]
        seeds = [run.options.seed, number, len(run.stages)]  # a later search gets a new stream
        self.state["random"] = np.random.default_rng(seeds).integers(2**62)
        self.state["load_price"] = problem.rules["load_rate"][0]
        self.state["late_price"] = self.state["overload_price"] = 2 * planner.rate

    @property
    def best_cost(self) -> float:
        return float(self.search.best.totals["cost"][0])

    @property
    def iteration(self) -> int:
        return int(self.state["iteration"])

    def load(self, tours: list[Tour] | None, clock: Clock) -> bool:
        """Starts from the tours, or else from greedy insertion. The start need not be valid."""
        draft, size = self.search.draft, len(self.search.draft.route_of) - 1
        draft.routes[:], draft.route_of[:] = 0, -1
        for index, tour in enumerate(tours or []):
            draft.routes[index]["kind"], draft.routes[index]["size"] = tour.kind, len(tour.stops)
            draft.stops[index, : len(tour.stops)], draft.route_of[tour.stops] = tour.stops, index
        draft.used[:] = [sum(tour.kind == kind for tour in tours or []) for kind in KINDS]
        if tours is None:
            draft.removed[:size], self.state["removed"] = np.arange(1, size + 1), size
            self.advance(0)
        used = np.flatnonzero(draft.routes["size"]).tolist()
        for index in used:  # makes the legs route by route, so that the clock is heard
            if clock.expired:
                return False
            self.planner.time(_tour(self.search.candidate, index), blocked_pieces([]), 1.0)
        draft.routes["touched"][used], draft.touched[: len(used)] = 1, used
        self.state["touched"] = len(used)
        if (draft.route_of[1:] < 0).any():
            self.state["touched"] = 0
            return False
        self.advance(0)
        return bool(self.search.current.routes["size"].any())

    def advance(self, iterations: int) -> None:
        """Runs for a few milliseconds, and at most until the chain has made `iterations`."""
        self.search.timer.query["beam"] = (
            BEAM if len(self.search.draft.route_of) > TINY else 32 * BEAM
        )
        anneal(self.search, iterations, WORK_PER_CALL)

    def rewind(self) -> None:
        """Goes back to the best valid solution, if there is one."""
        best, draft = self.search.best, self.search.draft
        if self.best_cost == np.inf:
            return
        moments, events = best.routes["moments"].max(), best.totals["events"][0]
        for solution in (self.search.current, self.search.candidate):
            solution.totals[:], solution.routes[:], solution.stops[:] = best[:3]
            solution.schedules[:, :moments] = best.schedules[:, :moments]
            solution.events[:events] = best.events[:events]
        for index, size in enumerate(best.routes["size"].tolist()):
            draft.route_of[best.stops[index, :size]] = index
        draft.used[:] = np.bincount(best.routes["kind"][best.routes["size"] > 0], minlength=2)

    def best_plan(self) -> Plan | None:
        """The best valid plan, with its first AV leaving at 0."""
        best = self.search.best
        plan = [
            self.planner.decode(_tour(best, at), best.schedules[at, : best.routes["moments"][at]])
            for at in np.flatnonzero(best.routes["size"]).tolist()
        ]
        first = min((trip.times[0] for trip in plan if trip.kind == AV), default=0.0)
        return [t._replace(times=t.times - first) if t.kind == AV else t for t in plan] or None


def _tour(solution: Solution, index: int) -> Tour:
    route = solution.routes[index]
    return Tour(int(route["kind"]), solution.stops[index, : route["size"]].tolist())
