"""Street graphs that osmnx has saved as GraphML."""

import re
from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.streets import tags as rules
from vrpsa_cli.instances.streets.segments import metres_between
from vrpsa_cli.instances.streets.street_map import Street, StreetMap
from vrpsa_cli.instances.streets.tags import Tags
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Point


def read_graphml(text: str) -> StreetMap:
    try:
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (ParseError, nx.NetworkXError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"not valid GraphML: {error}") from None
    if not graph.is_directed():
        raise InputError("the graph is undirected, so its one-way streets are lost")
    result, places = StreetMap(), {}
    for node, data in graph.nodes(data=True):
        places[node] = _place(node, data)
        if rules.stops_cars(_tags(data)):
            result.barriers.add(_id(node))
    edges = [(tail, head, _tags(data)) for tail, head, data in graph.edges(data=True)]
    stored = {(tail, head, frozenset(_ways(tags))) for tail, head, tags in edges}
    for tail, head, tags in edges:
        with naming(f"edge {tail} -> {head}"):
            twinned = (head, tail, frozenset(_ways(tags))) in stored and tail != head
            street = _street(tags, [_id(tail), _id(head)], [places[tail], places[head]], twinned)
        if any(street.directions):
            result.streets.append(street)
    return result


def _street(tags: Tags, ends: list[Hashable], places: list[Point], twinned: bool) -> Street:
    """An edge is one direction of a street; or both, if it is two-way and has no twin."""
    bends = _bends(tags.get("geometry", ""))
    nodes = [ends[0], *((frozenset(ends), bend) for bend in bends), ends[1]]
    points = [places[0], *bends, places[1]]
    metres = _number(tags, "length")
    if seconds := _number(tags, "travel_time"):
        line = np.array(points)
        speed = 3.6 * (metres or float(metres_between(line[:-1], line[1:]).sum())) / seconds
    else:
        speed = _number(tags, "speed_kph")
    both = not twinned and set(rules.parts(tags.get("oneway", "").lower())) <= {"no", "false", "0"}
    forward, backward = rules.directions({**tags, "oneway": "no"})
    if tags.get("reversed", "").lower() == "true":  # the tags speak of the other direction
        directions = forward and both, backward
        nodes, points = nodes[::-1], points[::-1]
    else:
        directions = forward, backward and both
    return Street(_ways(tags), tags, directions, nodes, points, metres or None, speed or None)


def _tags(data: dict[str, Any]) -> Tags:
    return {key: str(value) for key, value in data.items()}


def _id(node: str) -> Hashable:
    return int(node) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", node) else node


def _ways(tags: Tags) -> set[int]:
    return {int(way) for way in re.findall(r"-?[0-9]{1,18}", tags.get("osmid", ""))}


def _number(tags: Tags, key: str) -> float:
    with naming(key):
        return parsers.non_negative(tags.get(key, 0))


def _place(node: str, data: dict[str, Any]) -> Point:
    if missing := [axis for axis in "xy" if axis not in data]:
        raise InputError(f"node {node} has no {' and '.join(missing)}")
    with naming(f"node {node}"):
        return _point(data["x"], data["y"])


def _point(x: object, y: object) -> Point:
    longitude, latitude = parsers.number(x), parsers.number(y)
    if abs(longitude) > 180 or abs(latitude) > 90:
        raise InputError("x and y must be longitude and latitude; save the graph unprojected")
    return longitude, latitude


def _bends(linestring: str) -> list[Point]:
    pairs = re.findall(r"([-+.\deE]+) +([-+.\deE]+)", linestring.partition("(")[2])
    return [_point(x, y) for x, y in pairs[1:-1]]
