"""A short road of 0.55 km whose tags decide, and a way round of 2.78 km."""

from pathlib import Path

import pytest
from pytest import approx

from tests.instances.streets.remedies import BUILD, bring, paste, total_cost

SHORT, ROUND = 0.553, 2.777


@pytest.mark.parametrize(
    ("name", "length"),
    [
        *((name, 2 * ROUND) for name in ("weekdays", "school", "noparens")),
        ("contra", SHORT + ROUND),
        *((name, 2 * SHORT) for name in ("ped", "arch")),
    ],
)
def test_the_way_that_the_tags_allow(vrpsa, name, length):
    bring("road-tags")
    paste(f"network: {name}.osm")
    assert "not modelled" not in vrpsa(*BUILD).stderr and total_cost() == approx(
        1 + length, abs=0.01
    )


@pytest.mark.parametrize("days", ["Sa-Su", "Sa,Su,PH 10:00-18:00"])
def test_a_ban_at_weekends_needs_no_warning(vrpsa, days):
    bring("road-tags")
    Path("weekdays.osm").write_text(Path("weekdays.osm").read_text().replace("Mo-Fr", days))
    assert "not modelled" not in vrpsa(*BUILD).stderr and total_cost() == approx(
        1 + 2 * SHORT, abs=0.01
    )
