"""Street graphs that osmnx has saved as GraphML."""

import re
from collections.abc import Hashable
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.maps import tags as rules
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.street_map import Steps, Street, StreetMap, kept_steps
from vrpsa_cli.instances.maps.tags import Tags
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.globe import metres_between
from vrpsa_cli.problem.network import Id, Point
from vrpsa_cli.runtime.arrays import Floats


def read_graphml(text: str, profile: Profile, clip: Clip) -> StreetMap:
    graph = _parse(text)
    places = {node: _place(node, data) for node, data in graph.nodes(data=True)}
    edges = [(tail, head, _tags(data)) for tail, head, data in graph.edges(data=True)]
    stored = {(tail, head, _ways(tags)) for tail, head, tags in edges}
    index: dict[tuple[Hashable, Point], int] = {}  # a node's id, or a bend's edge; and its place
    streets, rows, barred = list[Street](), [], set[int]()
    for tail, head, tags in edges:
        with naming(f"edge {tail} -> {head}"):
            points = [places[tail], *_bends(tags.get("geometry", "")), places[head]]
            twinned = (head, tail, _ways(tags)) in stored and tail != head
            street = _street(tags, np.array(points), twinned, profile)
        if street is None or not any(street.road.directions):
            barred.update(street.ways if street else ())
            continue
        keys = list(zip([tail, *[frozenset((tail, head))] * (len(points) - 2), head], points))
        nodes = [index.setdefault(key, len(index)) for key in keys[:: -1 if _reversed(tags) else 1]]
        rows += [(len(streets), a, b) for a, b in pairwise(nodes)]
        streets.append(street)
    table, clipping = np.array(rows, dtype=np.int64).reshape(-1, 3), clip.applies(len(rows))
    names, xy = [name for name, _ in index], np.array([xy for _, xy in index]).reshape(-1, 2)
    steps, old = kept_steps(Steps(table[:, 0], table[:, 1:]), xy, clip, clipping)
    names = [names[node] for node in old]
    closed = {node for node, data in graph.nodes(data=True) if profile.stops_cars(_tags(data))}
    ids = [_id(name) if isinstance(name, str) else None for name in names]
    barriers = [node for node, name in enumerate(names) if name in closed]
    return StreetMap(ids, xy[old], streets, steps, barriers, barred=barred, clipped=clipping)


def _parse(text: str) -> Any:
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    try:
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (ParseError, nx.NetworkXError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"not valid GraphML: {error}") from None
    if not graph.is_directed():
        raise InputError("the graph is undirected, so its one-way streets are lost")
    return graph


def _street(tags: Tags, line: Floats, twinned: bool, profile: Profile) -> Street | None:
    """An edge is one direction of a street; or both, if it is two-way and has no twin."""
    drawn = float(metres_between(line[:-1], line[1:]).sum())
    metres, seconds = _number(tags, "length") or drawn, _number(tags, "travel_time")
    speed = 3.6 * metres / seconds if seconds else _number(tags, "speed_kph")
    if (road := profile.road({**tags, "oneway": "no"})) is None:
        return None
    both = not twinned and set(rules.parts(tags.get("oneway", "").lower())) <= {"no", "false", "0"}
    forward, backward = road.directions
    directions = (forward and both, backward) if _reversed(tags) else (forward, backward and both)
    road = road._replace(directions=directions, speeds=(speed, speed) if speed else road.speeds)
    return Street(_ways(tags), road, tags.get("name", ""), metres / drawn if drawn else 1.0)


def _reversed(tags: Tags) -> bool:
    """Whether the tags speak of the other direction."""
    return tags.get("reversed", "").lower() == "true"


def _tags(data: dict[str, Any]) -> Tags:
    return {key: str(value) for key, value in data.items()}


def _id(node: str) -> Id:
    return int(node) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", node) else node


def _ways(tags: Tags) -> tuple[int, ...]:
    return tuple(sorted({int(way) for way in re.findall(r"-?[0-9]{1,18}", tags.get("osmid", ""))}))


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
