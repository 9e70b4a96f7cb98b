from pathlib import Path

import pytest

from tests.helpers import FAULTS, ROOT, VRP, solved
from vrpsa_cli import read_instance
from vrpsa_cli.instances.references import compute


def test_building_repeats_the_committed_instance(write, vrpsa, monkeypatch, tmp_path):
    monkeypatch.setattr(compute, "cache_folder", lambda name: tmp_path / name)
    vrpsa("build-instances", write("c.yaml", "instances: P-n16-*"), "--output", "out")
    assert Path("out/P-n16-k8.json").read_bytes() == (ROOT / "instances/P-n16-k8.json").read_bytes()


def test_settings_apply_and_a_name_cannot_leave_the_folder(write, vrpsa):
    write("in/a.vrp", VRP.replace("tiny", "../../up"))
    settings = "instances: a.vrp\ndivisions: [2, 1]\nspacing: exact\neta1: 1/4\nmin_budget: 3"
    vrpsa("build-instances", write("in/c.yaml", settings))
    instance = read_instance("instances/up.json")
    assert (instance.name, instance.av_cost_factor, instance.budget) == ("../../up", (0.25, 1.2), 3)
    assert instance.horizon == pytest.approx(1.2 * instance.reference.longest_hdv_route)


def test_nothing_is_written_if_any_input_is_bad(write, refusal):
    write("a.vrp", VRP)
    write("b.vrp", VRP[:100])
    assert "b.vrp" in refusal("build-instances", write("c.yaml", "instances: ['*.vrp']"))
    assert not Path("instances").exists()


def test_one_customer_and_an_oversized_demand(write):
    single = VRP.replace(": 4", ": 2").replace("3 10 10\n4 7 3\n", "").replace("3 5\n4 6\n", "")
    assert solved(read_instance(write("a.vrp", single)), iterations=10).has_plan
    result = solved(read_instance(write("b.vrp", VRP.replace("4 6", "4 11"))))
    assert result.status == "infeasible" and "customer 4" in result.reason


def test_options_that_change_the_network_or_costs_keep_references_true(write):
    instance = read_instance(write("a.vrp", VRP))
    result = solved(instance, divisions=2, iterations=100)
    assert (
        result.parameters["divisions"] == 2
        and result.reference["av_cost"] != instance.reference.av_cost
    )
    assert solved(instance, eta1=0.3, iterations=10).reference["av_cost"] is None


def test_a_grid_config_in_place_of_an_instance_is_sent_to_be_built(write, refusal):
    assert "vrpsa build-instances" in refusal("solve", write("c.yaml", "instances: P-n16-*"))
    assert "'stops' is missing" in refusal(
        "solve", write("c.yaml", "name: a\nnetwork: a.osm\ndepot: D")
    )


def test_a_horizon_factor_also_applies_with_windows(vrpsa, write):
    hamlet = ROOT / "tests" / "release" / "0.3.0" / "inputs" / "hamlet.txt"
    vrpsa("build-instances", write("c.yaml", f"instances: ['{hamlet}']\nhorizon_factor: 3"))
    built = read_instance("hamlet")
    assert built.horizon == pytest.approx(3 * built.reference.longest_hdv_route)
    assert "Dropping" not in vrpsa("solve", "hamlet", "--iterations", 50).stderr


@pytest.mark.parametrize(
    ("config", "nearest", "foreign"),
    [
        ("instances: P-*\nhorizon_scale: 2", "horizon_factor", "fleet"),
        ("network: a\nstops: b\nvehicle_capacity: 2", "capacity", "divisions"),
    ],
)
def test_an_unknown_key_gets_the_nearest_of_its_own_kind(refusal, write, config, nearest, foreign):
    hint = refusal("build-instances", write("c.yaml", config)).partition(";")[2]
    assert nearest in hint and foreign not in hint and hint.count(",") <= 3


def test_another_format_gets_the_names_of_ours(refusal):
    said = refusal("solve", FAULTS / "other-formats-called-json" / "two-depots.txt")
    assert "CVRPLIB's .vrp and Solomon's" in said and "valid JSON" not in said


def test_variants_get_names_of_their_own(write, vrpsa, refusal):
    write("a.vrp", VRP)
    config = 'instances: a.vrp\nname: "{base}-g{divisions}-{eta1}"\ndivisions: '
    for divisions in ("2", "[2, 3]"):
        assert "Warning" not in vrpsa("build-instances", write("c.yaml", config + divisions)).stderr
    names = sorted(read_instance(path).name for path in Path("instances").iterdir())
    assert names == ["tiny-g2-0.5", "tiny-g2x3-0.5"]
    wrong = write("c.yaml", 'instances: a.vrp\nname: "{division}"')
    assert "'divisions'" in refusal("build-instances", wrong)
    same = write("c.yaml", "instances: [a.vrp, P-n16-k8]\nname: same")
    assert "also named 'same'" in refusal("build-instances", same)


def test_a_different_instance_is_never_overwritten_silently(write, vrpsa):
    write("a.vrp", VRP)
    for _ in range(2):
        assert ".old" not in vrpsa("build-instances", write("c.yaml", "instances: a.vrp")).stderr
    before = Path("instances/tiny.json").read_bytes()
    changed = vrpsa("build-instances", write("c.yaml", "instances: a.vrp\ndivisions: 2"))
    assert "tiny.json.old" in changed.stderr
    assert Path("instances/tiny.json.old").read_bytes() == before
    assert Path("instances/tiny.json").read_bytes() != before
