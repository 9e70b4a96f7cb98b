"""Times outside the stop list: shifts, and numbers that lack their unit."""

import random

import pytest
from pytest import approx

from tests.instances.streets.remedies import BUILD, bring, paste, remedies, total_cost
from vrpsa_cli import InputError, read_instance, read_result
from vrpsa_cli.problem.roster import roster_of, roster_text


@pytest.mark.parametrize(
    ("name", "shown", "cost"),
    [
        ("roster-twelve-hour-clock", "roster 13:00-17:00=1,", 102),
        ("roster-night-shift-morning-part", "roster 4:00-6:00=1,6:00-14:00=1,", 3.4),
    ],
)
def test_a_shift_is_placed_and_shown(vrpsa, name, shown, cost):
    bring(name)
    assert shown in vrpsa(*BUILD).stdout.splitlines()[-1]
    assert total_cost() == approx(cost, abs=0.01)


def test_a_night_shift_covers_both_ends_of_a_whole_day():
    assert roster_of("22:00-6:00=1", 0, 86_400) == ((0, 21_600, 1), (79_200, 108_000, 1))


@pytest.mark.parametrize("span", ["8:00-12:00", "8h-12h", "8-12h", "8-12 Uhr", "08h00-12h00"])
def test_bare_hours_are_refused_and_their_spellings_read(vrpsa, refusal, span):
    bring("roster-hours-misread")
    assert "write it like 8:00-12:00" in refusal(*BUILD)
    paste(f'roster: {{"{span}": 1}}')
    vrpsa(*BUILD)
    assert total_cost() == approx(3.4, abs=0.01)
    vrpsa("solve", "town", "--roster", f"{span}=2", "--iterations", 9, "--output", "r.json")
    assert read_result("r.json").parameters["roster"] == [[0, 14_400, 2]]
    vrpsa("check", "town", "r.json")


@pytest.mark.parametrize(("mended", "end"), [("9:00-5:00 PM", 17), ("9:00-29:00", 29)])
def test_a_shift_that_lacks_its_pm_is_refused(vrpsa, refusal, mended, end):
    bring("roster-twelve-hour-clock")
    vrpsa(*BUILD)
    assert "add PM, or" in (said := refusal("solve", "town", "--roster", "9:00-5:00"))
    assert "write 29:00" in said and "no unit" in refusal("solve", "town", "--roster", "9-17")
    assert roster_of(roster_text(mended), 28_800, 36_000) == ((3600, 3600 * (end - 8), 1),)


def test_hours_that_fit_from_midnight_too_get_a_warning_with_a_line_that_works(vrpsa):
    bring("roster-night-shift-morning-part")
    paste('roster: {"5h-9h": 1}')
    said = vrpsa(*BUILD)
    assert "roster 9:00-13:00=1" in said.stdout
    paste(*remedies(said.stderr))
    assert "roster 5:00-9:00=1" in vrpsa(*BUILD).stdout


def test_the_instances_own_times_stay_as_they_are():
    rng = random.Random(1)
    for _ in range(100):
        start, end = sorted(rng.random() * 10 ** rng.randint(-6, 6) for _ in range(2))
        assert roster_of(roster_text([(start, end, 1)]), None, 1e7) == ((start, end, 1),)
    assert roster_text("600-2h,8:00-7200,0-12:00") == "600-7200=1,8:00-7200=1,0-12:00=1"
    with pytest.raises(InputError, match="no date"):
        roster_text("2026-03-02 9:00 to 11:00")


@pytest.mark.parametrize(("choice", "reload_time"), [(0, 900), (1, 15)])
def test_a_bare_number_in_a_config_gets_a_warning(vrpsa, choice, reload_time):
    bring("bare-number-is-seconds")
    lines = remedies(vrpsa(*BUILD).stderr)
    assert read_instance("town").reload_time == 15 and "reload_time: 15min" in lines
    paste(*lines[choice::2])
    assert "Warning" not in vrpsa(*BUILD).stderr
    assert read_instance("town").reload_time == reload_time


def test_a_bare_number_in_an_option_gets_a_warning(vrpsa, write):
    bring("bare-number-is-seconds")
    vrpsa(*BUILD)
    solve = "solve", "town", "--iterations", 9, "--time-cost-hdv"
    said = vrpsa(*solve, 30).stderr
    assert "108,000 an hour" in said and "30/h" in said
    assert "Warning" not in vrpsa(*solve, "30/h").stderr + vrpsa(*solve, 0.006).stderr
    write("s.yaml", "instances: [town]\ngrid: {margin: [5, 5min], seed: [1, 2]}")
    assert vrpsa("sweep", "s.yaml", "--dry-run").stderr.count("`margin: 5min`") == 1


def test_where_no_shift_meets_a_window_the_advice_names_the_roster(vrpsa):
    bring("advice-blames-the-fleet")
    vrpsa(*BUILD)
    said = vrpsa("solve", "town", "--iterations", 100, code=1).stdout
    assert "Try --roster" in said and "day from 8:00 to 18:00," in said
    assert total_cost(roster="8:00-12:00=1") == approx(3.4, abs=0.01)
