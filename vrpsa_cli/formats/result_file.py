"""The result file."""

import os
from pathlib import Path

import msgspec

from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming, write_atomically
from vrpsa_cli.problem.result import Result


def read_result(path: str | os.PathLike[str]) -> Result:
    """Reads a result file. Keys that other tools have added are passed over."""
    with naming(path):
        return json_file.convert(json_file.read_json(Path(path)), "vrpsa-result", Result)


def write_result(path: str | os.PathLike[str], result: Result) -> None:
    """Writes a result file atomically."""
    write_atomically(Path(path), json_file.dump(msgspec.structs.asdict(result)))
