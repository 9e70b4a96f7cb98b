"""Streets from small written files."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest

from tests.helpers import solved
from tests.instances.streets.towns import BLOCK, RING, STOPS, osm
from vrpsa_cli import read_instance, read_result
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.reading import read_map
from vrpsa_cli.instances.maps.road_rules import RoadRules
from vrpsa_cli.instances.maps.segments import make_segments


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ("highway=residential", 30, 30),
        ("highway=footway", None, None),
        ("highway=service,area=yes", None, None),
        ("highway=service,service=emergency_access", None, None),
        ("highway=residential,access=private", None, None),
        ("highway=residential,access=destination", 30, 30),
        ("highway=residential,motor_vehicle=no", None, None),
        ("highway=residential,vehicle=agricultural;forestry", None, None),
        ("highway=residential,access=no,motorcar=yes", 30, 30),
        ("highway=residential,oneway=yes", 30, None),
        ("highway=residential,oneway=-1", None, 30),
        ("highway=residential,oneway=reversible", None, None),
        ("highway=residential,junction=roundabout", 30, None),
        ("highway=motorway", 100, None),
        ("highway=motorway,oneway=no", 100, 100),
        ("highway=residential,oneway:motor_vehicle=yes", 30, None),
        ("highway=residential,oneway=yes,oneway:motorcar=no", 30, 30),
        ("highway=residential,motor_vehicle:backward=no", 30, None),
        ("highway=residential,motor_vehicle=no,motorcar:forward=yes", 30, None),
        ("highway=residential,access=bus;taxi", None, None),
        ("highway=residential,maxspeed=walk", 5, 5),
        ("highway=primary,maxspeed=DE:zone30", 30, 30),
        ("highway=primary,maxspeed=60", 60, 60),
        ("highway=primary,maxspeed=30 mph", 48.28032, 48.28032),
        ("highway=primary,maxspeed=40;30", 30, 30),
        ("highway=primary,maxspeed=FI:urban", 50, 50),
        ("highway=primary,maxspeed=60,maxspeed:backward=40", 60, 40),
        ("highway=residential,maxheight=1.4", None, None),
        ("highway=residential,maxheight=7'6", 30, 30),
        ("highway=residential,maxheight=6'", None, None),
        ("highway=residential,maxheight=2.1 m", 30, 30),
        ("highway=residential,maxheight=default", 30, 30),
        ("highway=residential,maxwidth=1.2", None, None),
        ("highway=residential,maxwidth:physical=150 cm", None, None),
        ("highway=residential,width=1.5", None, None),
        ("highway=residential,maxweight=1.5", None, None),
        ("highway=residential,maxweight=3500 kg", 30, 30),
        ("highway=residential,impassable=yes", None, None),
        ("highway=residential,smoothness=impassable", None, None),
        ("highway=residential,access:conditional=no @ (7:00-9:00)", None, None),
        ("highway=residential,access:conditional=no @ 22:00-06:00", 30, 30),
        ("highway=residential,access:conditional=no @ (18:00-8:00)", 30, 30),
        ("highway=residential,access:conditional=no @ (22:00-8:30)", None, None),
        ("highway=residential,access:conditional=no @ (Mo-Fr 7:00-9:00; Sa 8:00-9:00)", None, None),
        ("highway=residential,access:conditional=no @ (Su 7:00-19:00)", 30, 30),
        ("highway=residential,access:conditional=no @ snow; no @ 17:00-20:00", None, None),
        ("highway=residential,access:conditional=no @ (7:00-19:00),motorcar=yes", 30, 30),
        ("highway=residential,hgv:conditional=no @ (7:00-19:00)", 30, 30),
        ("highway=residential,vehicle=no,vehicle:conditional=yes @ (6:00-11:00)", None, None),
        ("highway=residential,vehicle=no,vehicle:conditional=yes @ (6:00-20:00)", 30, 30),
        ("highway=residential,access:conditional=no @ 24/7", None, None),
        ("highway=residential,access:conditional=no @ (We)", None, None),
        ("highway=residential,access:conditional=no @ (Mo - Fr 9.00-10.00; PH off;)", None, None),
        ("highway=residential,access:conditional=no @ (9:00-10:00; 20:00-21:00)", None, None),
        ("highway=residential,access:conditional=no @ (24/7; Mo-Fr off)", 30, 30),
        ("highway=residential,vehicle=no,vehicle:conditional=yes @ (Mo-Fr)", 30, 30),
        ("highway=residential,vehicle=no,vehicle:conditional=yes @ (Mo-Fr; We off)", None, None),
        ("highway=residential,oneway=yes,motorcar=yes,vehicle:backward=no", 30, None),
        ("highway=residential,oneway=yes,motorcar:backward=yes", 30, 30),
        ("highway=pedestrian,access=yes", None, None),
        ("highway=track,motorcar=yes", 15, 15),
        ("highway=residential,oneway:conditional=yes @ (7:00-9:00)", 30, None),
        ("highway=primary,maxspeed:conditional=30 @ (7:00-17:00)", 30, 30),
    ],
)
def test_each_tag_rule(write, tags, forward, backward):
    streets = read_map(
        write("a.osm", osm([([11, 12], tags), ([31, 32], "highway=road")])),
        Profile(day=(8 * 3600, 18 * 3600)),
        Clip(),
    )
    segments = make_segments(streets, RoadRules())
    speeds = {segments.nodes[row["tail"]]: row["speed"] for row in segments.rows}
    assert (speeds.get(11), speeds.get(12)) == pytest.approx((forward, backward))


def test_chains_merge_and_stops_split_them(build):
    instance = build(more="av_enabled: {classes: primary}\ncost_per_km: 2\nspeeds: {primary: 36}")
    net = instance.network
    assert set(net.ids) == {11, 13, 23, "stop 007"}
    [edge] = net.edges_along([11, 13])
    assert (net.cost[edge], net.time[edge]) == pytest.approx(
        (2 * 0.002 * BLOCK, 0.2 * BLOCK), rel=1e-4
    )
    assert net.shape(edge) == [(0.001, 0.001), (0.002, 0.001), (0.003, 0.001)]
    assert net.cost.sum() == pytest.approx(16 * BLOCK * 0.002, rel=1e-4)
    assert [customer.id for customer in instance.customers] == ["007", "=1+1"]
    assert instance.horizon == 2700
    assert instance.source["streets"]["largest_snap_m"] == 11.1


def test_parallel_streets_and_loops_are_kept(build):
    extra = [
        ([11, 22, 13], "highway=road"),
        ([11, 13], "highway=road"),
        ([11, 13], "highway=trunk"),
    ]
    loop = [([33, 34, 44, 43, 33], "highway=road")]
    net = build(RING + extra + loop).network
    assert net.cost.sum() == pytest.approx(2 * (8 + 2 * 2**0.5 + 4 + 4) * BLOCK / 1000, rel=1e-4)
    assert (net.tail != net.head).all()


@pytest.mark.parametrize("rule", ["classes: [primary]", "ways: 1", "area: area.json"])
def test_av_enabled_roads(build, write, rule):
    outline, hole = ([[0, y], [0.004, y], [0.004, 0.004], [0, 0.004], [0, y]] for y in (0, 0.0012))
    write(
        "area.json",
        json.dumps(
            {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [outline, hole]}}
        ),
    )
    net = build(more=f"av_enabled: {{{rule}}}").network
    assert {net.ids[node] for node in net.tail[net.av_enabled]} == {11, 13}


def test_stranded_and_clipped_roads_are_dropped_and_named(town, vrpsa):
    ways = [*RING, ([33, 43], "highway=road,oneway=yes"), ([31, 41, 99], "highway=road")]
    said = vrpsa("build-instances", town(ways, STOPS + "trap,0.004,0.003,1\n", missing=[99])).stderr
    assert "Largest snap: 111.2 m, for stop 'trap'" in said
    assert "outside the extract of 1 way." in said and "Dropped 0.111 km" in said
    assert solved(read_instance("town"), iterations=100).has_plan


def test_an_editors_negative_ids_are_read(build):
    assert -13 in build([([-node for node in refs], tags) for refs, tags in RING]).network.ids


def test_far_and_swapped_stops_are_refused(town, refusal):
    assert "stop 'x' is 5,226 m from" in refusal(
        "build-instances", town(stops=STOPS + "x,0.05,0.003,1")
    )
    far = [*RING, ([31, 501], "highway=road")]
    assert "swapped" in refusal("build-instances", town(far, STOPS + "x,0.001,0.05,1"))
    assert "way 9" in refusal("build-instances", town(more="av_enabled: {ways: 9}"))
    assert not Path("instances").exists()


def test_graphml_with_lists_and_geometry(town, write, vrpsa):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("1", {"x": "0.001", "y": "0.001"}), ("2", {"x": "0.003", "y": "0.003"})])
    line = ["0.001 0.001", "0.003 0.001", "0.003 0.003"]
    for a, b, points in (("1", "2", line), ("2", "1", line[::-1])):
        tags = {
            "highway": "['primary', 'secondary']",
            "maxspeed": "['30', '40']",
            "osmid": "[5, 6]",
        }
        graph.add_edge(a, b, geometry=f"LINESTRING ({', '.join(points)})", length="500", **tags)
    nx.write_graphml(graph, "town.graphml")
    config = town(more="av_enabled: {ways: [5, 6]}").read_text().replace("town.osm", "town.graphml")
    vrpsa("build-instances", write("town.yaml", config))
    net = read_instance("town").network
    assert (net.cost.sum(), net.time.sum()) == pytest.approx((1.0, 120))
    assert len(net.tail) == 4 and net.av_enabled.all()


def test_plans_leave_as_geojson_csv_and_a_picture(build, vrpsa):
    build()
    vrpsa(
        *[
            "solve",
            "town",
            "--iterations",
            "200",
            "--eta2",
            "0.9",
            "--output",
            "r.json",
            "--plot",
            "p.png",
            "--geojson",
            "g.json",
        ]
    )
    vrpsa("export", "town", "r.json", "--dispatch", "d.csv")
    [route] = read_result("r.json").routes
    features = json.loads(Path("g.json").read_text())["features"]
    assert [f["properties"]["kind"] for f in features] == [
        "depot",
        "route",
        "stop",
        "stop",
        "control",
    ]
    assert [0.002, 0.001] in features[1]["geometry"]["coordinates"]
    rows = list(csv.DictReader(Path("d.csv").read_text().splitlines()))
    assert [row["event"] for row in rows] == ["depart", "serve", "serve", "return", "control"]
    assert {row["stop"] for row in rows[1:3]} == {"007", "'=1+1"}
    assert float(rows[3]["start"]) == route.times[-1] and rows[4]["controller"] == "1"
