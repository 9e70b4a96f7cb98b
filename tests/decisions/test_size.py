"""`vrpsa size`, on days so small that the right answer is plain."""

import json
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import pytest
from msgspec.structs import replace
from pytest import approx

from tests.helpers import FAULTS, ROOT, document, spawn, until
from tests.instances.streets.remedies import bring
from vrpsa_cli import InputError, check, make_instance, read_instance, read_result, size
from vrpsa_cli.decisions.sizing.verdict import decision

QUICK = "--iterations", 300, "--shift", "4h", "--days-per-year", 200


def day(name, shops, **changes):
    """Afternoon deliveries, half an hour away on ordinary roads. A driver costs 20 an hour."""
    road = {"cost": 1, "time": 1800, "av_enabled": False}
    return (
        document(
            nodes=[{"id": node} for node in range(4)],
            edges=[{"from": a, "to": b} | road for n in (1, 2, 3) for a, b in ((0, n), (n, 0))],
            customers=[
                {"id": n, "node": n, "demand": 1, "window": [17_000, 27_000]}
                for n in range(1, shops + 1)
            ],
            capacity=3,
            fleet={"av": 2, "hdv": 2},
            fixed_cost={"av": 10, "hdv": 15},
            time_cost={"av": 0, "hdv": 20 / 3600},
            av_cost_factor={"av_enabled": 1, "ordinary": 1},
            **{"horizon": 28_800, "day_start": "8:00", "waiting": True},
        )
        | {"name": name}
        | changes
    )


@pytest.fixture
def days(write):
    for name, shops in (("<mon>", 2), ("tue", 3)):
        write(f"{name.strip('<>')}.json", json.dumps(day(name, shops)))
    return "mon.json", "tue.json"


def test_the_choice_is_right_its_sums_are_those_of_its_plans_and_its_page_shows_it(
    vrpsa, days, visit
):
    said = vrpsa(
        "size", *days, *QUICK, "--shift-cost", 30, "--late-stops", "2%", "--output", "out"
    ).stdout
    sizing = json.loads(Path("out/sizing.json").read_text("utf-8"))
    best = sizing["rows"][sizing["recommended"]]
    # One AV drives for 2.5 hours on average, which saves 50 in wages and 5 in fixed costs.
    assert best["roster"] == [[14_400, 28_800, 1]] and (best["avs"], best["hdvs"]) == (1, 0)
    assert (best["daily_cost"], best["saving"]) == approx((10 + 30 + 5, 25))
    assert sizing["break_even_shift_cost"] == approx(55)
    for row in sizing["rows"]:
        results = [read_result(Path("out") / path) for path in row["results"]]
        for name, result in zip(days, results, strict=True):
            assert check(read_instance(name), result) == []
            assert result.parameters.get("roster", []) == row["roster"]
        kinds = [[route.vehicle for route in result.routes] for result in results]
        avs, hdvs = (max(own.count(kind) for own in kinds) for kind in ("av", "hdv"))
        running = fmean(result.total_cost - result.fixed_cost for result in results)
        cost = 10 * avs + 15 * hdvs + 30 * sum(n for _, _, n in row["roster"]) + running
        assert (row["avs"], row["hdvs"], row["daily_cost"]) == (avs, hdvs, approx(cost))
        assert row["saving"] == approx(sizing["rows"][0]["daily_cost"] - cost)
        assert row["late_stops"] == approx(fmean(r.risk["row"]["late_stops"] for r in results))

    for width in (1200, 360):
        page = visit(Path("out/sizing.html"), width)
        heading, text = page.inner_text("h1"), page.inner_text("body")
        assert (
            heading in said
            and "12:00 to 16:00" in heading
            and "25 a day and 5,000 a year" in heading
        )
        assert "<mon>" in text and not {"budget", "eta1", "f2", "HDV"} & set(text.split())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        bars = [bar.locator("span").all() for bar in page.locator(".bar").all()]
        lengths = [sum(part.bounding_box()["width"] for part in bar) for bar in bars]
        assert lengths[1] / lengths[0] == approx(45 / 70, abs=0.01)


def test_dear_shifts_staff_nobody():
    sizing = size([make_instance(day("mon", 2))], shift_cost=1000, output="out", iterations=300)
    assert sizing.recommended == 0 and sizing.rows[1].saving < 0
    assert "Autonomous vehicles do not pay" in Path("out/sizing.html").read_text("utf-8")


