"""Large maps, with the limits lowered so that a small lattice counts as one."""

from pathlib import Path

import osmium
import pytest

from benchmarks.region import write_region
from tests.helpers import solved
from vrpsa_cli import read_instance
from vrpsa_cli.instances.maps import clipping

BUILD = "build-instances", "region.yaml"


@pytest.fixture(params=["pbf", "xml"])
def config(request):
    path = write_region(Path(), side=130)
    if request.param == "xml":
        with osmium.SimpleWriter("region.osm.gz") as writer:
            for item in osmium.FileProcessor("region.osm.pbf"):
                writer.add(item)
        path.write_text(path.read_text().replace("osm.pbf", "osm.gz"))
    return path


def test_a_large_map_is_clipped_round_the_stops(config, vrpsa, monkeypatch):
    monkeypatch.setattr(clipping, "LARGE_MAP", 5000)
    assert "Keeping only the roads within 5 km" in vrpsa(*BUILD).stderr
    instance = read_instance("region")
    assert instance.network.xy.max(axis=0) == pytest.approx([10.105, 0.095])
    assert solved(instance, iterations=50).routing_cost == pytest.approx(20.02, abs=0.01)


def test_a_border_clips_any_map(config, vrpsa):
    config.write_text(config.read_text() + "map_border: 50\n")
    vrpsa(*BUILD)
    assert read_instance("region").network.xy.min(axis=0) == pytest.approx([10.009, 0.009])


def test_stops_that_span_too_much_are_refused_with_a_remedy(config, refusal, vrpsa, monkeypatch):
    monkeypatch.setattr(clipping, "LARGE_MAP", 5000)
    monkeypatch.setattr(clipping, "MAX_STEPS", 10_000)
    assert "limit of 10,000 segments" in (said := refusal(*BUILD)) and "lower map_border" in said
    config.write_text(config.read_text() + "map_border: 500\n")
    vrpsa(*BUILD)


def test_stops_off_the_map_are_refused(config, refusal):
    swapped = config.read_text().replace("0.01, longitude: 10.01", "10.01, longitude: 0.01")
    config.write_text(swapped + "map_border: 500\n")
    Path("stops.csv").write_text("id,lat,lon\nA,10.01,0.05\n")
    assert "swapped" in refusal(*BUILD)
