"""What moves work on: the candidate's routes, and the annealer's state."""

from typing import NamedTuple

from vrpsa_cli.methods.search.core.problem import Problem
from vrpsa_cli.methods.search.core.segments import StoredSegment
from vrpsa_cli.methods.search.core.solution import Node, RouteData
from vrpsa_cli.runtime.arrays import Flags, Floats, Indices, Record, Records, RecordTable
from vrpsa_cli.runtime.jit import inline


class State(Record):
    """Where one annealer stands."""

    temperature: float
    cooling: float  # the factor on the temperature in each iteration
    load_penalty: float  # per unit of excess load
    time_penalty: float  # per unit of lateness
    overload_penalty: float  # per unit of controller time above the budget
    load_ceiling: float  # above which the penalty on excess load does not rise
    time_ceiling: float  # above which the penalty on lateness does not rise
    max_hold: float  # without exact timing: the controller time that all routes may take together
    congestion: float  # with priced holds: by how much the price rises per unit above `max_hold`
    hold_price: float  # with priced holds: that price, for the current solution
    hold_weight: float  # insertion's guess at the cost of a unit of controller time
    time_weight: float  # insertion's guess at the cost of a unit of lateness on cheapest legs
    noise: float  # the most that is added at random to the cost of an insertion
    leave_above: float  # insertion leaves a stop out if it would cost more
    random: int  # the generator's state
    iteration: int
    focus: int  # the customer near which the latest iterations began
    insertions: int  # so far
    timings: int  # routes timed so far
    route_end: int  # no route from this index on has been used
    pieces: int  # how many of `Workspace.pieces` are in use
    members: int  # how many of `Draft.members` are in use
    touched: int  # how many of `Draft.touched` are in use
    removed: int  # how many of `Draft.removed` are in use
    last_valid: int  # the latest iteration that ended with no broken rule
    first_solution: bool  # the draft is being filled for the first time
    load_ok: int  # iterations of this period of the penalties that ended with no excess load
    time_ok: int  # iterations of this period of the penalties that ended with no lateness
    overload_ok: int  # iterations of this period of the penalties that ended with no overload


class Draft(NamedTuple):
    """The candidate's routes, and the lists that describe how it came from the current solution."""

    state: State
    routes: Records[RouteData]
    nodes: Records[Node]
    segments: RecordTable[StoredSegment]
    members: Indices  # the customers that this annealer plans
    touched: Indices  # the routes that are marked as touched
    removed: Indices  # the stops that wait for a position
    unsaved: Flags  # [route]: it may differ between the current and the best solution
    tried: Indices  # [node]: the latest insertion that looked at the position after it
    keys: Floats  # by which the removed stops are sorted
    order: Indices  # room for the stops of all routes with their reloads, twice
    used: Indices  # [kind]: vehicles in use


@inline
def touch(draft: Draft, index: int) -> None:
    """Marks a route as changed, so that it is evaluated, and restored if it is rejected."""
    if not draft.routes[index].touched:
        draft.routes[index].touched = True
        draft.touched[draft.state.touched] = index
        draft.state.touched += 1


@inline
def has_spare(problem: Problem, draft: Draft, kind: int) -> bool:
    """Whether a vehicle of this kind is still at the depot."""
    return bool(draft.used[kind] < problem.vehicles[kind].available)