@pytest.mark.parametrize(("shift_cost", "too_close"), [(40, False), (45, True)])
def test_a_tie_is_too_close_to_call(shift_cost, too_close):
    """An AV saves 40 in wages and 5 in fixed costs, whatever the seed."""
    monday = make_instance(day("mon", 2))
    sizing = size(monday, shift_cost=shift_cost, output="out", iterations=300)
    assert sizing.search_noise == approx(0)
    assert ("too close to call" in Path("out/sizing.html").read_text("utf-8")) == too_close


def test_the_break_even_counts_rosters_that_are_too_dear_to_choose():
    """Two vans cost 74. One shift lets an AV replace one, for 49; two shifts both, for 14."""
    both_ends = day("mon", 2)
    for customer, window in zip(both_ends["customers"], ([1800, 3600], [25_000, 26_000])):
        customer["window"] = window
    sizing = size(
        make_instance(both_ends), shift="4h", shift_cost=1000, output="out", iterations=300
    )
    assert sizing.recommended == 0 and sizing.break_even_shift_cost == approx(30)


def test_a_vehicle_that_pays_only_on_the_busiest_day_is_not_bought():
    """A second van spares 20 of paid waiting on Monday, and costs 15 on each of two days."""
    apart = day("mon", 2)
    for customer, time in zip(apart["customers"], (1800, 9000)):
        customer["window"] = [time, time + 1]
    days = make_instance(apart), make_instance(day("tue", 1))
    alone = size(days, shift_cost=1000, output="out", iterations=300).rows[0]
    assert (alone.hdvs, alone.daily_cost) == (1, approx(15 + (64 + 22) / 2, abs=0.01))


@pytest.mark.parametrize(("opens", "start"), [(1800, 0), (27_000, 14_400)])
def test_where_the_busiest_day_suits_any_shift_the_other_days_choose(opens, start):
    """Only a shift at one end of the day lets the AV serve Tuesday, and so spares a van."""
    any_time, tuesday = day("mon", 3), day("tue", 1)
    for customer in any_time["customers"]:
        del customer["window"]
    tuesday["customers"][0]["window"] = [opens - 60, opens]
    days = make_instance(any_time), make_instance(tuesday)
    sizing = size(days, shift="4h", shift_cost=30, output="out", iterations=300)
    best = sizing.rows[sizing.recommended]
    assert [tuple(shift) for shift in best.roster] == [(start, start + 14_400, 1)]
    assert (best.avs, best.hdvs, best.daily_cost) == (1, 0, approx(10 + 30 + (6 + 2) / 2))


@pytest.mark.parametrize(("opens", "start"), [(1800, 0), (27_000, 14_400)])
def test_the_other_days_choose_the_shift_even_if_no_vehicle_can_be_spared(opens, start):
    """Monday needs the van. Only a shift at one end of the day saves Tuesday's wages."""
    any_time, tuesday = day("mon", 3), day("tue", 1)
    for customer in any_time["customers"]:
        del customer["window"]
    any_time["customers"][0]["needs_person"] = True
    tuesday["customers"][0]["window"] = [opens - 60, opens]
    days = make_instance(any_time), make_instance(tuesday)
    sizing = size(days, shift="4h", shift_cost=5, output="out", iterations=300)
    best = sizing.rows[sizing.recommended]
    assert [tuple(shift) for shift in best.roster] == [(start, start + 14_400, 1)]
    assert (best.avs, best.hdvs, best.daily_cost) == (1, 1, approx(25 + 5 + (26 + 2) / 2))


@pytest.mark.parametrize(("opens", "start"), [(1800, 0), (27_000, 14_400)])
def test_a_smaller_fleet_gets_the_shift_that_it_needs(opens, start):
    """Monday alone pays for a van, under any shift. Only one shift lets the AV do without it."""
    factors = {"av_enabled": 1, "ordinary": 2}
    monday, tuesday = day("mon", 2, av_cost_factor=factors), day("tue", 1, av_cost_factor=factors)
    del monday["customers"][0]["window"], tuesday["customers"][0]["window"]
    monday["customers"][1]["window"] = [opens - 60, opens]
    for edge in monday["edges"]:
        if 2 in (edge["from"], edge["to"]):
            edge["cost"] = 22
    days = make_instance(monday), make_instance(tuesday)
    sizing = size(days, shift="4h", shift_cost=5, output="out", iterations=300)
    best = sizing.rows[sizing.recommended]
    assert [tuple(shift) for shift in best.roster] == [(start, start + 14_400, 1)]
    assert (best.avs, best.hdvs, best.daily_cost) == (1, 0, approx(10 + 5 + (92 + 4) / 2))


