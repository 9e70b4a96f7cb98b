"""The public functions."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import decode_instance, write_instance_file
from vrpsa_cli.formats.result_file import read_result, write_result
from vrpsa_cli.instances.locate import load, locate_one
from vrpsa_cli.instances.overrides import as_solved
from vrpsa_cli.problem.checker import Violation, violations
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import make_options
from vrpsa_cli.problem.result import Result

__all__ = [
    "InputError",
    "check",
    "make_instance",
    "read_instance",
    "read_result",
    "solve",
    "write_instance",
    "write_result",
]


def read_instance(source: str | os.PathLike[str]) -> Instance:
    """Reads an instance `.json`, builds a `.vrp`, or looks up a name such as `P-n40-k5`."""
    return load(locate_one(os.fspath(source)))


def make_instance(mapping: Mapping[str, Any]) -> Instance:
    """Validates a mapping in the format of an instance file. NumPy's values may stand in it."""
    return decode_instance(json_file.plain(mapping))


def write_instance(path: str | os.PathLike[str], instance: Instance) -> None:
    """Writes an instance file atomically."""
    write_instance_file(Path(path), instance)


def solve(instance: Instance, **options: Any) -> Result:
    """Solves an instance. The options are those of `vrpsa solve`, with underscores.

    After Ctrl-C it returns the best plan so far, with `interrupted` set.
    """
    from vrpsa_cli.methods.solve import solve_instance

    return solve_instance(instance, make_options(options))


def check(instance: Instance, result: Result, strict: bool = False) -> list[Violation]:
    """Every rule that the result breaks. A valid plan gives `[]`.

    The options that the result was solved with change the instance, unless `strict` is set.
    """
    with naming("overrides"):
        return violations(instance if strict else as_solved(instance, result), result)
