"""Who may import whom."""

import ast
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from vrpsa_cli.runtime.jit import sources

PACKAGE = ROOT / "vrpsa_cli"
ORDER = "version errors words runtime problem formats routing scheduling engines models instances"
ORDER = [*ORDER.split(), "simulation", "methods", "plots", "experiments", "decisions", "api", "cli"]
HEAVY = {"numba", "pyomo", "highspy", "hygese", "pyvrp", "ortools", "matplotlib"}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            for alias in node.names:
                words = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if words[0] == "vrpsa_cli":
                    yield words[1]


def test_a_folder_imports_only_from_those_before_it():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not own.startswith("__"):
            assert set(imported_parts(path)) <= set(ORDER[: ORDER.index(own) + 1]), path


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "vrpsa_cli", *arguments]
    outcome = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in outcome.stderr.splitlines()}


def test_help_loads_nothing_slow():
    loaded = loaded_by("solve", "--help")
    assert "click" in loaded and not loaded & {"numpy", *HEAVY}


@pytest.mark.parametrize("name", ["village-search", "village-two-phase", "village-regridded"])
def test_check_loads_neither_numba_nor_a_solver(name):
    frozen = ROOT / "tests" / "release" / "0.1.0"
    loaded = loaded_by("check", frozen / "instances/village.json", frozen / f"results/{name}.json")
    assert "numpy" in loaded and not loaded & HEAVY


def test_kernels_are_compiled_again_for_changes_in_their_own_sources_only():
    search = {path.relative_to(PACKAGE) for path in sources("vrpsa_cli.methods.search.core.anneal")}
    assert {"recreate.py", "timing.py", "heap.py", "instance.py"} <= {path.name for path in search}
    assert not [path for path in search if {"bounding", "two_phase"} & set(path.parts)]
