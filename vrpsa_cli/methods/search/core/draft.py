"""What moves work on: the candidate's routes, and the annealer's state."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.solution import Node, RouteData, Trip, depot_node
from vrpsa_cli.routing.segments import StoredSegment
from vrpsa_cli.runtime.arrays import FourFloats, Indices, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline, unsigned


class State(Record):
    """Where one annealer stands."""

    penalties: FourFloats  # per unit of each violation
    temperature: float
    cooling: float  # the factor on the temperature in each iteration
    hold_price: float  # what one more unit of controller time costs in the current solution
    hold_weight: float  # insertion's guess at the cost of a unit of controller time
    time_weight: float  # insertion's guess at the cost of a unit of delay
    boldness: float  # insertion leaves a stop out if it would cost so many times its price,
    allowance: float  # and this much more
    unserved_cost: float  # of the customers that the candidate leaves out
    random: int  # the generator's state
    iteration: int
    insertions: int  # so far
    timings: int  # routes timed so far
    route_end: int  # no route from this index on has been used
    spare_trip: int  # where the search for an unused one goes on
    pieces: int  # how many of `Workspace.pieces` are in use
    # How many entries of each list of the draft are in use.
    members: int
    changed: int
    unsaved: int
    touched: int
    ruined: int
    removed: int
    first_solution: bool  # the draft is being filled for the first time


class Marks(Record):
    """What the annealer notes of a node."""

    tried: int  # the latest insertion that looked at the position after it
    key: float  # by which it is sorted among the removed stops
    changed: bool  # it may differ between the candidate and the current solution
    unsaved: bool  # it may differ between the current and the best solution


# The rows of `Draft.lists`: the customers that this annealer plans; the nodes that are marked as
# changed, and as unsaved; the routes that are marked as touched; the trips that have lost a string
# in this iteration; and the stops that await a position.
MEMBERS, CHANGED, UNSAVED, TOUCHED, RUINED, REMOVED = range(LISTS := 6)


class Draft(NamedTuple):
    """The candidate's routes, and the lists that describe how it came from the current solution."""

    state: State
    routes: Records[RouteData]
    trips: Records[Trip]
    nodes: Records[Node]
    segments: RecordTable[StoredSegment]  # [node, HEAD or TAIL]; in use only with windows
    marks: Records[Marks]  # [node]
    lists: Indices
    order: Indices  # room for the stops of all routes with their reloads, twice
    used: Indices  # [kind]: vehicles in use


@inline
def edit(draft: Draft, node: int) -> Node:
    """The node, marked so that it is kept or restored, with any trip and route that it begins."""
    marks = draft.marks[unsigned(node)]
    if not marks.changed:
        marks.changed, draft.lists[CHANGED, unsigned(draft.state.changed)] = True, node
        draft.state.changed += 1
    return draft.nodes[unsigned(node)]


@inline
def touch(draft: Draft, index: int) -> None:
    """Marks a route as changed, so that it is evaluated."""
    if not draft.routes[index].touched:
        draft.routes[index].touched = True
        draft.lists[TOUCHED, draft.state.touched] = index
        draft.state.touched += 1
        edit(draft, depot_node(draft.trips, draft.nodes, index))


@inline
def has_spare(problem: Problem, draft: Draft, kind: int) -> bool:
    """Whether a vehicle of this kind is still at the depot."""
    return bool(draft.used[kind] < problem.vehicles[kind].available)
