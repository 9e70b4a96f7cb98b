"""All arrays of one annealer. Kernels allocate nothing, so these are made once."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.clocks import DAY
from vrpsa_cli.methods.search.core.draft import LISTS, UNSAVED, Draft, Marks, State
from vrpsa_cli.methods.search.core.params import PENALTIES
from vrpsa_cli.methods.search.core.penalties import PenaltyManager
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.solution import (
    Node,
    RouteData,
    Solution,
    Totals,
    Trip,
    copy_nodes,
    used_routes,
)
from vrpsa_cli.problem.instance import KINDS, Instance
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.hours import Call
from vrpsa_cli.routing.legs import Legs
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.segments import UNKNOWN, StoredSegment
from vrpsa_cli.routing.timing import Timer
from vrpsa_cli.routing.usage import Event, Moment, Piece, absence_events
from vrpsa_cli.runtime.arrays import Floats, Records

MOST_MOMENTS = 2_000_000  # in the schedules of one solution


class Workspace(NamedTuple):
    problem: Problem
    draft: Draft  # it shares its routes, trips and nodes with the candidate
    candidate: Solution  # between iterations it equals the current solution
    current: Solution
    best: Solution  # the best valid one; its cost is infinite until there is one
    manager: PenaltyManager
    legs: Legs
    timer: Timer
    pieces: Records[Piece]  # when the routes that are timed so far leave no controller free
    weights: Floats  # of overload, in each equal part of the horizon
    calls: Records[Call]  # room for one route


def make_workspace(problem: Problem, planner: Planner) -> Workspace:
    stops = len(problem.stops)
    routes = min(stops, sum(planner.instance.fleet))
    moments = _longest_schedule(planner.instance, routes) if problem.mode.exact_timing else 1
    events = routes * moments + planner.instance.controllers.absences.size
    trips = routes + (2 * stops if problem.rules.reloading else 0)
    candidate, current, best = (
        Solution(
            totals=Totals.array(1),
            routes=RouteData.array(routes),
            trips=Trip.array(trips),
            nodes=Node.array(stops + trips),
            schedules=Moment.table(routes, moments),
            events=Event.array(events + 1),
        )
        for _ in range(3)
    )
    draft = Draft(
        state=State.one(),
        routes=candidate.routes,
        trips=candidate.trips,
        nodes=candidate.nodes,
        segments=StoredSegment.table(stops + trips, 2),
        marks=Marks.array(stops + trips),
        lists=np.zeros((LISTS, stops + trips), np.int32),
        order=np.zeros(4 * stops + 8, np.int32),
        used=np.zeros(len(KINDS), np.int64),
    )
    return Workspace(
        problem,
        draft,
        candidate,
        current,
        best,
        PenaltyManager.one(),
        planner.legs,
        planner.timer,
        pieces=Piece.array(events + PENALTIES.day_parts + 3),
        weights=np.ones(PENALTIES.day_parts),
        calls=Call.array(2 * stops + 2),
    )


def _longest_schedule(instance: Instance, routes: int) -> int:
    """Room for twice the stops that fit in a vehicle, at 200 stretches a leg, and a long detour."""
    legs = min(len(instance.stops), 2 * instance.most_stops() + 2) + 1
    legs *= 1 if instance.reload_time is None else 2
    return min(max(MOST_MOMENTS // routes, 1000), 200 * legs + 2 * len(instance.network.ids))


def clear(instance: Instance, work: Workspace) -> None:
    """Makes each route of the candidate and the current solution a ring of just its first node."""
    index = np.arange(len(work.draft.routes))
    starts = len(work.problem.stops) + index
    for solution in (work.candidate, work.current):
        solution.totals[:], solution.routes[:], solution.trips[:], solution.nodes[:] = 0, 0, 0, 0
        if work.problem.mode.exact_timing:
            absences = absence_events(instance.controllers.absences)
            solution.events[: len(absences)], solution.totals[0].events = absences, len(absences)
        nodes = solution.nodes
        nodes["route"], solution.routes["clock"] = NONE, DAY
        nodes["route"][starts] = nodes["trip"][starts] = index
        nodes["before"][starts] = nodes["after"][starts] = solution.trips["end"][index] = starts
    _start_draft(work)


def restore_best(work: Workspace) -> None:
    everything = np.arange(len(work.best.nodes), dtype=np.int32)
    for solution in (work.candidate, work.current):
        copy_nodes(work.best, solution, everything)
    _start_draft(work)


def _start_draft(work: Workspace) -> None:
    """Brings what the draft notes of the candidate up to date."""
    draft, state, first = work.draft, work.draft.state, len(work.problem.stops)
    days = work.problem.windows[draft.routes["clock"], 0]
    ends = draft.segments[first : first + len(days)]
    draft.segments["duration"], ends["duration"] = UNKNOWN, 0.0
    ends["earliest"], ends["latest"] = days["earliest"][:, None], days["latest"][:, None]
    draft.used[:] = np.bincount(used_routes(work.candidate)["kind"], minlength=len(KINDS))
    draft.marks["changed"], draft.marks["unsaved"] = False, True
    draft.lists[UNSAVED], state.unsaved = np.arange(len(draft.nodes)), len(draft.nodes)
    state.unserved_cost = work.current.totals[0].unserved_cost
    state.changed = state.touched = state.ruined = state.removed = 0
