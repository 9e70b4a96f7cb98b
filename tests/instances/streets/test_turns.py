"""A crossing at node 22, whose arms are also joined by a road round the north-east."""

import pytest

from tests.helpers import solved
from tests.instances.streets.towns import BLOCK

ARMS = [[12, 22], [22, 21], [22, 32], [22, 23], [23, 33, 32]]
WAYS = [(nodes, "highway=residential") for nodes in ARMS]
STOPS = "id,lat,lon,demand\nD,0.001,0.002,\nwest,0.002,0.001,1\n"
SOUTH_TO_WEST = [("way", 1, "from"), ("node", 22, "via"), ("way", 2, "to")]
SOUTH_TO_NORTH = [("way", 1, "from"), ("node", 22, "via"), ("way", 3, "to")]


def blocks(instance):
    return round(solved(instance, iterations=200, fleet_av=0).routing_cost * 1000 / BLOCK, 2)


@pytest.mark.parametrize(
    ("tags", "members", "barred"),
    [
        ("restriction=no_left_turn", SOUTH_TO_WEST, True),
        ("restriction=only_straight_on", SOUTH_TO_NORTH, True),
        ("restriction=only_left_turn", SOUTH_TO_WEST, False),
        ("restriction=no_straight_on", SOUTH_TO_NORTH, False),
        ("restriction=no_left_turn,except=psv;bicycle", SOUTH_TO_WEST, True),
        ("restriction=no_left_turn,except=psv;motorcar", SOUTH_TO_WEST, False),
        ("restriction:motorcar=no_left_turn", SOUTH_TO_WEST, True),
        ("restriction:hgv=no_left_turn", SOUTH_TO_WEST, False),
    ],
)
def test_a_barred_turn_is_not_taken(build, tags, members, barred):
    instance = build(WAYS, STOPS, relations=[(f"type=restriction,{tags}", members)])
    assert (blocks(instance) > 4) == barred


def test_restrictions_that_are_not_modelled_are_counted(town, vrpsa):
    through_way = [("way", 1, "from"), ("way", 4, "via"), ("way", 5, "to")]
    relations = [
        ("type=restriction,restriction=no_left_turn", through_way),
        ("type=restriction,restriction:conditional=no_left_turn @ (7:00-9:00)", SOUTH_TO_WEST),
    ]
    said = vrpsa("build-instances", town(WAYS, STOPS, relations=relations)).stderr
    assert "2 turn restrictions are not modelled: 1 conditional, 1 through a way" in said


@pytest.mark.parametrize(
    ("tags", "length"),
    [
        ("barrier=bollard", 12),
        ("barrier=block", 12),
        ("barrier=bollard,motor_vehicle=yes", 4),
        ("barrier=gate", 4),
        ("barrier=gate,access=private", 12),
        ("barrier=gate,access=no,motorcar=yes", 4),
    ],
)
def test_barriers(build, tags, length):
    stops = "id,lat,lon,demand\nD,0.001,0.001,\na,0.001,0.003,1\n"
    assert blocks(build(stops=stops, node_tags={12: tags})) == length


@pytest.mark.parametrize("tags", ["highway=motorway,oneway=no", "highway=road,bridge=yes"])
def test_a_stop_is_served_on_a_road_with_doors_if_one_is_near(town, vrpsa, tags):
    ways = [([11, 12, 13], tags), ([13, 23, 22, 21, 11], "highway=road")]
    stops = "id,lat,lon,demand\nD,0.002,0.001,\na,0.001,0.002,1\n"
    assert "Largest snap: 111.2 m" in vrpsa("build-instances", town(ways, stops)).stderr
    said = vrpsa("build-instances", town(ways, stops, "av_enabled: {}\nmax_snap: 50")).stderr
    assert "1 stops are served on a motorway, a bridge or in a tunnel" in said
