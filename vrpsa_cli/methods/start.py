"""Begins a run from a stored result."""

from collections import Counter

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import RELOAD, VEHICLES, Instance
from vrpsa_cli.problem.plan import Tour, unserved
from vrpsa_cli.problem.result import Result, Route
from vrpsa_cli.problem.visits import calls_of
from vrpsa_cli.words import counted


def require_usable(instance: Instance, start: Result) -> None:
    """The plan may break any rule, but it must be about some of these customers."""
    if not start.has_plan:
        raise InputError(f"start: the result holds no plan (status {start.status})")
    stated = Counter(customer for route in start.routes for customer in route.customers)
    if stated and not stated.keys() & instance.stop_index.keys():
        missing = f"no customer {next(iter(stated))!r}, nor any other of the plan"
        raise InputError(f"start: {instance.name} has {missing}")
    if twice := [customer for customer, times in stated.items() if times > 1]:
        raise InputError(f"start: customer {twice[0]!r} is served twice")


def begin_from(run: Run, start: Result) -> None:
    """Keeps the plan if it is still valid. The search takes its stop orders either way."""
    instance = run.instance
    with run.stage("start") as facts:
        index = instance.stop_index
        if gone := [repr(c) for route in start.routes for c in route.customers if c not in index]:
            names = ", ".join(gone[:10])
            run.notes.append(
                f"Dropped {counted(len(gone), 'stop')} of the start, now gone: {names}"
            )
        for route in start.routes:
            if stops := _stops(instance, route):
                run.start.append(Tour(VEHICLES.index(route.vehicle), stops))
        left_out = [instance.customers[stop - 1].id for stop in unserved(instance, run.start)]
        used = replace(start, routes=[r for r in start.routes if r.customers], unserved=left_out)
        if broken := [fault for fault in violations(instance, used) if fault.rule != "cost"]:
            cause = "" if gone else f": {broken[0]}"
            run.notes.append(f"The start is not valid here, and gave only its tours{cause}")
        else:
            run.offer(result_plan(instance, used))
        facts |= {"valid": not broken, "stated_total_cost": start.total_cost}


def _stops(instance: Instance, route: Route) -> list[int]:
    """The customers that still exist, and the reloads that are still allowed between them."""
    stops: list[int] = []
    for name, _ in calls_of(route):
        if name in instance.stop_index:
            stops.append(instance.stop_index[name])
        elif name is None and instance.reload_time is not None and stops and stops[-1] != RELOAD:
            stops.append(RELOAD)
    return stops[:-1] if stops[-1:] == [RELOAD] else stops
