"""One run of simulated annealing, as Python sees it: tours go in, and tours or a plan come out.

An annealer has three solutions. Moves change the *candidate*, which then either replaces the
*current* one or is restored from it. Both may break rules, at a penalty. The *best* is the cheapest
that broke none. Its `Mode` says whether routes are timed, or only their controller time is summed.
"""

from collections.abc import Sequence

import numpy as np

from vrpsa_cli.methods.search.core.anneal import anneal, decide
from vrpsa_cli.methods.search.core.draft import MEMBERS, REMOVED
from vrpsa_cli.methods.search.core.params import PENALTIES, Mode
from vrpsa_cli.methods.search.core.problem import make_problem
from vrpsa_cli.methods.search.core.recreate import recreate
from vrpsa_cli.methods.search.core.route_edits import set_routes
from vrpsa_cli.methods.search.core.solution import (
    DELAY,
    EXCESS_LOAD,
    LATENESS,
    LEFT_OUT,
    tours_of,
    used_routes,
)
from vrpsa_cli.methods.search.core.workspace import clear, make_workspace, restore_best
from vrpsa_cli.methods.search.params import CYCLES
from vrpsa_cli.problem.instance import HDV
from vrpsa_cli.problem.plan import Plan, Tour, customers_of, price_of, unserved
from vrpsa_cli.routing.legs import COMPLETE, TINY, TWO_PATHS
from vrpsa_cli.routing.links import Distances
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.usage import blocked_pieces
from vrpsa_cli.runtime.arrays import Floats, Indices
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
        self.current, self.best = self.work.current, self.work.best
        self.state = self.work.draft.state
        self.state.random = int(np.random.default_rng(seeds).integers(2**62))
        self.best.totals[0].cost = np.inf
        self._set_up_penalties()
        self._steps = MOST_STEPS // 16
        # Most legs are tried only a few times, so they begin with two paths and not all options.
        tiny = len(self.problem.stops) <= TINY
        self._beam = CYCLES.tiny_beam if tiny else CYCLES.beam
        self._detail = COMPLETE if tiny else TWO_PATHS

    @property
    def best_cost(self) -> float:
        """Infinite while no solution has been valid."""
        return float(self.best.totals[0].cost)

    @property
    def iteration(self) -> int:
        return int(self.state.iteration)

    @property
    def typical_leg(self) -> float:
        """The median over routes of their mean cost per leg, which a missing leg cannot distort."""
        routes = used_routes(self.current)
        legs = routes["link_cost"] / (routes["length"] + 1)
        return float(np.median(legs if len(legs) else self.problem.stops["remoteness"])) or 1.0

    def _set_up_penalties(self) -> None:
        """Each has a scale: the typical cost of a unit of load, or of time."""
        instance, manager, mode = self.planner.instance, self.work.manager, self.problem.mode
        trip = self.problem.stops["remoteness"].mean() or 1.0
        self._scales = np.full(len(self.state.penalties), 2 * instance.rate)
        self._scales[EXCESS_LOAD] = trip / (instance.demands.mean() or 1.0)
        dearest = instance.prices.max(initial=0.0, where=np.isfinite(instance.prices))
        self._lumps = 1 + (max(instance.entry_cost) + dearest) / trip
        manager.lowest = self._scales / PENALTIES.strict
        manager.highest = self._highest = PENALTIES.strict**2 * self._lumps * self._scales
        if not mode.priced_holds:  # a delay then stands for the cost of faster legs
            manager.lowest[DELAY] = manager.highest[DELAY] = self._highest[DELAY] = instance.rate
            manager.lowest[LATENESS] = instance.rate
        self.reset_penalties(1.0)

    def reset_penalties(self, factor: float) -> None:
        """Sets the penalties to a multiple of their usual start."""
        self.state.penalties = np.minimum(factor * self._scales, self._highest)

    def cap_penalties(self, ceilings: Floats) -> None:
        self.work.manager.highest = np.minimum(ceilings, self._highest)
        self.state.penalties = np.minimum(self.state.penalties, self.work.manager.highest)

    def be_strict(self) -> None:
        """Sets the penalties so high that a further vehicle beats a broken rule."""
        self.reset_penalties(PENALTIES.strict * self._lumps)

    def relax(self, usable_hold: float) -> None:
        """Sets what stands in for exact timing from the next start, and forgets the best."""
        self.problem.rules.usable_hold, self.best.totals[0].cost = usable_hold, np.inf

    def set_fleet(self, available: Sequence[int], fixed_cost: Sequence[float]) -> None:
        vehicles = self.problem.vehicles
        vehicles["available"], vehicles["fixed_cost"] = available, fixed_cost

    def complete(self, tours: list[Tour], clock: Clock, only: list[int] | None = None) -> bool:
        """Starts from the tours, and inserts all other customers or `only` those, if it can."""
        draft = self.work.draft
        self._set_routes(tours, [])
        missing = unserved(self.planner.instance, tours) if only is None else only
        self.state.first_solution = True
        self.state.time_weight = self.state.penalties[LATENESS]  # it counts on no faster leg
        # A new vehicle may well pay once it has more stops.
        vehicles = self.problem.vehicles
        entry_cost = vehicles["fixed_cost"] + vehicles["time_cost"] * vehicles["min_paid"]
        self.state.boldness, self.state.allowance = 1.0, entry_cost.max()
        for first in range(0, len(missing), STOPS_PER_CALL):
            batch = missing[first : first + STOPS_PER_CALL]
            draft.lists[REMOVED, : len(batch)], self.state.removed = batch, len(batch)
            if clock.overdue or not recreate(self.problem, draft, False, np.inf):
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
        self.state.first_solution, self.state.allowance, self.work.weights[:] = False, 0.0, 1.0
        self.planner.set_effort(self._beam, self._detail)
        return decide(self.work, np.inf)

    def _set_routes(self, tours: list[Tour], left_out: list[int]) -> None:
        """Empties the current solution, and fills the draft with routes that await evaluation."""
        problem, draft, state = self.problem, self.work.draft, self.state
        clear(self.planner.instance, self.work)
        tours = tours or [Tour(HDV, [])]  # so that there is something to evaluate
        stops = [stop for tour in tours for stop in tour.stops]
        draft.order[: len(stops)], members = stops, customers_of(stops) + left_out
        members.sort(key=problem.distances.columns.tolist().__getitem__)  # near ones together
        draft.nodes["route"][left_out] = self.current.nodes["route"][left_out] = LEFT_OUT
        draft.lists[MEMBERS, : len(members)], state.members = members, len(members)
        state.unserved_cost = price_of(self.planner.instance, left_out)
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
            restore_best(self.work)

    def best_plan(self) -> Plan | None:
        """Only exact timing gives one."""
        used = np.flatnonzero(self.best.routes["length"]).tolist()
        schedules = [self.best.schedules[at][: self.best.routes[at].moments] for at in used]
        return list(map(self.planner.decode, tours_of(self.best), schedules)) or None
