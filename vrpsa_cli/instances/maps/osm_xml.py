"""OpenStreetMap XML, also as Overpass, JOSM and osmnx write it.

osmium is not used here: it does not show `action="delete"`, and refuses osmnx's version number.
"""

from collections.abc import Iterable
from xml.parsers import expat

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.maps.osm import NO_ID, Extract
from vrpsa_cli.instances.maps.restrictions import Member


def read_osm_xml(parts: Iterable[str], extract: Extract) -> None:
    reader, parser = _Reader(extract), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.EntityDeclHandler = _refuse_entity
    try:
        for part in parts:
            parser.Parse(part, False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    except KeyError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error} is missing") from None
    except ValueError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None


def _refuse_entity(*_: object) -> None:
    raise InputError("XML entities are not supported")


class _Reader:
    """Collects the children of each node, way and relation, and files it when it ends."""

    def __init__(self, extract: Extract) -> None:
        self.extract = extract
        self.own: dict[str, str] = {}
        self.tags: dict[str, str] = {}
        self.nodes: list[int] = []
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

    def _way_node(self, attributes: dict[str, str]) -> int:
        """With Overpass's `out geom` it has its position, and then it may have no id.

        At the edge of the query's box it may have neither.
        """
        if "lat" not in attributes:
            return _id(attributes["ref"]) if "ref" in attributes else NO_ID
        x, y = place = _place(attributes)
        by_place = NO_ID - 1 - (round((x + 180) * 1e7) << 31 | round((y + 90) * 1e7))
        node = _id(attributes["ref"]) if "ref" in attributes else by_place
        self.extract.add_places([node], place)
        return node

    def end(self, name: str) -> None:
        if name not in ("node", "way", "relation"):
            return
        if self.own.get("action") == "delete" or self.own.get("visible") == "false":
            return
        number = _id(self.own["id"])
        if name == "way":
            if road := self.extract.profile.road(self.tags):
                self.extract.add_way(number, road, self.tags.get("name", ""), self.nodes)
        elif name == "relation":
            self.extract.add_relation(number, self.tags, self.members)
        else:
            self.extract.add_node_tags(number, self.tags)
            if "lat" in self.own or "lon" in self.own:
                self.extract.add_places([number], _place(self.own))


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
