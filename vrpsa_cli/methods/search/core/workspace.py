"""All arrays of one annealer. Kernels allocate nothing, so these are made once."""

from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.search.core.draft import Draft, State
from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.segments import FAST_HEAD, FAST_TAIL, SEGMENTS, StoredSegment
from vrpsa_cli.methods.search.core.solution import Node, RouteData, Solution, Totals
from vrpsa_cli.methods.search.params import PENALTIES
from vrpsa_cli.problem.instance import KINDS, Instance
from vrpsa_cli.routing.dijkstra import NONE
from vrpsa_cli.routing.legs import Legs
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.routing.timing import Timer
from vrpsa_cli.routing.usage import Event, Moment, Piece, absence_events
from vrpsa_cli.runtime.arrays import Floats, Records

MOST_MOMENTS = 2_000_000  # in the schedules of one solution


class Workspace(NamedTuple):
    problem: Problem
    draft: Draft  # it shares its routes, nodes and segments with the candidate
    candidate: Solution  # between iterations it equals the current solution
    current: Solution
    best: Solution  # the best valid one, without segments; its cost is infinite until there is one
    legs: Legs
    timer: Timer
    pieces: Records[Piece]  # when the routes that are timed so far leave no controller free
    weights: Floats  # of overload, in each equal part of the horizon
    trial: Records[Moment]  # a schedule to try a timing in


def make_workspace(problem: Problem, planner: Planner) -> Workspace:
    stops = len(problem.stops)
    routes = min(stops, sum(planner.instance.fleet))
    moments = _longest_schedule(planner.instance, routes) if problem.mode.exact_timing else 1
    events = routes * moments + planner.instance.controllers.absences.size
    candidate, current, best = (
        Solution(
            totals=Totals.one(),
            routes=RouteData.array(routes),
            nodes=Node.array(stops + routes),
            segments=StoredSegment.table(stops + routes, SEGMENTS),
            schedules=Moment.table(routes, moments),
            events=Event.array(events + 1),
        )
        for _ in range(3)
    )
    for solution in (candidate, current, best):
        clear(planner.instance, problem, solution)
    draft = Draft(
        state=State.one(),
        routes=candidate.routes,
        nodes=candidate.nodes,
        segments=candidate.segments,
        members=np.zeros(stops, np.int32),
        touched=np.zeros(stops, np.int32),
        removed=np.zeros(stops, np.int32),
        unsaved=np.ones(routes, bool),
        tried=np.zeros(stops + routes, np.int64),
        keys=np.zeros(stops),
        order=np.zeros(4 * stops + 4, np.int32),
        used=np.zeros(len(KINDS), np.int64),
    )
    return Workspace(
        problem,
        draft,
        candidate,
        current,
        best,
        planner.legs,
        planner.timer,
        pieces=Piece.array(events + PENALTIES.day_parts + 3),
        weights=np.ones(PENALTIES.day_parts),
        trial=Moment.array(moments),
    )


def _longest_schedule(instance: Instance, routes: int) -> int:
    """Room for twice the stops that fit in a vehicle, at 200 stretches a leg, and a long detour."""
    legs = min(len(instance.stops), 2 * instance.most_stops() + 2) + 1
    legs *= 1 if instance.reload_time is None else 2
    return min(max(MOST_MOMENTS // routes, 1000), 200 * legs + 2 * len(instance.network.ids))


def clear(instance: Instance, problem: Problem, solution: Solution) -> None:
    """Makes each route a ring of just its depot node."""
    depots = np.arange(len(problem.stops), len(solution.nodes))
    solution.routes[:], solution.nodes[:] = 0, 0
    if problem.mode.exact_timing:
        absences = absence_events(instance.controllers.absences)
        solution.events[: len(absences)], solution.totals.events = absences, len(absences)
    solution.nodes["route"][: depots[0]] = NONE
    solution.nodes["route"][depots] = depots - depots[0]
    solution.nodes["before"][depots] = solution.nodes["after"][depots] = depots
    solution.nodes["has_head"][depots] = solution.nodes["has_tail"][depots] = True
    solution.segments["earliest"][depots] = 0.0  # another clock may have begun later
    solution.segments["latest"][depots] = problem.windows[0, 0].wished
    solution.segments["latest"][depots[:, None], [FAST_HEAD, FAST_TAIL]] = problem.rules.horizon
