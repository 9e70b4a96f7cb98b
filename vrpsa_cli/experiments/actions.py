"""What a sweep's workers can be asked to do."""

from typing import Any

from msgspec.structs import replace

from vrpsa_cli.experiments.store import NO_REFERENCE
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.instances.apply_options import with_grid_and_costs
from vrpsa_cli.instances.grid.from_cvrp import build_instance
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.instances.references.compute import is_slow, with_references
from vrpsa_cli.methods.registry import prepare
from vrpsa_cli.methods.solve import solve_instance
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import Result


def _build(data: Instance | Cvrp) -> Instance:
    return build_instance(data, Recipe()) if isinstance(data, Cvrp) else data


def _prepare(instance: Instance, options: Options) -> Instance:
    instance = with_grid_and_costs(instance, options)
    return instance if is_slow(instance) else with_references(instance)


def _solve(instance: Instance, options: Options, start: Result | None = None) -> Result:
    result = solve_instance(instance, options, start=start)
    if is_slow(instance) and None in instance.reference:
        return replace(result, notes=[*result.notes, NO_REFERENCE])
    return result


ACTIONS: dict[str, Any] = {
    "build": _build,
    "prepare": _prepare,
    "start": prepare,
    "solve": _solve,
}
