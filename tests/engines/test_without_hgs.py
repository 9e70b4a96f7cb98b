"""Where hygese has no wheel, PyVRP takes its part."""

import pytest
from pytest import approx

from tests.helpers import BENCHMARK, ROOT, solved
from vrpsa_cli import read_instance
from vrpsa_cli.engines import hgs
from vrpsa_cli.formats.instance_file import digest


@pytest.fixture(autouse=True)
def without_hygese(monkeypatch):
    monkeypatch.setattr(hgs, "INSTALLED", False)


def test_the_papers_instances_stay_the_same():
    for name in BENCHMARK:
        stored = read_instance(ROOT / "instances" / f"{name}.json")
        assert digest(read_instance(name)) == digest(stored), name


def test_another_instance_gets_its_references_and_the_result_says_how():
    result = solved(read_instance("E-n22-k4"), method="two-phase", iterations=300)
    [first] = [stage for stage in result.stages if stage["name"] == "phase 1"]
    assert first["routing_cost"] == result.reference["av_cost"] == approx(314.1)  # as with HGS
    assert sum("PyVRP took the place of HGS" in note for note in result.notes) == 2
