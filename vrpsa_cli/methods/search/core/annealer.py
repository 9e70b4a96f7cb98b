"""One annealing chain: owns the kernels' arrays, and moves plans in and out of them."""

import numpy as np

from vrpsa_cli.methods.search.core.anneal import anneal, decide, rewind
from vrpsa_cli.methods.search.core.evaluate import Search
from vrpsa_cli.methods.search.core.penalties import PARTS
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import set_routes
from vrpsa_cli.methods.search.core.segments import SEGMENTS, Segment
from vrpsa_cli.methods.search.core.solution import (
    Draft,
    Node,
    Problem,
    Route,
    Rules,
    Solution,
    State,
    Stop,
    Totals,
)
from vrpsa_cli.problem.instance import HDV, KINDS
from vrpsa_cli.problem.plan import Plan, Tour
from vrpsa_cli.routing.dijkstra import CHEAPEST, NONE
from vrpsa_cli.routing.legs import TINY
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.router import Router
from vrpsa_cli.routing.usage import Event, Moment, Piece, blocked_pieces
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock

BEAM, TINY_BEAM = 6, 192  # of route timing
EVERYWHERE = 90  # stops, up to which insertion tries every place
NEIGHBOURS = 12  # beside which it looks otherwise
FIRMNESS = 100.0  # a factor on prices at which rules are all but hard
WORK_PER_CALL = 200_000  # about 10 ms
MOMENTS = 2_000_000  # room for the schedules of one solution
BATCH = 200  # stops to insert between looks at the clock


def make_problem(router: Router, distances: Distances, near: Indices, timed: bool) -> Problem:
    instance, rules = router.instance, Rules.one()
    stops = Stop.array(len(instance.stops))
    stops["demand"], stops["service"] = instance.demands, instance.service
    stops["earliest"] = instance.earliest
    stops["latest"] = np.minimum(instance.latest, instance.horizon)
    stops["remoteness"] = router.measure(HDV, CHEAPEST, instance.depot, instance.stops).cost
    rules.max_load, rules.horizon = instance.vehicle_types[0].max_load, instance.horizon
    rules.budget, rules.handover = instance.controllers.peak, instance.handover
    rules.waiting, rules.windows = instance.waiting, instance.has_windows
    rules.timed, rules.most_hold = timed, np.inf
    rules.rate = rules.haste_price = instance.rate
    rules.load_rate = float((stops["remoteness"].mean() or 1.0) / (instance.demands.mean() or 1.0))
    rules.neighbours = NEIGHBOURS if len(stops) > EVERYWHERE else 0
    rules.wild_rate = min(0.3, 10 / len(stops) ** 2)
    if all(instance.fleet):  # a flip takes the longer, the more stops a route has
        rules.flip_rate = min(0.15, 1.5 * instance.fewest_vehicles() / len(stops))
    fleet, fixed = np.array(instance.fleet, np.int64), np.array(instance.fixed_cost, np.float64)
    return Problem(rules, stops, distances, near, fleet, fixed)


def _clear(problem: Problem, solution: Solution) -> None:
    """Makes each route a ring of just its depot node."""
    depots = np.arange(len(problem.stops), len(solution.nodes))
    solution.routes[:], solution.nodes[:], solution.totals.events = 0, 0, 0
    solution.nodes["route"][: depots[0]] = NONE
    solution.nodes["route"][depots] = depots - depots[0]
    solution.nodes["before"][depots] = solution.nodes["after"][depots] = depots
    solution.segments["latest"] = problem.rules.horizon


