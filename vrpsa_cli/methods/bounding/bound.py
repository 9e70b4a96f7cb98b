"""Proves a lower bound on total cost. docs/bound.md gives the argument."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from vrpsa_cli.methods.bounding.relaxation import MARGIN, Relaxation
from vrpsa_cli.methods.bounding.scheduling import Scheduler, schedule_tick
from vrpsa_cli.methods.bounding.tree import BranchingTree
from vrpsa_cli.methods.run import OPTIMALITY_TOLERANCE, Run
from vrpsa_cli.methods.screening import least_cost
from vrpsa_cli.methods.search.search import improve
from vrpsa_cli.problem.plan import Plan, Tour
from vrpsa_cli.runtime.clock import Clock, OutOfTime
from vrpsa_cli.runtime.isolate import isolated


class Proof(NamedTuple):
    bound: float
    source: str
    converged: bool = False  # column generation had nothing left to prove
    tours: list[Tour] | None = None  # the relaxation's optimum, if it is below the plan
    plan: Plan | None = None  # a cheaper one, from scheduling

    def raised(self, bound: float, source: str) -> "Proof":
        bound *= 1 - MARGIN
        return self._replace(bound=bound, source=source) if bound > self.bound else self


def bound(run: Run, clock: Clock, go_on: bool) -> None:
    """With `go_on`, the search gets the time that is left."""
    with run.stage("bound") as facts:
        first = Proof(least_cost(run.router) * (1 - MARGIN), "distances to the depot")
        share = clock.share(0.97 if run.plan else 0.5)
        proof = isolated(lambda: _proofs(run, first), share) or first
        run.offer(proof.plan)
        if run.plan is None and proof.bound > _dearest_plan(run):
            run.prove_infeasible("the lower bound is above what any plan within the horizon costs")
        else:
            run.prove_bound(float(proof.bound))
        facts |= {"bound": float(proof.bound), "source": proof.source, "converged": proof.converged}
    if not proof.converged and not run.optimal:
        run.notes.append(
            f"Pricing did not finish, so the bound is weaker: it is from {proof.source}."
        )
    if go_on and not run.infeasible:
        _use_spare_time(run, proof.tours)


def _nearest_bound(run: Run) -> float:
    """Each visit to a stop costs at least half of its cheapest legs in and out."""
    instance = run.instance
    kinds = instance.kinds
    cost = run.tables.cost[kinds].min(axis=0)
    np.fill_diagonal(cost, np.inf)
    halves = (cost.min(axis=0) + cost.min(axis=1)) / 2
    route = halves[0] + min(instance.fixed_cost[kind] for kind in kinds)
    return float(halves[1:].sum() + instance.fewest_trips() * route) * (1 - MARGIN)


def _dearest_plan(run: Run) -> float:
    """Every vehicle drives for the whole horizon, on the roads that cost the most per time."""
    instance = run.instance
    rate = (instance.road_cost / instance.road_time[:, 0]).max(initial=0.0)
    route = max(instance.fixed_cost) + rate * instance.longest_route
    return float(min(sum(instance.fleet), len(instance.customers)) * route * (1 + MARGIN))


def _proofs(run: Run, proof: Proof) -> Iterator[Proof]:
    """Yields ever better proofs, so that whichever came last stands when time runs out."""
    target = min(run.cost * (1 - OPTIMALITY_TOLERANCE / 2), 2 * _dearest_plan(run))
    with suppress(OutOfTime):
        if (value := _nearest_bound(run)) > proof.bound:
            yield (proof := Proof(value, "distances between neighbours"))
        floor = proof.bound
        tree = BranchingTree(Relaxation(run, floor, target))
        unit = tree.relaxation.unit
        for value in tree.bounds():
            proof = proof.raised(value * unit, tree.source)
            yield (proof := proof._replace(converged=tree.converged, tours=tree.tours))
        if tree.converged and tree.bound < target / unit and (tick := schedule_tick(run.instance)):
            scheduler = Scheduler(Relaxation(run, floor, target), tick)
            for value in scheduler.bounds(tree.bound):
                yield (
                    proof := proof.raised(value * unit, "scheduling")._replace(plan=scheduler.plan)
                )


def _use_spare_time(run: Run, tours: list[Tour] | None) -> None:
    """The relaxation's optimum may fit the budget, or nearly; then the search goes on as before."""
    iterations = run.options.iterations
    if tours and not run.optimal and not run.clock.expired:
        improve(
            run, tours, run.clock.share(0.3), iterations or 2_000 * len(run.customers), heat=0.15
        )
    if iterations is None and not run.optimal and run.clock.left > 0.1 * run.clock.seconds:
        start = [Tour(route.kind, route.stops) for route in run.plan or []]
        improve(run, start, run.clock.share(1.0), None)
