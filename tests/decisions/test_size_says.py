"""What `size` says beside its choice: what would change it, and what it assumed."""

import json
from pathlib import Path

import pytest
from pytest import approx

from tests.decisions.test_size import day
from tests.instances.streets.towns import CONFIG, RING, STOPS, osm
from vrpsa_cli import size

GIVEN = {"shift_cost": 30, "time_cost_hdv": 20 / 3600, "fixed_cost_av": 10}


def sized(output, rules, **prices):
    days = [day("mon", 2, **rules), day("tue", 3, **rules)]
    return size(days, output=output, shift="4h", iterations=300, **GIVEN | prices)


@pytest.mark.parametrize(("rules", "hours"), [({}, 2.5), ({"min_paid": {"hdv": 14_400}}, 4)])
def test_just_past_each_break_even_the_choice_changes(rules, hours):
    sizing = sized("out", rules)
    saving = 20 * hours + 5 - 30
    expected = [30 + saving, (20 - saving / hours) / 3600, 10 + saving]
    assert sizing.recommended == 1 and sizing.break_even == approx(dict(zip(GIVEN, expected)))
    for name, even in sizing.break_even.items() if not rules else ():
        steps = [GIVEN[name] + share * (even - GIVEN[name]) for share in (0.98, 1.02)]
        assert [sized("out", rules, **{name: price}).recommended for price in steps] == [1, 0]


def test_it_names_what_was_left_out_until_it_is_given(write, vrpsa):
    write("town.osm", osm(RING))
    write("stops.csv", STOPS)
    config = CONFIG.replace(
        "budget: 1\n", "av_enabled: {classes: primary}\ncost_per_hour_hdv: 20\n"
    )
    command = "size", "town.yaml", "--shift-cost", 0, "--iterations", 100, "--output", "out"
    write("town.yaml", config)
    said = vrpsa(*command)
    assert "solve: HDVs alone." in said.stderr
    assert "vans average 33 km/h" in said.stdout and "drives up to 1 km" in said.stdout
    for key in ("speed_factor", "range_av", "break and max_duration_hdv", "min_paid_hdv"):
        assert f"Set {key}." in said.stdout and f"Set {key}." in Path("out/sizing.html").read_text(
            "utf-8"
        )
    rules = (
        "speed_factor: 0.6\nrange_av: 80km\nmin_paid_hdv: 30min\nbreak: {after: 6h, length: 30min}"
    )
    write("town.yaml", config + rules)
    assert "Set " not in vrpsa(*command).stdout
    assert json.loads(Path("out/sizing.json").read_text("utf-8"))["omissions"] == []
    for words in ("speeds by 0.6", "range of 80 km", "at least 30 min", "break of 30 min"):
        assert words in Path("out/sizing.html").read_text("utf-8")


def test_its_help_lists_only_the_options_that_it_takes(vrpsa):
    listed = vrpsa("size", "--help").stdout
    assert "--range-av" in listed and "--late-stops" in listed
    assert not [flag for flag in ("--budget", "--roster", "--method", "--solver") if flag in listed]
