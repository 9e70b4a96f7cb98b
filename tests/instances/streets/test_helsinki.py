"""The tutorial's real map."""

import json
import random
import runpy
import shutil
from itertools import groupby, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import osmium
import pytest

from tests.helpers import ROOT, cost, solved
from vrpsa_cli import read_instance
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.merging import merge
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.reading import read_map
from vrpsa_cli.instances.maps.road_rules import RoadRules
from vrpsa_cli.instances.maps.segments import make_segments
from vrpsa_cli.instances.maps.tags import directions


@pytest.fixture
def helsinki():
    runpy.run_path(ROOT / "examples" / "helsinki_inputs.py")["main"](Path("instances/helsinki"))
    return Path("instances/helsinki/Helsinki.osm.pbf")


def test_the_tutorials_week_builds_and_needs_both_kinds_of_vehicle(helsinki, vrpsa):
    shutil.copytree(ROOT / "configs", "configs")
    assert len(vrpsa("build-instances", "configs/helsinki.yaml").stdout.splitlines()) == 5
    result = solved(read_instance("helsinki-2-tue"), iterations=5000)
    assert {route.vehicle for route in result.routes} == {"av", "hdv"}


def test_plans_keep_the_maps_turn_restrictions_and_serve_no_tunnel(helsinki, vrpsa, write):
    lines = (helsinki.parent / "week" / "1-mon.csv").read_text().splitlines()[:102]
    write("stops.csv", "\n".join(",".join(line.split(",")[:4]) for line in lines))
    config = {"name": "helsinki", "network": str(helsinki), "stops": "stops.csv", "depot": "depot"}
    config |= {"av_enabled": {"classes": ["primary", "secondary", "tertiary"]}, "capacity": 40}
    config |= {"fleet_av": 10, "fleet_hdv": 10, "horizon": "90min", "budget": 2}
    vrpsa("build-instances", write("morning.yaml", json.dumps(config)))
    instance = read_instance("helsinki")
    assert len(instance.customers) == 100
    two_phase = solved(instance, method="two-phase", iterations=100, rescheduler="none")
    result = solved(instance, iterations=100_000)
    assert result.total_cost <= cost(two_phase)

    ways, rules = read_independently(helsinki)
    net, turns = instance.network, set()
    for route in result.routes:
        points = [rounded(point) for e in net.edges_along(route.nodes) for point in net.shape(e)]
        on_map = {point for _, line in ways.values() for point in line}
        walk = [point for point, _ in groupby(p for p in points if p in on_map)]
        turns |= set(zip(walk, walk[1:], walk[2:]))
    assert len(rules) > 20
    met = 0
    for rule, origin, via, goal in rules:
        before, after = (beside(ways[way][1], via) for way in (origin, goal))
        for _, _, onward in (t for t in turns if t[0] in before and t[1] == via):
            assert (onward in after) == rule.startswith("only_"), (rule, via)
            met += 1
    assert met > 3

    above = [
        line
        for tags, line in ways.values()
        if tags.get("tunnel", "no") in ("no", "building_passage")
    ]
    a, b = np.array([pair for line in above for pair in pairwise(line)]).transpose(1, 0, 2)
    for point in instance.positions:
        detour = np.hypot(*(a - point).T) + np.hypot(*(b - point).T) - np.hypot(*(a - b).T)
        assert detour.min() < 2e-7


def rounded(point):
    return round(point[0], 7), round(point[1], 7)


def beside(line, via):
    return {point for pair in pairwise(line) if via in pair for point in pair} - {via}


def read_independently(path):
    """The roads as tags and points, and the restrictions for cars, with none of vrpsa's code."""
    places, ways, rules = {}, {}, []
    for item in osmium.FileProcessor(str(path)):
        tags = dict(item.tags)
        if item.is_node():
            places[item.id] = rounded((item.lon, item.lat))
        elif item.is_way() and "highway" in tags:
            ways[item.id] = tags, [places[node.ref] for node in item.nodes if node.ref in places]
        elif "restriction" in tags and "motorcar" not in tags.get("except", ""):
            roles = {(member.role, member.type): member.ref for member in item.members}
            origin, via, goal = map(roles.get, [("from", "w"), ("via", "n"), ("to", "w")])
            if origin in ways and goal in ways and via in places:
                rules.append((tags["restriction"], origin, places[via], goal))
    return ways, rules


def test_helsinki_distances_agree_with_pyrosm_under_the_same_tag_rules(helsinki):
    import pyrosm

    _, edges = pyrosm.OSM(str(helsinki)).get_network("driving+service", nodes=True)
    theirs = nx.DiGraph()
    for edge in edges.to_dict("records"):
        tags = {key: value for key, value in edge.items() if isinstance(value, str)}
        tags |= json.loads(tags.get("tags", "{}"))
        for allowed, ends in zip(directions(tags), (("u", "v"), ("v", "u"))):
            if allowed:
                theirs.add_edge(edge[ends[0]], edge[ends[1]], weight=edge["length"])
    streets = read_map(helsinki, Profile(), Clip())
    streets.forbidden, streets.barriers = set(), []  # pyrosm knows neither
    segments = make_segments(streets, RoadRules())
    nodes = random.Random(1).sample(
        sorted(max(nx.strongly_connected_components(theirs), key=len)), 200
    )
    net, at, *_ = merge(
        segments, [segments.nodes.index(node) for node in nodes], RoadRules(cost_per_km=1000)
    )
    ours = nx.DiGraph()
    ours.add_weighted_edges_from(zip(net.tail, net.head, net.cost))
    lengths = [
        [nx.dijkstra_path_length(g, *p) for p in zip(n[::2], n[1::2])]
        for g, n in ((ours, at), (theirs, nodes))
    ]
    np.testing.assert_allclose(*lengths, rtol=0.01)
