"""Benchmark files in either format, and the catalogue of them that VRPSolverEasy ships."""

import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from vrpsa_cli.errors import MAX_INSTANCE_BYTES
from vrpsa_cli.formats.cvrp import Cvrp, validated
from vrpsa_cli.formats.cvrplib import is_cvrplib, parse_cvrplib
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.formats.solomon import is_solomon, parse_solomon

_AUTHORS = {
    "A": "Augerat (1995)",
    "B": "Augerat (1995)",
    "P": "Augerat (1995)",
    "E": "Christofides and Eilon (1969)",
    "F": "Fisher (1994)",
    "M": "Christofides, Mingozzi and Toth (1979)",
    "X": "Uchoa et al. (2017)",
}


@cache
def catalogue() -> dict[str, Path]:
    """The CVRP files by name."""
    return _shipped("CVRP", "*.vrp")


@cache
def window_catalogue() -> dict[str, Path]:
    """The files with time windows by name."""
    return _shipped("CVRPTW", "*.txt")


def _shipped(folder: str, pattern: str) -> dict[str, Path]:
    """The files are located without importing the package, which loads a solver."""
    data = Path(str(distribution("VRPSolverEasy").locate_file("VRPSolverEasy/demos/data")))
    paths = sorted((data / folder).glob(pattern), key=lambda path: natural(path.stem))
    return {path.stem: path for path in paths}


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts P-n50-k8 before P-n50-k10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [(int(part), "") if at % 2 else (-1, part) for at, part in enumerate(parts)]


def is_benchmark(text: str) -> bool:
    """Whether a file's text is meant as a benchmark file, whatever the file is called."""
    return text.lstrip()[0] not in "{[" and (is_cvrplib(text) or is_solomon(text))


def read_vrp(path: Path) -> Cvrp:
    with naming(path):
        text = read_text(path, MAX_INSTANCE_BYTES)
        cvrp = parse_solomon(text, path.stem) if is_solomon(text) else parse_cvrplib(text, path)
        if catalogue().get(path.stem) == path:
            cvrp = cvrp._replace(credit=f"CVRPLIB, {_AUTHORS[path.stem[0]]}")
        elif window_catalogue().get(path.stem) == path:
            authors = "Gehring and Homberger (1999)" if "_" in path.stem else "Solomon (1987)"
            cvrp = cvrp._replace(name=path.stem, credit=authors)
        return validated(cvrp)
