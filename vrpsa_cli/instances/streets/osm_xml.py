"""OpenStreetMap XML, also as Overpass, JOSM and osmnx write it.

osmium is not used here: it does not show `action="delete"`, and refuses osmnx's version number.
"""

from collections.abc import Hashable
from xml.parsers import expat

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.streets.osm import Extract, Member
from vrpsa_cli.instances.streets.street_map import StreetMap


def read_osm_xml(text: str) -> StreetMap:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    except KeyError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error} is missing") from None
    except ValueError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None
    return reader.extract.street_map()


class _Reader:
    """Collects the children of each node, way and relation, and files it when it ends."""

    def __init__(self) -> None:
        self.extract = Extract()
        self.own: dict[str, str] = {}
        self.tags: dict[str, str] = {}
        self.nodes: list[Hashable] = []
        self.members: list[Member] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("node", "way", "relation"):
            self.own, self.tags, self.nodes, self.members = attributes, {}, [], []
        elif name == "tag":
            self.tags[attributes["k"]] = attributes["v"]
        elif name == "nd":
            self.nodes.append(self._way_node(attributes))
        elif name == "member":
            kind, role = attributes["type"][:1], attributes.get("role", "")
            self.members.append(Member(kind, _id(attributes["ref"]), role))
        elif name == "remark":
            raise InputError("Overpass left a remark, so the download is incomplete; repeat it")

    def _way_node(self, attributes: dict[str, str]) -> Hashable:
        """With Overpass's `out geom` it has its position, and then it may have no id."""
        place = _place(attributes) if "lat" in attributes else None
        node = _id(attributes["ref"]) if "ref" in attributes else place
        if place is not None:
            self.extract.places.setdefault(node, place)
        return node

    def end(self, name: str) -> None:
        if name not in ("node", "way", "relation"):
            return
        if self.own.get("action") == "delete" or self.own.get("visible") == "false":
            return
        number = _id(self.own["id"])
        if name == "way":
            self.extract.add_way(number, self.tags, self.nodes)
        elif name == "relation":
            self.extract.add_relation(number, self.tags, self.members)
        else:
            self.extract.add_node_tags(number, self.tags)
            if "lat" in self.own or "lon" in self.own:
                self.extract.places[number] = _place(self.own)


def _id(text: str) -> int:
    if not text.strip().removeprefix("-").isdecimal() or len(text) > 18:
        raise InputError(f"an id must be a whole number, not {text[:40]!r}")
    return int(text)


def _place(attributes: dict[str, str]) -> tuple[float, float]:
    """Rounded to OpenStreetMap's own precision."""
    longitude, latitude = float(attributes["lon"]), float(attributes["lat"])
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise InputError(f"latitude {latitude:g}, longitude {longitude:g} is not on Earth")
    return round(longitude, 7), round(latitude, 7)
