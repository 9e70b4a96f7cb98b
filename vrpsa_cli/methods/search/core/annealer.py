"""One run of simulated annealing, as Python sees it: tours go in, and tours or a plan come out.

An annealer has three solutions. Moves change the *candidate*, which then either replaces the
*current* one or is restored from it. Both may break rules, at a penalty. The *best* is the cheapest
that broke none. Its `Mode` says whether routes are timed, or only their controller time is summed.
"""

from collections.abc import Sequence

import numpy as np

from vrpsa_cli.methods.search.core.anneal import anneal, decide, rewind
from vrpsa_cli.methods.search.core.clocks import make_windows
from vrpsa_cli.methods.search.core.problem import make_problem
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import set_routes
from vrpsa_cli.methods.search.core.solution import LEFT_OUT, tours_of, used_routes
from vrpsa_cli.methods.search.core.workspace import clear, make_workspace
from vrpsa_cli.methods.search.params import BUFFER_WEIGHT, CYCLES, PENALTIES, STRICT, Mode
from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.problem.plan import Plan, Tour, customers_of, unserved
from vrpsa_cli.routing.legs import COMPLETE, TINY, TWO_PATHS
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.usage import blocked_pieces
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.runtime.clock import Clock

MOST_STEPS = 200_000  # elementary steps between looks at the clock
SECONDS_PER_CALL = 0.005  # if that many take longer, they become fewer
STOPS_PER_CALL = 200  # insertions between looks at the clock


