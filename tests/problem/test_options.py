import re

import pytest

from tests.helpers import ROOT
from vrpsa_cli import InputError
from vrpsa_cli.instances.grid.recipe import budget_for
from vrpsa_cli.problem.options import SPECS, make_options, override


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("budget_factor", "1/3", 1 / 3),
        ("time_limit", "1e-3", 0.001),
        ("budget", "2", 2),
        ("horizon", "45min", 2700),
        ("horizon", "1h 30min", 5400),
        ("bound", "yes", True),
    ],
)
def test_values_are_read_as_meant(name, text, value):
    assert getattr(make_options({name: text}), name) == value


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"budget": 1, "budget_factor": 0.5}, "not both"),
        ({"order": "random"}, "order applies only with method two-phase"),
        ({"method": "two-phase", "layers": 3}, "rerouter milp"),
        ({"method": "two-phase", "rerouter": "milp", "layers": "auto"}, "give a number"),
        ({"method": "exact", "slot_length": 1}, "time-slots"),
        ({"budgte": 1}, "did you mean 'budget'"),
        ({"budget": 1.5}, "whole number"),
        ({"budget": True}, "number"),
        ({"eta1": float("nan")}, "number"),
        ({"eta1": "1/0"}, "number"),
        ({"time_factor": (2, 1)}, "above the high factor"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        make_options(given)


def test_default_time_limits():
    assert [make_options({"method": m}).seconds for m in ("search", "two-phase", "exact")] == [
        10,
        300,
        300,
    ]


def test_a_budget_replaces_a_lower_layers_factor():
    assert override({"budget_factor": 0.5, "min_budget": 2, "seed": 3}, {"budget": 1}) == {
        "seed": 3,
        "budget": 1,
    }


def test_budget_halves_go_to_even():
    assert [budget_for(avs, 1 / 2, 1) for avs in (1, 5, 7, 9)] == [1, 2, 4, 4]


def test_every_option_is_documented():
    manual = (ROOT / "docs" / "commands.md").read_text()
    rows = re.findall(r"^\|([^|]*)", manual, re.MULTILINE)  # the first cell of each
    documented = set(re.findall(r"`--([\w-]+)", " ".join(rows)))
    assert {name.replace("_", "-") for name in SPECS} - documented == set()
