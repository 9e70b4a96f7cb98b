"""Begins a run from a stored result."""

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.conversion import result_plan
from vrpsa_cli.problem.instance import VEHICLES, Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.problem.result import Result


def require_usable(instance: Instance, options: Options, start: Result) -> None:
    """The plan may break any rule, but it must be about these customers."""
    if options.method == "two-phase" or not options.warm_start:
        raise InputError("start applies only with method search, or with exact and a warm start")
    if not start.has_plan:
        raise InputError(f"start: the result holds no plan (status {start.status})")
    seen = set()
    for customer in (customer for route in start.routes for customer in route.customers):
        if customer not in instance.stop_index:
            raise InputError(f"start: {instance.name} has no customer {customer!r}")
        if customer in seen:
            raise InputError(f"start: customer {customer!r} is served twice")
        seen.add(customer)


def begin_from(run: Run, start: Result) -> None:
    """Keeps the plan if it is still valid. The search takes its stop orders either way."""
    instance = run.instance
    with run.stage("start") as facts:
        run.start = [
            Tour(VEHICLES.index(route.vehicle), [instance.stop_index[c] for c in route.customers])
            for route in start.routes
            if route.customers
        ]
        used = replace(start, routes=[route for route in start.routes if route.customers])
        if broken := [fault for fault in violations(instance, used) if fault.rule != "cost"]:
            run.notes.append(f"The start is not valid here, and gave only its tours: {broken[0]}")
        else:
            run.offer(result_plan(instance, used))
        facts |= {"valid": not broken, "stated_total_cost": start.total_cost}