def test_a_killed_run_resumes_with_nothing_lost(vrpsa, days):
    arguments = "size", *days, *QUICK, "--shift-cost", 30, "--output", "out"
    process = spawn(*arguments)
    until(lambda: len(list(Path("out/plans").glob("*.json"))) >= 3)
    process.kill()
    process.communicate()
    before = {path: path.stat().st_mtime_ns for path in Path("out/plans").glob("*.json")}
    assert "to save 25 a day" in vrpsa(*arguments).stdout
    assert before == {path: path.stat().st_mtime_ns for path in before}


def test_a_target_that_cannot_be_met_is_named(vrpsa, days):
    target = "--late-days", "10%", "--day-noise", 1, "--fleet-av", 1, "--fleet-hdv", 0
    said = vrpsa("size", days[1], *QUICK, *target, "--shift-cost", 1, "--output", "out", code=1)
    assert "no plan that was found meets the target" in said.stdout
    sizing = json.loads(Path("out/sizing.json").read_text("utf-8"))
    assert sizing["recommended"] is None and sizing["rows"][0]["daily_cost"] is None


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"depot": 1}, {}, "do not belong together: depot is 1 in tue, but 0 in mon"),
        ({"fixed_cost": {"av": 1, "hdv": 1}}, {}, "do not belong together: fixed_cost"),
        ({"horizon": 30_000}, {}, "do not belong together: horizon"),
        ({}, {"shift": "9h"}, "longer than the day"),
        ({}, {"shift": 4}, "give a unit"),
        ({}, {"budget": 2}, "chooses the controllers itself"),
        ({}, {"fleet_av": 0}, "no AVs"),
    ],
)
def test_bad_input_is_refused_before_any_solve(changes, options, message):
    days = make_instance(day("mon", 2)), make_instance(day("tue", 2, **changes))
    with pytest.raises(InputError, match=message):
        size(days, shift_cost=1, output="out", **options)
    assert not Path("out").exists()


def test_the_break_even_is_against_the_best_row_without_shifts(vrpsa):
    bring("controllers-said-to-pay")
    options = "--shift", "4h", "--shift-cost", 50, "--iterations", 50, "--output", "out"
    said = vrpsa("size", "town.yaml", *options).stdout
    assert "staff nobody" in said and "would not pay even if their shifts were free" in said


def test_stops_that_are_left_out_are_counted_and_priced(vrpsa):
    path = FAULTS / "sizing" / "size-hides-unserved.json"
    said = vrpsa("size", path, "--shift-cost", 3, "--iterations", 100, "--output", "out").stdout
    rows, page = (
        json.loads(Path("out/sizing.json").read_text("utf-8"))["rows"],
        Path("out/sizing.html"),
    )
    for row, line in zip(rows, said.splitlines()):
        count = len(read_result(Path("out", row["results"][0])).unserved)
        assert row["unserved"] == count > 0 and f"leaves out {count} stop" in line
    heading, body = page.read_text("utf-8").split("</h1>")
    assert "This leaves out" in heading and body.count("leaves out") == len(rows)
    assert f"left out, which costs {read_instance(path).unserved_cost:g}" in body


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_weak_search_never_makes_a_shift_cost_more_than_its_wage(seed):
    town = read_instance(ROOT / "instances" / "P-n76-k5.json")
    sizing = size(town, shift=town.horizon / 2, shift_cost=1, iterations=1, seed=seed, output="o")
    for fewer, more in pairwise(sizing.rows):
        assert more.daily_cost <= fewer.daily_cost + more.shifts - fewer.shifts + 1e-6
    heading = decision(replace(sizing, search_noise=1000), town)
    assert heading.startswith("This is too close to call") and "--iterations 4." in heading