class Annealer:
    def __init__(
        self, planner: Planner, distances: Distances, near: Indices, mode: Mode, seeds: list[int]
    ) -> None:
        self.planner, self.problem = planner, make_problem(planner.router, distances, near, mode)
        self.work = make_workspace(self.problem, planner)
        self.current, self.best, self.state = (
            self.work.current,
            self.work.best,
            self.work.draft.state,
        )
        self.state.random = int(np.random.default_rng(seeds).integers(2**62))
        self.state.max_hold = self.state.leave_above = self.best.totals.cost = np.inf
        self.state.load_ceiling = self.state.time_ceiling = np.inf
        self.reset_penalties(1.0)
        self._steps = MOST_STEPS // 16
        # Most legs are tried only a few times, so they begin with two paths and not all options.
        tiny = len(self.problem.stops) <= TINY
        self._beam, self._detail = (
            (CYCLES.tiny_beam, COMPLETE) if tiny else (CYCLES.beam, TWO_PATHS)
        )

    @property
    def best_cost(self) -> float:
        """Infinite while no solution has been valid."""
        return float(self.best.totals.cost)

    @property
    def iteration(self) -> int:
        return int(self.state.iteration)

    @property
    def typical_leg(self) -> float:
        """The median over routes of their mean cost per leg, which a missing leg cannot distort."""
        routes = used_routes(self.current)
        legs = routes["link_cost"] / (routes["length"] + 1)
        return float(np.median(legs if len(legs) else self.problem.stops["remoteness"])) or 1.0

    def reset_penalties(self, factor: float) -> None:
        """Sets the penalties to a multiple of their usual start."""
        rules, state = self.problem.rules, self.state
        state.load_penalty = factor * rules.load_rate
        state.time_penalty = factor * PENALTIES.first_time_penalty * rules.rate
        state.overload_penalty = state.time_penalty

    def be_strict(self) -> None:
        """Sets the penalties so high that a further vehicle beats a broken rule."""
        self.reset_penalties(STRICT * self.problem.rules.highest_penalty / PENALTIES.highest)

    def raise_penalties(self, factor: float) -> None:
        """Of the rules on loads and times, those that the current solution breaks."""
        self.state.load_penalty *= factor if self.current.totals.excess_load else 1.0
        self.state.time_penalty *= factor if self.current.totals.lateness else 1.0

    def cap_penalties(self, load: float, time: float) -> None:
        state = self.state
        state.load_ceiling, state.load_penalty = load, min(state.load_penalty, load)
        state.time_ceiling, state.time_penalty = time, min(state.time_penalty, time)

    def relent(self) -> None:
        """Sets the penalties to their usual start, times total cost over routing cost.

        Where vehicles are dear, lower penalties would let the search overload them to save one.
        """
        routing = used_routes(self.current)["link_cost"].sum()
        self.reset_penalties(max(1.0, self.current.totals.cost / routing) if routing else 1.0)

    def reset_iterations(self) -> None:
        self.state.iteration = self.state.last_valid = 0

    def relax(self, max_hold: float) -> None:
        """Sets what stands in for exact timing from the next start, and forgets the best."""
        self.state.max_hold, self.best.totals.cost = max_hold, np.inf

    def keep_buffer(self, stretch: float, margin: float) -> None:
        """From the next start, it is dear to fall short of this `Buffer`, but breaks no rule."""
        rules, by_duty = self.problem.rules, not self.problem.mode.exact_timing
        windows = make_windows(self.planner.instance, by_duty, margin)
        self.problem.windows["wished"] = windows["wished"]
        rules.stretch, rules.speedup_cost = stretch, rules.rate * (BUFFER_WEIGHT if stretch else 1)

    def limit_fleet(self, available: Sequence[int]) -> None:
        self.problem.vehicles["available"] = available

    def complete(self, tours: list[Tour], clock: Clock, only: list[int] | None = None) -> bool:
        """Starts from the tours, and inserts all other customers or `only` those, if it can."""
        draft = self.work.draft
        self._set_routes(tours, [])
        missing = np.flatnonzero(draft.nodes["route"] < 0)[1:].tolist() if only is None else only
        self.state.noise, self.state.first_solution = 0.0, True
        self.state.time_weight = self.state.time_penalty  # it counts on no faster leg or detour
        if self.problem.rules.optional:  # a new vehicle may well pay once it has more stops
            dearest = self.problem.vehicles["fixed_cost"].max()
            self.state.leave_above = self.problem.rules.unserved_cost + dearest
        for first in range(0, len(missing), STOPS_PER_CALL):
            batch = missing[first : first + STOPS_PER_CALL]
            draft.removed[: len(batch)], self.state.removed = batch, len(batch)
            if clock.expired or not recreate(self.problem, draft, False, np.inf):
                return False
        left_out = [stop for stop in missing if draft.nodes[stop].route < 0]
        return self.start_from(tours_of(self.work.candidate), clock, left_out)

    def start_from(
        self, tours: list[Tour], clock: Clock, left_out: list[int] | None = None
    ) -> bool:
        """Makes the tours the current solution, valid or not. Fails if one cannot be timed.

        The annealer plans their customers and those `left_out`, by default all others.
        """
        if self.problem.mode.exact_timing:
            for tour in tours:  # making the legs route by route lets the clock be heard
                if clock.expired:
                    return False
                self.planner.time(tour, blocked_pieces([]), 1.0, self._detail)
        self._set_routes(
            tours, unserved(self.planner.instance, tours) if left_out is None else left_out
        )
        self.state.first_solution, self.work.weights[:] = False, 1.0
        self.planner.set_effort(self._beam, self._detail)
        return decide(self.work, np.inf)

    def _set_routes(self, tours: list[Tour], left_out: list[int]) -> None:
        """Empties the current solution, and fills the draft with routes that await evaluation."""
        problem, draft, state = self.problem, self.work.draft, self.state
        for solution in (self.current, self.work.candidate):
            clear(self.planner.instance, problem, solution)
        draft.used[:], draft.unsaved[:], state.touched = 0, True, 0
        tours = tours or [Tour(HDV, [])]  # so that there is something to evaluate
        stops = [stop for tour in tours for stop in tour.stops]
        draft.order[: len(stops)], members = stops, customers_of(stops) + left_out
        draft.nodes["route"][left_out] = LEFT_OUT
        draft.members[: len(members)], state.members = members, len(members)
        ends = np.cumsum([0, *(len(tour.stops) for tour in tours)])
        set_routes(problem, draft, np.array([tour.kind for tour in tours], np.int64), ends)

    def cool(self, hot: float, cold: float, iterations: int, clock: Clock, by_time: bool) -> None:
        """Anneals at the temperature `hot * (cold / hot) ** done`, as `done` goes from 0 to 1.

        That is the share of the iterations; or with `by_time`, of the clock if that is greater.
        """
        state, span = self.state, clock.share(1.0)
        first, last = self.iteration, self.iteration + iterations
        state.temperature, state.cooling = hot, (cold / hot) ** (1 / max(1, iterations))
        self.planner.set_effort(self._beam, self._detail)
        while self.iteration < last and not span.expired:
            if by_time:
                done = max((self.iteration - first) / iterations, span.elapsed / span.seconds)
                state.temperature = hot * (cold / hot) ** done
            began = span.elapsed
            anneal(self.work, last, self._steps)
            slow = span.elapsed - began > SECONDS_PER_CALL
            self._steps = self._steps // 2 + 1 if slow else min(2 * self._steps, MOST_STEPS)

    def rewind(self) -> None:
        """Goes back to the best solution, if there is one."""
        if self.best_cost < np.inf:
            rewind(self.work)

    def best_plan(self) -> Plan | None:
        """Only exact timing gives one."""
        used = np.flatnonzero(self.best.routes["length"]).tolist()
        schedules = [self.best.schedules[at][: self.best.routes[at].moments] for at in used]
        return list(map(self.planner.decode, tours_of(self.best), schedules)) or None
