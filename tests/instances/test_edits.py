"""Instance files that were edited after their build."""

import json
from dataclasses import fields, replace

import pytest

from tests.helpers import FAULTS, ROOT, VRP, solved
from vrpsa_cli import InputError, make_instance, read_instance, write_instance
from vrpsa_cli.instances.apply_options import effective
from vrpsa_cli.instances.references.compute import solve_reference
from vrpsa_cli.problem.instance import (
    AV,
    HDV,
    BreakRule,
    Customer,
    Instance,
    Reference,
    VehicleType,
)
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.roster import Shift

P16 = ROOT / "instances" / "P-n16-k8.json"


def edited(path, **changes):
    return make_instance(json.loads(path.read_text()) | changes)


@pytest.fixture(params=["catalogue", "own"])
def built(request, write):
    if request.param == "catalogue":
        return P16
    write_instance(path := write("own.json", ""), read_instance(write("own.vrp", VRP)))
    return path


def test_references_go_when_their_problem_changes(built):
    assert set(solved(edited(built, budget=0), iterations=10).ratios) == {
        "over_av_cost",
        "over_hdv_cost",
    }
    factors = {"av_enabled": 0.4, "ordinary": 1.2}
    assert set(solved(edited(built, av_cost_factor=factors), iterations=10).ratios) == {
        "over_hdv_cost"
    }
    result = solved(edited(built, capacity=70), iterations=10)
    assert result.ratios == {} and not result.paper_settings


def test_a_report_shows_neither_the_papers_costs_nor_the_old_f1(write, vrpsa):
    write_instance("P-n16-k8.json", edited(P16, capacity=70))
    vrpsa("sweep", write("s.yaml", "instances: P-n16-k8.json\ndefaults: {iterations: 10}"))
    row = json.loads(vrpsa("report", "results/s", "--format", "json").stdout)["costs"]["rows"][0]
    assert list(row) == ["instance", "f1", "f2", "search"] and row["f1"] < 300


def test_an_edited_budget_holds_for_all_divisions():
    results = [solved(edited(P16, budget=0), divisions=d, iterations=10) for d in (4, 5, 6)]
    assert [result.parameters["budget"] for result in results] == [0, 0, 0]


def test_divisions_keeps_every_field():
    """Each field gets a value of its own or is refused, so a later one must be named here too."""
    built = read_instance(P16)
    service = {"service_time": 0.0, "window": (1.0, 400.0), "note": "Ring twice"}
    instance = replace(
        built,
        name="renamed",
        customers=tuple(c._replace(id=f"c{c.id}", **service) for c in built.customers),
        vehicle_types=(VehicleType(11, 40.0, 2.0), VehicleType(12, 40.0, 3.0)),
        av_cost_factor=(0.4, 1.3),
        horizon=500.0,
        budget=5,
        time_factor=(0.9, 1.1),
        waiting=True,
        handover=2.0,
        day_start=3600,
    )
    people = tuple(c._replace(needs_person=True) for c in instance.customers)
    musts = tuple(c._replace(required=True) for c in instance.customers)
    refused = {
        "needs_person": replace(instance, customers=people),
        "required": replace(instance, customers=musts, unserved_cost=90.0),
        "break_rule": replace(instance, break_rule=BreakRule(90.0, 5.0)),
        **{rule: instance.with_vehicles(**{rule: (9, 9)}) for rule in ("min_paid", "max_duration")},
        **{
            rule: instance.with_vehicles(range=(9, 9), recharge=(1, 1))
            for rule in ("range", "recharge")
        },
        "time_cost": instance.with_vehicles(time_cost=(1, 1)),
        "reload_time": replace(instance, reload_time=4.0),
        "unserved_cost": replace(instance, unserved_cost=90.0),
        "roster": replace(instance, roster=(Shift(0, 400, 5),)),
    }
    for other in refused.values():
        with pytest.raises(InputError, match="divisions: the references cannot express"):
            effective(other, Options(divisions=3))
    for kind, example in (
        (Customer, instance.customers[0]),
        (VehicleType, instance.vehicle_types[0]),
    ):
        defaults = kind._field_defaults.items()
        assert all(getattr(example, k) != usual or k in refused for k, usual in defaults)

    moved = effective(instance, Options(divisions=3))

    of_the_grid = {"network", "depot", "customers", "reference", "source"}
    for field in fields(Instance):
        if field.name not in of_the_grid | refused.keys():
            assert getattr(moved, field.name) == getattr(instance, field.name) != field.default
    assert len(moved.network.ids) != len(instance.network.ids)
    assert (moved.positions == instance.positions).all()
    assert [c._replace(node=0) for c in moved.customers] == [
        c._replace(node=0) for c in instance.customers
    ]


def test_within_windows_f1_depends_on_the_speed_of_avs():
    path = ROOT / "tests" / "release" / "0.3.0" / "instances" / "hamlet.json"
    kept = effective(edited(path, time_factor=[2, 2]), Options()).reference
    assert kept == read_instance(path).reference._replace(av_cost=None) != Reference()


def test_divisions_never_drops_an_edited_road():
    edges = json.loads(P16.read_text())["edges"]
    edges[0]["cost"] *= 2
    with pytest.raises(InputError, match="would drop the edits"):
        solved(edited(P16, edges=edges), divisions=4)


def test_the_two_references_do_not_share_a_cache_entry():
    instance = read_instance(FAULTS / "solvers" / "shared-reference.json")
    assert solve_reference(instance, AV).longest != solve_reference(instance, HDV).longest
    assert solved(instance, horizon_factor=1.2, iterations=100).total_cost == 22
