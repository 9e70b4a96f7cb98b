"""The search's tuning values. They are internal, and kernels compile them in as constants.

A *rate* is a probability. A *leg* of heat is the typical cost of a leg of the first tours. Costs of
time are multiples of `Instance.rate`, the instance's typical cost per unit of time.
"""

from typing import NamedTuple

from vrpsa_cli.problem.instance import AV, HDV


class StrategyParams(NamedTuple):
    """Which engine `--strategy auto` takes, and how hot a search begins."""

    most_timed: int = 120  # customers, up to which it takes the timed engine
    most_blended: int = 400  # customers, up to which it mostly ends with that
    most_with_detours: int = 1_000  # the same, with narrow windows and no waiting
    narrow: float = 0.1  # of the horizon: the most that the median of such windows lasts
    hdv_share: float = 0.25  # of a run with a target and assists, for HDVs alone
    priced_share: float = 0.3  # of a blended run, before the timed engine takes over
    unbuffered_share: float = 0.4  # of a small run with a target, for the timed engine
    warm_heat: float = 0.3  # the factor on the first temperature, after `--start`
    finishing_heat: float = 0.35  # the factor on the first temperature, after the priced engine


class Mode(NamedTuple):
    """How an annealer treats the controllers, and how much it varies its moves."""

    exact_timing: bool  # routes are timed against each other; else only total hold time is limited
    priced_holds: bool  # that total has a price, and no limit
    max_hold_weight: float  # the cost of controller time that insertion may draw
    mean_removed: float  # stops in one iteration
    neighbours: int  # the near customers that are too far to pay, after which insertion stops
    reverse_rate: float  # of reversing a whole route
    flip_rate: float  # the highest rate of changing a route's kind of vehicle
    penalty_step: float  # the factor by which a penalty changes after each period
    target_valid: float  # the share of iterations that should keep loads, and keep times
    dissolve_rate: float  # with fixed costs: of giving all stops of a route to the others
    noise_rate: float  # the highest rate of adding noise to the costs of insertions
    stay: int  # iterations that begin near one customer, whose links so stay in the CPU's cache


STRICT = 100.0  # a factor on the penalties at which rules are all but hard
BUFFER_WEIGHT = 10.0  # the cost of time by which a route falls short of its buffer
TIMED = Mode(
    exact_timing=True,
    priced_holds=False,
    max_hold_weight=3.0,
    mean_removed=7.0,
    neighbours=8,
    reverse_rate=0.06,
    flip_rate=0.15,
    penalty_step=1.08,
    target_valid=0.42,
    dissolve_rate=0.0,
    noise_rate=0.3,
    stay=1,
)
RELAXED = TIMED._replace(exact_timing=False, max_hold_weight=1.8)
PRICED = Mode(
    exact_timing=False,
    priced_holds=True,
    max_hold_weight=0.0,
    mean_removed=10.0,
    neighbours=12,
    reverse_rate=0.002,
    flip_rate=0.02,
    penalty_step=1.015,
    target_valid=0.6,
    dissolve_rate=0.02,
    noise_rate=0.0,
    stay=64,
)


class MoveParams(NamedTuple):
    """What an iteration does. Unless it draws another move, it only ruins and recreates."""

    tail_rate: float = 0.045  # of exchanging the tails of two routes
    trip_rate: float = 0.06  # with reloading: of moving or exchanging whole trips
    tail_partners: int = 12  # the nearest customers, among which the other tail begins
    flips_per_route: float = 1.5  # the rate of flips, times the mean stops of a route
    repair_rate: float = 0.7  # of ruining and recreating after a flip or a tail swap
    retime_rate: float = 0.16  # of changing no route, and only timing two AV routes again
    also_retime_rate: float = 0.1  # of timing one more AV route than those that changed


class RuinParams(NamedTuple):
    longest_string: float = 10.0  # stops from one route
    split_rate: float = 0.5  # of sparing a run of stops in the middle of a string
    spare_more_rate: float = 0.9  # of letting that run grow by one more stop
    merge_rate: float = 0.2  # of removing a reload along with the stop before it


class RecreateParams(NamedTuple):
    blink_rate: float = 0.01  # of overlooking a better position
    open_rate: float = 0.034  # of giving the first stop a new route, whatever that costs
    bold_rate: float = 0.5  # of serving stops even if each costs more than leaving it out
    depot_looks: int = 6  # the changed routes on whose depot legs insertion also looks
    max_time_weight: float = 2.0  # the cost of lateness on cheapest legs that insertion may draw
    hold_weight_offset: float = 0.3  # the odds of drawing no cost for controller time
    noise_scale: float = 10.0  # the rate of noise, times the square of the number of stops


class PenaltyParams(NamedTuple):
    """A penalty's scale is a factor on the typical cost per unit of time or of load."""

    first_time_penalty: float = 2.0  # where the penalties on lateness and overload start
    period: int = 100  # iterations between changes of the penalties
    target_within_budget: float = 0.25  # the share of iterations that should keep the budget
    patience: int = 600  # iterations without a valid solution, after which no penalty falls
    load_divisor: float = 10.0  # the inverse of the scale of the penalty on excess load
    time_scale: float = 50.0  # of the penalty on lateness
    lowest: float = 0.02  # a penalty's floor, as a factor on its scale
    highest: float = 1e4  # a penalty's ceiling, as a factor on its scale
    day_parts: int = 12  # equal parts of the horizon, each with its own weight on overload
    weight_period: int = 10  # iterations between changes of those weights
    weight_step: float = 0.23  # what a part's weight gains while it is overloaded
    weight_fade: float = 0.02  # the share of its gains that a weight loses in each period


