"""The paper's two-phase method (Algorithm 1)."""

import numpy as np

from vrpsa_cli.engines import hgs
from vrpsa_cli.engines.pyvrp_fleet import solve_fleet
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.two_phase.rerouting import reroute
from vrpsa_cli.problem.instance import AV, HDV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Plan, Tour, cheapest, fits
from vrpsa_cli.routing.router import along
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock

PATIENCE = 2_000


def two_phase(run: Run, options: Options, clock: Clock) -> None:
    """Routes without the budget, then recovers feasibility: by delay, by detour, then by HDV."""
    if (tours := _phase_one(run, options, clock.share(0.5))) is not None:
        avs = [tour for tour in tours if tour.kind == AV]
        hdvs = _routes(run, [tour for tour in tours if tour.kind == HDV])
        if hdvs is not None:
            spare = run.instance.fleet[HDV] - len(hdvs)
            kept, left = _reschedule(run, avs, options, clock.share(0.5, at_most=30)), list[Tour]()
            if kept is None:
                kept, left = reroute(run, avs, spare, options, clock.share(0.8))
            if (rest := _hand_over(run, left, spare, options, clock.share(0.6))) is not None:
                run.offer(hdvs + kept + rest)
    if run.plan is None:
        with run.stage("plain HDV plan") as facts:
            run.offer(_hdv_plan(run, run.customers, run.instance.fleet[HDV], options, clock))
            facts["found"] = run.plan is not None
        if run.plan is not None:
            run.notes.append("The two-phase recipe found no plan, so this is a plain HDV plan.")


def _phase_one(run: Run, options: Options, clock: Clock) -> list[Tour] | None:
    tables, instance = run.tables, run.instance
    with run.stage("phase 1") as facts:
        if options.phase1 == "mixed":
            tours = _fleet_tours(run, tables.cost, run.customers, instance.fleet, options, clock)
        else:
            tours = _av_only(run, options, clock)
        facts |= {"problem": options.phase1, "routes": len(tours or [])}
        cost = sum(along(tables.cost[tour.kind], tour.stops) for tour in tours or [])
        facts["routing_cost"] = round(cost, 9) if tours and cost < np.inf else None
        return tours


def _av_only(run: Run, options: Options, clock: Clock) -> list[Tour] | None:
    """Routes on AV costs. If the AVs are too few it may use more, and HDVs take the surplus later.

    HGS knows no time, so PyVRP takes its place where there are windows or service times.
    """
    instance, (av_cost, hdv_cost) = run.instance, run.tables.cost
    cost = np.where(np.isinf(av_cost), hdv_cost, av_cost)
    if not hgs.INSTALLED and not instance.has_timed_stops:
        run.notes.append(f"In phase 1, {hgs.STAND_IN}.")
    for vehicles in dict.fromkeys([instance.fleet[AV], sum(instance.fleet)]):
        if instance.has_timed_stops:
            costs, share = np.stack([cost, hdv_cost]), clock.share(0.7)
            if tours := _fleet_tours(run, costs, run.customers, (vehicles, 0), options, share):
                return tours
            continue
        answer = hgs.solve_cvrp(
            cost,
            instance.demands,
            instance.max_loads[AV, 0],
            clock.share(0.9),
            patience=options.iterations or PATIENCE,
            seed=options.seed,
            vehicles=vehicles,
            xy=instance.positions,
        )
        if answer is not None:
            return [Tour(AV, route) for route in answer.routes]
    return None


def _reschedule(run: Run, tours: list[Tour], options: Options, clock: Clock) -> Plan | None:
    if options.rescheduler == "none":
        return None
    from vrpsa_cli.methods.two_phase.rescheduling import reschedule  # Pyomo is slow to import

    with run.stage("re-scheduling") as facts:
        routes = _routes(run, tours) if len(tours) <= run.instance.fleet[AV] else None
        if routes is None:
            facts["skipped"] = "the routes do not fit the horizon or the AV fleet"
        elif not fits(run.instance, routes):
            routes = reschedule(run.instance, routes, options, clock, facts)
        facts["solved"] = routes is not None
        return routes


def _hand_over(
    run: Run, tours: list[Tour], spare: int, options: Options, clock: Clock
) -> Plan | None:
    """HDV routes for the customers that no AV kept: their own tours, or a new CVRP if cheaper."""
    if not tours:
        return []
    with run.stage("HDV routes") as facts:
        stops = [stop for tour in tours for stop in tour.stops]
        own = _routes(run, tours) if len(tours) <= spare else None
        plan = cheapest(run.instance, own, _hdv_plan(run, stops, spare, options, clock))
        facts |= {"customers": len(stops), "routes": None if plan is None else len(plan)}
        return plan


def _hdv_plan(run: Run, stops: list[int], hdvs: int, options: Options, clock: Clock) -> Plan | None:
    tours = _fleet_tours(run, run.tables.cost, stops, (0, hdvs), options, clock)
    return _routes(run, tours) if tours else None


def _fleet_tours(
    run: Run, cost: Floats, stops: list[int], fleet: tuple[int, int], options: Options, clock: Clock
) -> list[Tour] | None:
    """PyVRP's tours on the cheapest legs; or if those are too slow, on the fastest."""
    time, fastest, used = run.tables.time, run.tables.fastest, np.flatnonzero(fleet)
    attempts = [time] if np.array_equal(time[used], fastest[used]) else [time, fastest]
    effort = {"patience": options.iterations or PATIENCE, "seed": options.seed}
    for number, times in enumerate(attempts):
        share = clock.share(0.95 / (len(attempts) - number))
        if tours := solve_fleet(run.instance, cost, times, stops, fleet, share, **effort):
            if run.instance.has_windows and not run.instance.waiting:
                tours = [part for tour in tours for part in _without_waiting(run, tour)]
            if sum(tour.kind == HDV for tour in tours) <= fleet[HDV]:
                return tours
    return None


def _without_waiting(run: Run, tour: Tour) -> list[Tour]:
    """PyVRP always lets vehicles wait. A tour is cut wherever it cannot go on without that."""
    parts = [Tour(tour.kind, tour.stops[:1])]
    for stop in tour.stops[1:]:
        if run.planner.route(Tour(tour.kind, [*parts[-1].stops, stop])):
            parts[-1].stops.append(stop)
        else:
            parts.append(Tour(tour.kind, [stop]))
    return parts


def _routes(run: Run, tours: list[Tour]) -> Plan | None:
    """Each tour on the cheapest legs that keep its times, and early; None if one has none."""
    routes = []
    for tour in tours:
        if (route := run.planner.route(tour)) is None:
            return None
        routes.append(route if run.instance.has_windows else route.shifted(-route.times[0]))
    return routes
