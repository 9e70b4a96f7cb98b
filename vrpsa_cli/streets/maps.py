"""Street networks: OpenStreetMap extracts through osmium, and osmnx's GraphML."""

import re
from collections.abc import Hashable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Point
from vrpsa_cli.streets.segments import Street
from vrpsa_cli.streets.tags import SPEEDS, drivable

MAX_XML_BYTES = 2**30


def read_streets(path: Path) -> tuple[list[Street], int]:
    """The drivable streets, and how many of them name nodes that the extract lacks."""
    with naming(path):
        path.open("rb").close()
        if path.name.lower().endswith((".osm", ".pbf", ".osm.gz", ".osm.bz2")):
            streets, clipped = _read_osm(path)
        elif path.suffix.lower() == ".graphml":
            streets, clipped = list(_read_graphml(path)), 0
        else:
            raise InputError("the name must end in .osm.pbf, .osm or .graphml")
        if not streets:
            raise InputError("there is no drivable road")
    return streets, clipped


def _xml(path: Path) -> str:
    """Without its declaration, whose encoding no longer holds once the text is decoded."""
    return re.sub(r"\A\s*<\?xml[^>]*\?>", "", read_text(path, MAX_XML_BYTES))


def _read_osm(path: Path) -> tuple[list[Street], int]:
    try:
        import osmium
    except ImportError:
        raise InputError("reading OpenStreetMap needs the osm extra: pip install osmium") from None
    source: Any = path.resolve()
    drafts: dict[
        int, Point
    ] = {}  # editors give new nodes negative ids, which osmium does not index
    streets, clipped = [], 0
    try:
        if path.suffix.lower() == ".osm":
            source = osmium.io.FileBuffer((text := _xml(path)).encode(), "osm")
            if re.search(r"""<node[^>]*\bid=["']-""", text):
                nodes: Any = osmium.FileProcessor(source, osmium.osm.NODE)
                drafts = {node.id: (node.lon, node.lat) for node in nodes if node.id < 0}
        ways: Any = osmium.FileProcessor(source).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            if not drivable(tags := dict(way.tags)):
                continue
            located = [
                (n.ref, (n.lon, n.lat) if n.location.valid() else drafts.get(n.ref))
                for n in way.nodes
            ]
            clipped += any(point is None for _, point in located)
            for known, run in groupby(located, key=lambda pair: pair[1] is not None):
                refs, points = map(list, zip(*run))
                if known and len(refs) > 1:
                    streets.append(Street({way.id}, {tags["highway"]}, tags, refs, points))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"not a valid OpenStreetMap file: {error}") from None
    return streets, clipped


def _read_graphml(path: Path) -> Iterator[Street]:
    """osmnx has already made an edge for each direction that may be driven."""
    try:
        graph = nx.parse_graphml(_xml(path), force_multigraph=True)
    except (ParseError, nx.NetworkXError, KeyError, ValueError) as error:
        raise InputError(f"not valid GraphML: {error}") from None
    if not graph.is_directed():
        raise InputError("the graph is undirected, so its one-way streets are lost")
    places = {node: _place(node, data) for node, data in graph.nodes(data=True)}
    for tail, head, data in graph.edges(data=True):
        with naming(f"edge {tail} -> {head}"):
            tags = {
                key: ";".join(_listed(value)) for key, value in data.items() if key != "geometry"
            }
            classes = set(_listed(data.get("highway", "")))
            tags |= {
                "highway": min(classes, key=lambda name: (SPEEDS.get(name, 0), name)),
                "oneway": "yes",
            }
            if not drivable(tags):
                continue
            bends = _bends(str(data.get("geometry", "")))
            ends: list[Hashable] = [
                int(n) if re.fullmatch(r"0|-?[1-9]\d*", n) else n for n in (tail, head)
            ]
            nodes = [ends[0], *((frozenset(ends), bend) for bend in bends), ends[1]]
            ways = {int(way) for way in re.findall(r"-?\d+", tags.get("osmid", ""))}
            metres = parsers.non_negative(data["length"]) if "length" in data else None
            yield Street(ways, classes, tags, nodes, [places[tail], *bends, places[head]], metres)


def _place(node: str, data: dict[str, Any]) -> Point:
    with naming(f"node {node}"):
        x, y = parsers.number(data.get("x")), parsers.number(data.get("y"))
        if abs(x) > 180 or abs(y) > 90:
            raise InputError("x and y must be longitude and latitude; save the graph unprojected")
    return x, y


def _listed(value: object) -> list[str]:
    """osmnx writes the values of merged ways as text, such as "['30', '40']"."""
    text = str(value).strip()
    return (
        [part.strip(" '\"") for part in text[1:-1].split(",")] if text.startswith("[") else [text]
    )


def _bends(linestring: str) -> list[Point]:
    pairs = re.findall(r"([-+.\deE]+) +([-+.\deE]+)", linestring.partition("(")[2])
    return [(parsers.number(x), parsers.number(y)) for x, y in pairs[1:-1]]
