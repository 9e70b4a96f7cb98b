"""Maps and stop lists as people bring them."""

import pytest

from tests.helpers import FAULTS, solved
from vrpsa_cli import read_instance
from vrpsa_cli.instances.references.compute import with_references

ROUTING_COSTS = {
    "stop-snaps-into-motorway-tunnel": 0.7147,
    "osm-oneway-for-motor-vehicles": 2.5414,
    "osm-way-marked-deleted": 3.6532,
    "area-with-one-empty-polygon": 0.7147,
    "osm-destination-only-shortcut": 3.5582,
    "osm-conditional-closure": 3.5582,
    "osm-restriction-through-a-way": 2.2239,
    "pbf-locations-on-ways": 0.8896,
} | dict.fromkeys(
    [
        "osm-gz-negative-ids",
        "osm-some-nodes-after-ways",
        "osm-highway-list-from-osmnx",
        "overpass-ways-before-nodes",
        "overpass-out-geom",
        "osm-xml-file-name",
        "osm-version-1-from-old-osmnx",
        "graphml-two-way-edge-stored-once",
        "stops-id-column-named-delivery-id",
        "stops-demand-column-with-unit",
        "stops-xlsx",
    ],
    1.4295,
)


@pytest.fixture
def built(vrpsa):
    def built(name):
        said = vrpsa("build-instances", FAULTS / name / "town.yaml").stderr
        return read_instance("*town*"), said

    return built


@pytest.mark.parametrize("name", ROUTING_COSTS)
def test_routing_cost(built, name):
    cost = solved(built(name)[0], iterations=100).routing_cost
    assert cost == pytest.approx(ROUTING_COSTS[name], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "seconds"), [("osm-maxspeed-walk", 514.6), ("graphml-travel-time-ignored", 257.4)]
)
def test_road_time(built, name, seconds):
    assert built(name)[0].network.time.max() == pytest.approx(seconds, abs=0.1)


def test_an_edge_with_a_private_part_is_barred(built):
    result = solved(built("graphml-half-private")[0], iterations=100, fleet_av=0)
    assert result.routing_cost == pytest.approx(2 * 1.1119, abs=1e-4)


def test_a_stop_across_the_water_gets_a_warning(built):
    assert "the nearest is cut off from the depot: 'A'" in built("osm-ferry")[1]


def test_an_area_without_roads_gets_a_warning(built):
    assert "swapped" in built("area-touches-no-road")[1]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("graphml-nodes-without-position", "node 1 has no x and y"),
        ("csv-unclosed-quote", "line 3: not valid CSV: a quote is not closed"),
        ("stops-two-demand-columns", "could each be the demand"),
    ],
)
def test_refusals(refusal, name, cause):
    assert cause in refusal("build-instances", FAULTS / name / "town.yaml")


def test_fractional_loads_that_fill_a_vehicle_fit_in_it(built):
    instance = built("fractional-loads")[0]
    result = solved(instance, method="two-phase", iterations=100)
    assert result.routing_cost == pytest.approx(0.8784, abs=1e-4)
    assert with_references(instance).reference.hdv_cost == pytest.approx(0.8784, abs=1e-4)
