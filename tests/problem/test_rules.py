"""A rule that a part of vrpsa does not declare is refused, or that part makes no claim."""

from dataclasses import fields

import pytest

from tests.helpers import ROOT, case, posix_only, solved
from vrpsa_cli import InputError, read_instance, solve
from vrpsa_cli.instances.references.compute import solve_reference
from vrpsa_cli.problem import rules
from vrpsa_cli.problem.instance import HDV, Customer, Instance, VehicleType
from vrpsa_cli.problem.network import Network
from vrpsa_cli.problem.options import SPECS

P21 = ROOT / "instances" / "P-n21-k2.json"


@pytest.fixture
def declare(monkeypatch):
    """Every instance now uses a new rule, which only the given parts know."""
    monkeypatch.setitem(rules.IN_USE, "ferries", lambda instance: True)

    def declare(*parts):
        for part in parts:
            monkeypatch.setitem(rules.KNOWN, part, rules.KNOWN[part] | {"ferries"})

    return declare


@pytest.mark.parametrize(
    ("known", "options", "message"),
    [
        ([], {}, "method search cannot express ferries$"),
        (["method search"], {"method": "two-phase"}, "two-phase .* ferries; use method search"),
        (["method search"], {"bound": True}, "the bound cannot express ferries$"),
        (["method exact"], {"method": "exact"}, "formulation time-expanded cannot express ferries"),
        (["method two-phase"], {"method": "two-phase"}, "rescheduler auto cannot express ferries"),
    ],
)
def test_what_was_asked_for_is_refused_by_name(declare, known, options, message):
    declare(*known)
    with pytest.raises(InputError, match=message):
        solve(case(), **options)


@pytest.mark.parametrize(
    ("screen", "changes"),
    [("screening by load", {"fleet": {"av": 1, "hdv": 0}}), ("screening by reach", {"horizon": 9})],
)
def test_screening_proves_nothing_until_it_knows_the_rule(declare, screen, changes):
    declare("method search")
    assert solved(case(**changes), iterations=10).status == "no_solution"
    declare(screen)
    assert solved(case(**changes), iterations=10).status == "infeasible"


@posix_only
def test_the_bound_leaves_out_a_step_that_does_not_know_the_rule(declare):
    """Only scheduling can raise this bound from 216.8 to the optimum, 218.9."""
    declare("method search", "the bound")
    result = solved(read_instance(P21), budget=1, horizon=162, iterations=300, bound=True)
    assert (result.status, result.lower_bound) == ("feasible", pytest.approx(216.8))


def test_there_is_no_reference_under_an_unknown_rule(declare):
    declare("method search")
    assert solve_reference(read_instance(P21), HDV) is None
    result = solved(read_instance(P21), iterations=10)
    assert result.has_plan and result.ratios == {} and not result.paper_settings


def test_the_table_has_every_choice_and_only_real_rules():
    options = ("method", "formulation", "rescheduler", "rerouter")
    assert {f"{o} {word}" for o in options for word in SPECS[o].metavar.split("|")} - {
        "method FILE.py:NAME"
    } <= set(rules.KNOWN)
    assert set().union(*rules.KNOWN.values()) == set(rules.IN_USE)


def test_no_field_is_added_unnoticed():
    """If a new field changes what plans are valid or cost, give it a rule. Then count it here."""
    sizes = [len(fields(Instance)), len(fields(Network)), len(Customer._fields)]
    assert [*sizes, len(VehicleType._fields)] == [18, 12, 9, 8]
