"""A crossing at node 22, whose arms are also joined by a road round the north-east."""

import random
from itertools import groupby, pairwise

import numpy as np
import pytest

from tests.helpers import solved
from tests.instances.streets.towns import BLOCK, RING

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


@pytest.mark.parametrize(("hours", "barred"), [("7:00-9:00", True), ("16:00-19:00", False)])
def test_a_restriction_holds_if_its_hours_meet_the_day(build, hours, barred):
    tags = f"type=restriction,restriction:conditional=no_left_turn @ ({hours})"
    more = "av_enabled: {}\nday_start: '8:00'"
    assert (blocks(build(WAYS, STOPS, more, relations=[(tags, SOUTH_TO_WEST)])) > 4) == barred


def test_what_is_not_modelled_is_counted(town, vrpsa):
    ways = [*WAYS, ([33, 34], "highway=road,access:conditional=no @ wet")]
    relations = [
        ("type=restriction,restriction=no_left_turn", SOUTH_TO_WEST[:2]),
        ("type=restriction,restriction:conditional=no_left_turn @ (Dec-Feb)", SOUTH_TO_WEST),
    ]
    config = town(ways, STOPS, "av_enabled: {}\nday_start: '8:00'", relations=relations)
    counts = "1 malformed turn restriction, 1 road with a condition, 1 turn restriction with a"
    assert counts in vrpsa("build-instances", config).stderr


def random_restriction(rng, ways):
    """A walk on a lattice whose ways each join two nodes, and the members that describe it."""
    walk = list(rng.choice(ways))
    for _ in range(rng.randint(1, 3)):
        if onward := [n for way in ways if walk[-1] in way for n in way if n not in walk]:
            walk.append(rng.choice(onward))
    first, *via, last = (ways.index(sorted(pair)) + 1 for pair in pairwise(walk))
    middle = [("way", way, "via") for way in via] or [("node", walk[1], "via")]
    return walk, [("way", first, "from"), *middle, ("way", last, "to")]


@pytest.mark.parametrize("seed", range(12))
def test_the_network_has_exactly_the_walks_that_restrictions_allow(build, seed):
    rng, nodes = random.Random(seed), [10 * row + at for row in (1, 2, 3) for at in (1, 2, 3)]
    ways = [[a, b] for a in nodes for b in nodes if b - a in (1, 10)]
    drawn = [random_restriction(rng, ways) for _ in range(5)]
    relations = [("type=restriction,restriction=no_u_turn", members) for _, members in drawn]
    stops = "id,lat,lon\nD,0.001,0.0015\na,0.0025,0.002\nb,0.002,0.0015\n"
    net = build([(way, "highway=road") for way in ways], stops, relations=relations).network
    exits = [np.flatnonzero(net.tail == node) for node in range(len(net.ids))]

    def drivable(walk):
        """Whether some copies of its nodes give the walk, with no turning round at a stop."""
        points = [(node % 10 / 1000, node // 10 / 1000) for node in walk]
        shapes = [
            [p for p in net.shape(e) if round(1e4 * sum(p)) % 10 == 0] for e in range(len(net.tail))
        ]
        trails = [(e, shapes[e][at:]) for e in range(len(net.tail)) for at in range(len(shapes[e]))]
        for edge, seen in trails:
            if seen[: len(points)] == points:
                return True
            if seen == points[: len(seen)]:
                onward = (
                    e for e in exits[net.head[edge]] if net.shape(e)[1] != net.shape(edge)[-2]
                )
                trails += [(e, [p for p, _ in groupby(seen + shapes[e])]) for e in onward]
        return False

    banned = [walk for walk, _ in drawn]
    assert not any(map(drivable, banned))
    for walk, _ in (random_restriction(rng, ways) for _ in range(30)):
        if not any(walk[-1] in ban[2:-2] for ban in banned):  # there it could be trapped
            assert drivable(walk) != any(str(ban)[1:-1] in str(walk) for ban in banned)


def test_an_only_restriction_through_a_way_leaves_no_other_exit(build):
    ways = [([11, 12], "highway=road"), ([12, 13], "highway=road"), ([13, 14], "highway=road")]
    ways += [([12, 22], "highway=road"), ([13, 23], "highway=road")]
    members = [("way", 1, "from"), ("way", 2, "via"), ("way", 3, "to")]
    relations = [("type=restriction,restriction=only_straight_on", members)]
    stops = "id,lat,lon\nD,0.001,0.001\na,0.002,0.002\n"
    assert blocks(build(ways, stops, relations=relations)) == 8


@pytest.mark.parametrize(
    ("tags", "length"),
    [
        ("barrier=bollard", 12),
        ("barrier=block", 12),
        ("barrier=bollard,motor_vehicle=yes", 4),
        ("barrier=gate", 4),
        ("barrier=gate,access=private", 12),
        ("barrier=gate,access=no,motorcar=yes", 4),
        ("access=no", 12),
        ("barrier=kerb,kerb=raised", 12),
        ("barrier=kerb,kerb=lowered", 4),
        ("barrier=kerb,kerb=raised,highway=crossing", 4),
        ("barrier=height_restrictor,maxheight=1.8", 12),
        ("barrier=height_restrictor,maxheight=2.2", 4),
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
    assert "1 stop is served on a motorway, a bridge or in a tunnel" in said


@pytest.mark.parametrize("access", ["destination", "delivery", "customers", "delivery;bus"])
@pytest.mark.parametrize(
    ("stops", "length"),
    [
        (["0.001,0.003"], 12),
        (["0.001,0.002"], 2),
        (["0.001,0.002", "0.001,0.003"], 4),
        (["0,0.002"], 4),
    ],
    ids=["beyond", "on it", "on it and beyond", "behind it"],
)
def test_a_local_road_serves_only_stops_on_or_behind_it(build, access, stops, length):
    ways = [([11, 12, 13], f"highway=road,access={access}"), RING[1], ([12, 2], "highway=road")]
    rows = "".join(f"s{number},{place}\n" for number, place in enumerate(stops))
    assert blocks(build(ways, f"id,lat,lon\nD,0.001,0.001\n{rows}")) == length
