import pytest
from msgspec.structs import replace

from tests.helpers import BENCHMARK, CASES, FAULTS, ROOT, case, random_town, solved, stage
from vrpsa_cli import InputError, check, read_instance, read_result, solve
from vrpsa_cli.formats.instance_file import digest

BEST = ROOT / "results" / "best"


@pytest.mark.parametrize("setting", ["default", "tight", "no_budget"])
@pytest.mark.parametrize("name", BENCHMARK)
def test_each_record_is_valid_under_its_setting(name, setting):
    instance, row = read_instance(ROOT / "instances" / f"{name}.json"), BENCHMARK[name]
    record, fleet = read_result(BEST / f"{name}-{setting}.json"), int(row["fleet"])
    budget = {"default": int(row["budget"]), "tight": 1, "no_budget": fleet}[setting]
    horizon = float(row["longest_hdv_route"]) * (1 if setting == "tight" else 1.2)
    rules = {"budget": budget, "horizon": horizon, "fleet_av": fleet, "fleet_hdv": fleet}
    assert record.overrides == pytest.approx(rules) and record.instance.sha256 == digest(instance)
    assert check(instance, record) == []


def test_a_valid_start_is_never_lost():
    record = read_result(BEST / "P-n70-k10-tight.json")
    instance = read_instance(ROOT / "instances" / "P-n70-k10.json")
    result = solved(instance, start=record, iterations=1, **record.overrides)
    assert result.total_cost <= record.total_cost and stage(result, "start")["valid"]


@pytest.mark.parametrize("customers", [60, 450])
@pytest.mark.parametrize("option", ["budget", "horizon", "fleet_av"])
def test_a_start_from_other_settings_is_mended(customers, option):
    instance = random_town(1, customers, budget=30, fleet={"av": 60, "hdv": 60})
    start = solved(instance, iterations=3000)
    shorter = 0.95 * max(route.times[-1] for route in start.routes)
    changes = {option: {"budget": 1, "horizon": shorter, "fleet_av": 2}[option]}
    result = solved(instance, start=start, iterations=10_000, **changes)
    assert result.has_plan and not stage(result, "start")["valid"]
    assert "The start is not valid here" in result.notes[0]


def test_customers_that_the_start_lacks_are_added():
    start = solved(case(), iterations=100)
    result = solved(case(), start=replace(start, routes=start.routes[:1]), iterations=500)
    assert result.total_cost == pytest.approx(14.8) and "is not served" in result.notes[0]


def test_unusable_starts_are_refused():
    start = solved(case(), iterations=100)
    stranger = replace(start, routes=[replace(start.routes[0], customers=["x"])])
    for given, options, words in (
        (stranger, {}, "no customer 'x'"),
        (replace(start, routes=start.routes * 2), {}, "served twice"),
        (replace(start, status="no_solution"), {}, "holds no plan"),
        (start, {"method": "two-phase"}, "applies only"),
        (3, {}, "a result or a path"),
    ):
        with pytest.raises(InputError, match=words):
            solve(case(), start=given, **options)


def test_the_command_never_overwrites_its_start(vrpsa, refusal, tmp_path):
    arguments = "solve", CASES / "delay.json", "--iterations", 100
    vrpsa(*arguments)
    [first] = (tmp_path / "results").iterdir()
    vrpsa(*arguments, "--start", first)
    assert len(list((tmp_path / "results").iterdir())) == 2
    assert first.name in refusal(*arguments, "--start", first, "--output", first)


def test_a_cancelled_stop_is_dropped_from_the_start(vrpsa):
    folder = FAULTS / "start-with-cancelled-stop"
    vrpsa("build-instances", folder / "town.yaml")
    result = solved(read_instance("town"), start=folder / "yesterday.json", iterations=200)
    assert result.routing_cost == pytest.approx(1.3343, abs=1e-4)
    assert result.notes[0].startswith("Dropped 1 stop of the start")
