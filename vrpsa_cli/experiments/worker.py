"""The process in which a sweep's jobs run. It answers pickled requests on an inherited socket."""

import sys
from multiprocessing.connection import Connection
from typing import Any

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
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
from vrpsa_cli.runtime.isolate import exit_with_parent
from vrpsa_cli.version import __version__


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


_ACTIONS: dict[str, Any] = {
    "build": _build,
    "prepare": _prepare,
    "start": prepare,
    "solve": _solve,
}


def serve(connection: Connection) -> None:
    while True:
        try:
            version, action, arguments = connection.recv()
        except EOFError:
            return
        try:
            if version != __version__:
                raise InputError(f"the worker has vrpsa {__version__}, not {version}")
            connection.send((_ACTIONS[action](*arguments), None))
        except Exception as error:
            cause = str(error).strip().splitlines() or [""]
            crash = f"{type(error).__name__}: {cause[-1]}"
            connection.send((None, " ".join(cause) if isinstance(error, InputError) else crash))


if __name__ == "__main__":
    exit_with_parent(int(sys.argv[2]))
    serve(Connection(int(sys.argv[1])))
