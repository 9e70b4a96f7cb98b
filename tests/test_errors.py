import pytest

from vrpsa_cli.errors import suggest

KEYS = ["max_snap", "min_budget", "budget", "cost_per_km", "fleet_av", "fleet_hdv", "day_start"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("budgte", "'budget'"),
        ("Day-Start", "'day_start'"),
        ("daystart", "'day_start'"),
        ("av_fleet", "'fleet_av'"),
        ("snap", "'max_snap'"),
    ],
)
def test_a_hint_names_another_spelling(typed, meant):
    assert suggest(typed, KEYS) == f"; did you mean {meant}?"


@pytest.mark.parametrize("typed", ["av_max_speed", "max_budget", "cost_per_mile", "day_end", ""])
def test_no_hint_changes_the_meaning(typed):
    assert suggest(typed, KEYS) == ""