def _allocate(problem: Problem, planner: Planner) -> Search:
    instance = planner.instance
    size = len(instance.stops)
    slots, moments = min(size, sum(instance.fleet)), 1
    if problem.rules.timed:
        longest = min(size, 2 * instance.most_stops() + 2)
        moments = min(
            max(MOMENTS // slots, 1000), 200 * (longest + 1) + 2 * len(instance.network.ids)
        )

    def solution(windows: bool) -> Solution:
        empty = Solution(
            totals=Totals.one(),
            routes=Route.array(slots),
            nodes=Node.array(size + slots),
            segments=Segment.table(size + slots if windows else 0, len(SEGMENTS)),
            schedules=Moment.table(slots, moments),
            events=Event.array(slots * moments + 1),
        )
        _clear(problem, empty)
        return empty

    candidate, current = (solution(instance.has_windows) for _ in range(2))
    best = solution(False)
    draft = Draft(
        state=State.one(),
        routes=candidate.routes,
        nodes=candidate.nodes,
        segments=candidate.segments,
        members=np.zeros(size, np.int32),
        touched=np.zeros(size, np.int32),
        removed=np.zeros(size, np.int32),
        unsaved=np.ones(slots, bool),
        tried=np.zeros(size + slots, np.int64),
        keys=np.zeros(size),
        order=np.zeros(size, np.int32),
        used=np.zeros(len(KINDS), np.int64),
    )
    return Search(
        problem,
        draft,
        candidate,
        current,
        best,
        planner.legs,
        planner.timer,
        pieces=Piece.array(slots * moments + PARTS + 3),
        weights=np.ones(PARTS),
        trial=Moment.array(moments),
    )


class Chain:
    def __init__(self, problem: Problem, planner: Planner, seeds: list[int]) -> None:
        planner.be_lazy()
        self.planner, self.search = planner, _allocate(problem, planner)
        self.state = self.search.draft.state
        self.state.random = int(np.random.default_rng(seeds).integers(2**62))
        self.set_prices(1.0)
        self._beam = BEAM if len(planner.instance.stops) > TINY else TINY_BEAM
        self.forget_best()

    @property
    def best_cost(self) -> float:
        return float(self.search.best.totals.cost)

    @property
    def iteration(self) -> int:
        return int(self.state.iteration)

    @property
    def typical_leg(self) -> float:
        """The median over routes of their mean cost per leg, which a missing leg cannot distort."""
        routes = self.search.current.routes
        used = routes[routes["length"] > 0]
        return float(np.median(used["cost"] / (used["length"] + 1))) or 1.0

    def set_prices(self, factor: float) -> None:
        """Sets the prices of broken rules to a multiple of their usual start."""
        rules, state = self.search.problem.rules, self.state
        state.load_price = factor * rules.load_rate
        state.late_price = state.overload_price = factor * 2 * rules.rate

    def limit_hold(self, most: float) -> None:
        """Sets the controller time that an untimed chain may use, and forgets its best solution."""
        self.search.problem.rules.most_hold = most
        self.search.current.totals.overload = max(0.0, hold_of(self.search.current) - most)
        self.forget_best()

    def forget_best(self) -> None:
        self.search.best.totals.cost = np.inf

    def complete(self, tours: list[Tour], clock: Clock) -> bool:
        """Starts from the tours, with all other customers inserted. Returns whether that worked."""
        problem, draft = self.search.problem, self.search.draft
        self._set_routes(tours)
        stops = np.flatnonzero(draft.nodes["route"] == NONE)[1:]
        self.state.noise, self.state.first_solution = 0.0, True
        for first in range(0, len(stops), BATCH):
            batch = stops[first : first + BATCH]
            draft.removed[: len(batch)], self.state.removed = batch, len(batch)
            if clock.expired or not recreate(problem, draft, False):
                return False
        return self.start_from(tours_of(self.search.candidate), clock)

    def start_from(self, tours: list[Tour], clock: Clock) -> bool:
        """Makes the tours the current solution, valid or not. Returns whether they were timed."""
        for tour in tours if self.search.problem.rules.timed else []:
            if clock.expired:  # making the legs route by route lets the clock be heard
                return False
            self.planner.time(tour, blocked_pieces([]), 1.0)
        self._set_routes(tours)
        self.state.first_solution, self.search.weights[:] = False, 1.0
        self.search.timer.query.beam = self._beam
        return decide(self.search, np.inf)

    def _set_routes(self, tours: list[Tour]) -> None:
        """Empties the current solution, and fills the draft with routes that are not yet timed."""
        problem, draft, state = self.search.problem, self.search.draft, self.state
        _clear(problem, self.search.current)
        _clear(problem, self.search.candidate)
        draft.used[:], draft.unsaved[:], state.touched = 0, True, 0
        members = [stop for tour in tours for stop in tour.stops]
        draft.members[: len(members)], state.members = members, len(members)
        state.focus = draft.members[0]
        ends = np.cumsum([0, *(len(tour.stops) for tour in tours)])
        set_routes(problem, draft, np.array([tour.kind for tour in tours], np.int64), ends)

    def cool(self, hot: float, cold: float, iterations: int, clock: Clock, by_time: bool) -> None:
        """Cools geometrically over the iterations; with `by_time`, faster if the clock needs it."""
        state, span = self.state, clock.share(1.0)
        first, last = self.iteration, self.iteration + iterations
        state.temperature, state.cooling = hot, (cold / hot) ** (1 / max(1, iterations))
        while self.iteration < last and not span.expired:
            if by_time:
                done = max((self.iteration - first) / iterations, span.elapsed / span.seconds)
                state.temperature = hot * (cold / hot) ** done
            self.search.timer.query.beam = self._beam
            anneal(self.search, last, WORK_PER_CALL)

    def rewind(self) -> None:
        """Goes back to the best valid solution, if there is one."""
        if self.best_cost < np.inf:
            rewind(self.search)

    def best_plan(self) -> Plan | None:
        best = self.search.best
        used = np.flatnonzero(best.routes["length"]).tolist()
        plan = [
            self.planner.decode(tour, best.schedules[index][: best.routes[index].moments])
            for index, tour in zip(used, tours_of(best))
        ]
        return plan or None


def hold_of(solution: Solution) -> float:
    """The controller time on the cheapest legs."""
    return float(solution.routes["hold"][solution.routes["length"] > 0].sum())


def tours_of(solution: Solution) -> list[Tour]:
    after, tours = solution.nodes["after"].tolist(), []
    for index in np.flatnonzero(solution.routes["length"]).tolist():
        depot, stops = len(after) - len(solution.routes) + index, []
        node = after[depot]
        while node != depot:
            stops.append(node)
            node = after[node]
        tours.append(Tour(int(solution.routes[index].kind), stops))
    return tours
