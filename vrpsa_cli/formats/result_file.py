"""The result file."""

import os
from pathlib import Path
from typing import Any

import msgspec

from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming, write_atomically
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, Settings, override
from vrpsa_cli.problem.result import Result


def read_result(path: str | os.PathLike[str]) -> Result:
    """Reads a result file."""
    with naming(path):
        return decode_result(json_file.read_json(Path(path)))


def decode_result(document: Any) -> Result:
    """Keys that other tools have added are passed over, and null is as if absent.

    If it has no `overrides`, those of its `parameters` that change an instance stand for them.
    """
    if isinstance(document, dict):
        document = {key: value for key, value in document.items() if value is not None}
    result = json_file.convert(document, "vrpsa-result", Result)
    if "overrides" in document:
        return result
    given = {k: v for k, v in result.parameters.items() if k in INSTANCE_OPTIONS and v is not None}
    values: Settings = {name: given[name] for name in ("budget", "horizon") if name in given}
    return msgspec.structs.replace(result, overrides=override(given, values))


def write_result(path: str | os.PathLike[str], result: Result) -> None:
    """Writes a result file atomically."""
    write_atomically(Path(path), json_file.dump(result.to_dict()))
