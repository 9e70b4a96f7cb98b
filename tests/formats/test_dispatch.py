"""The dispatch plan, as a spreadsheet will see it."""

import codecs
import re
from pathlib import Path

import pytest

from tests.helpers import FAULTS


@pytest.fixture
def sheet(vrpsa):
    def sheet(name):
        vrpsa("build-instances", FAULTS / name / "town.yaml")
        vrpsa("solve", "town", "--iterations", 50, "--dispatch", "d.csv")
        return Path("d.csv").read_bytes()

    return sheet


def test_only_accents_bring_a_byte_order_mark(sheet):
    assert sheet("dispatch-accents-in-excel").startswith(codecs.BOM_UTF8 + b"vehicle,")
    assert sheet("osm-ferry").startswith(b"vehicle,")


def test_no_separator_makes_a_formula_of_an_id(sheet):
    cells = re.split("[,;\t\n]", sheet("formula-after-separator").decode())
    assert "'=1+1" in cells and not any(cell.startswith("=") for cell in cells)