class Heat(NamedTuple):
    """The temperatures of one cooling, in legs."""

    hot: float
    cold: float


class TimedParams(NamedTuple):
    beam: int = 6  # labels that timing expands at each stop
    tiny_beam: int = 192  # labels that timing expands at each stop of a tiny instance
    greedy_tries: int = 20  # at a first solution; one fails if a route lacks a leg
    first_plan_iterations: int = 2_000  # the most to make it valid, on top of any limit
    cycle_length: int = 370  # iterations per customer in one cycle
    cooler_above: int = 70  # customers, above which temperatures fall with their root
    exploring_share: float = 0.67  # of the run, before cycles start from the best plan
    full_heat: Heat = Heat(0.65, 0.025)  # of a cycle with exact timing throughout
    relaxed_heat: Heat = Heat(0.6, 0.065)  # of the relaxed part of a cycle
    finishing_heat: Heat = Heat(0.05, 0.013)  # of the timed part that follows it
    best_heat: Heat = Heat(0.17, 0.013)  # of a cycle that starts from the best plan
    relaxed_length: float = 0.55  # the relaxed part's share of a cycle's iterations
    finishing_length: float = 0.45  # the timed part's share of a cycle's iterations
    relaxed_time_share: float = 0.6  # the most that a relaxed part takes of the rest of the run
    hold_range: tuple[float, float] = (0.95, 1.3)  # its hold time, over what is known to fit
    overload_penalty: float = 0.6  # when the timed part begins


class PricedParams(NamedTuple):
    """A *share* is one of the whole run."""

    heat: Heat = Heat(3.0, 0.015)  # of the one cooling, which spans all epochs
    nearest: int = 50  # customers that each stop knows
    savings_partners: int = 30  # near customers that savings may put after each customer
    region_routes: int = 4  # the fewest routes for which a thread gets a region
    epoch_length: int = 12  # iterations per customer in one epoch
    fewest_epochs: int = 8
    most_epochs: int = 64
    pace: int = 70_000  # iterations that a second is taken to hold
    penalty_jump: float = 4.0  # the factor on a penalty, after an epoch that never kept its rule
    load_cost: float = 2.0  # of mending a unit of excess load, over the mean cost of a unit
    time_cost: float = 2.5  # of mending a unit of lateness, over a vehicle's cost for that time
    tightening: float = 2.0  # the penalties' ceilings are divided by this power of the share left
    lenient_share: float = 0.5  # after which they are gone, if there is no plan yet
    # When one vehicle fewer is tried, and of which kind.
    trials: tuple[tuple[float, int], ...] = ((0.15, HDV), (0.2, AV), (0.4, HDV), (0.45, AV))
    trial_epoch: float = 0.01  # the share of each epoch of a trial
    trial_epochs: int = 10  # the most of them
    trial_patience: float = 4.0  # epochs, within which a trial must be set to catch up
    dear_vehicle: float = 0.01  # the least part of the total cost for which a vehicle gets a trial
    reprice_step: float = 0.3  # the relative change of an AV's cost for which paths are made anew
    reprice_damping: float = 0.8  # the part of that change which is left out, by the run's end
    # When a schedule is made.
    checkpoints: tuple[float, ...] = (0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.86, 0.92, 0.96)
    tracing_share: float = 0.15  # for tracing their walks; beyond it, checkpoints are skipped
    overtime: float = 0.5  # the seconds by which the last schedule may pass the time limit
    checking_time: float = 8e-6  # the seconds that the checker is taken to need for each road
    simulating_time: float = 2e-8  # and a simulation, for each road and day
    shifting_share: float = 0.02  # the most for moving routes in one schedule
    iterations_per_shift: int = 8  # that take as long as one move of the timetable
    reassigning_cost: float = 0.02  # the lead on the best plan for which HDVs take the clashes
    reassigning_from: float = 0.75  # the share before which they do so only for a first plan
    shedding_rounds: int = 12  # in each, a clashing route may give up one customer
    reassigning_choices: int = 12  # the routes that clash most, of which an HDV takes one
    reassigning_shifts: int = 100  # the fewest moves of the timetable after each such route


class UsableParams(NamedTuple):
    idle_share: float = 0.45  # of a single controller's time, which delays cannot fill
    rigid_idle_share: float = 0.72  # the same, if routes may not wait
    least_use: float = 0.53  # the least share of the controllers' time that is taken as usable


class ControllerPriceParams(NamedTuple):
    """`priced/controller_price.py` has the formulas."""

    queueing: float = 0.65  # the first guess for a single controller
    congestion: float = 2.0  # the price's rise per share above the limit, over rate plus price
    step: float = 0.5  # the share of the way to the marginal cost that the price goes in an epoch
    highest: float = 1e3  # the ceiling of the price
    load_step: float = 0.15  # the least change of the load that changes the queueing
    target_increase: float = 0.04  # the share by which the target rises after an easy schedule
    first_boldness: float = 3.0  # a factor on these two steps, until a schedule fails
    queueing_decrease: float = 0.06  # the share by which the queueing then falls
    target_decrease: float = 0.3  # the factor on the root of the overload, after a failed one
    least_kept: float = 0.7  # of the target, after a failed one
    most_kept: float = 0.995
    queueing_increase: float = 1.03  # the least factor on the queueing, after a failed one
    clash_increase: float = 1.5  # a further factor for the stops whose links clashed


STRATEGY, MOVES, RUIN, RECREATE = StrategyParams(), MoveParams(), RuinParams(), RecreateParams()
PENALTIES, CYCLES, EPOCHS = PenaltyParams(), TimedParams(), PricedParams()
USABLE, CONTROLLER_PRICE = UsableParams(), ControllerPriceParams()
