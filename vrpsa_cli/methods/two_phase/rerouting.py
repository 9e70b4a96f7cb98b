"""Re-routing (Algorithm 2): routes keep their customers, and are fitted in one after another."""

import random
from collections import Counter
from typing import Any

import numpy as np

from vrpsa_cli.errors import MAX_NONZEROS, InputError
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.two_phase.reorder import best_route
from vrpsa_cli.problem.instance import AV, HDV, Interval
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour, costs, fits, holds, total_cost
from vrpsa_cli.routing.router import along
from vrpsa_cli.runtime.clock import Clock, OutOfTime

KEPT = {"outcome": "kept", "reason": "it fits as it is"}


def reroute(
    run: Run, tours: list[Tour], spare: int, options: Options, clock: Clock
) -> tuple[Plan, list[Tour]]:
    """The AV routes that fit together, and HDV tours for the rest. `spare` HDVs are unused."""
    instance, kept, left = run.instance, Plan(), list[Tour]()
    with run.stage("re-routing") as facts:
        queue, held, outcomes = _queue(run, tours, options), list[Interval](), []
        for number, (tour, cheapest) in enumerate(queue):
            room = len(kept) < instance.fleet[AV]
            found: TimedRoute | str = "no AV is left"
            if room and cheapest and fits(instance, [cheapest], held):
                found = cheapest
            else:
                share = clock.share(min(1.0, 2 / (len(queue) - number)))
                by_hdv = _hdv_tour(run, tour.stops, share.share(0.2))
                ceiling = _ceiling(run, by_hdv) if len(left) < spare else np.inf
                found = _recreate(run, tour.stops, held, ceiling, options, share) if room else found
            outcome: dict[str, Any] = {
                "customers": [instance.customers[s - 1].id for s in tour.stops]
            }
            if isinstance(found, str):
                left.append(by_hdv)
                outcome |= {"outcome": "handed_to_hdvs", "reason": found}
            else:
                kept.append(found)
                held += holds(instance, found)
                outcome |= KEPT if found is cheapest else {"outcome": "rerouted"}
            outcomes.append(outcome)
        counts = Counter(each["outcome"] for each in outcomes)
        facts |= {"order": options.order, "rerouter": options.rerouter}
        facts |= {name: counts[name] for name in ("kept", "rerouted", "handed_to_hdvs")}
        facts["routes"] = outcomes
    return kept, left


def _queue(run: Run, tours: list[Tour], options: Options) -> list[tuple[Tour, TimedRoute | None]]:
    """By the paper's value v(m), which is what a route saves over an HDV on the same roads."""
    queue = [(tour, run.planner.route(tour)) for tour in tours]
    if options.order == "random":
        random.Random(options.seed).shuffle(queue)
        return queue
    saving = run.instance.road_cost[HDV] - run.instance.road_cost[AV]
    return sorted(queue, key=lambda pair: -saving[pair[1].edges].sum() if pair[1] else np.inf)


def _hdv_tour(run: Run, stops: list[int], clock: Clock) -> Tour:
    from vrpsa_cli.engines.ortools_tsp import shortest_tour  # nothing else needs OR-Tools

    tour = Tour(HDV, shortest_tour(run.tables.cost[HDV], stops, clock))
    breaks_a_window = run.instance.has_windows and run.planner.route(tour) is None
    return Tour(HDV, stops) if breaks_a_window else tour


def _ceiling(run: Run, tour: Tour) -> float:
    """The routing cost above which an AV is dearer than an HDV on this tour."""
    if (route := run.planner.route(tour)) is None:
        return np.inf
    return (total_cost(run.instance, [route]) - run.instance.fixed_cost[AV]) * (1 + 1e-12)


def _recreate(
    run: Run, stops: list[int], held: list[Interval], ceiling: float, options: Options, clock: Clock
) -> TimedRoute | str:
    """A route that fits beside the held periods, or why there is none."""
    blocked = run.instance.controllers.blocked(held)
    found: TimedRoute | str
    if options.rerouter == "labels":
        route = best_route(run.planner, run.tables.cost[AV], stops, blocked, ceiling, clock)
        found = route or "no route was found that fits and is cheaper than an HDV"
    else:
        try:
            found = _by_milp(run, stops, blocked, ceiling, options, clock)
        except OutOfTime:
            return "the time ran out before the model was built"
    if isinstance(found, str) or fits(run.instance, [found], held):
        return found
    return "the new route clashes, by less than the solver's tolerance"


def _by_milp(
    run: Run,
    stops: list[int],
    blocked: list[Interval],
    ceiling: float,
    options: Options,
    clock: Clock,
) -> TimedRoute | str:
    from vrpsa_cli.engines.milp import solve_model  # Pyomo is slow to import
    from vrpsa_cli.models.layered import Layered
    from vrpsa_cli.models.pruning import prune

    roads, layers = prune(run.router, stops, [AV], clock), options.settings()["layers"]
    model = Layered(run.instance, roads, [AV], stops, layers, blocked=blocked)
    if (size := model.nonzeros()) > MAX_NONZEROS:
        limit = f"about {size:,} non-zeros, above the limit of {MAX_NONZEROS:,}"
        raise InputError(f"the re-routing model has {limit}; use rerouter labels")
    scale = along(run.tables.cost[HDV], stops)
    outcome = solve_model(model.build, model.decode, options, clock, size=scale)
    if outcome.status == "infeasible":
        return "the model has no solution"
    if not outcome.solution:
        return "the time ran out before the model had a solution"
    if costs(run.instance, outcome.solution).routing <= ceiling:
        return outcome.solution[0]
    if outcome.status == "optimal":
        return "the model's optimum is dearer than an HDV"
    return "the time ran out while the model's best solution was dearer than an HDV"
