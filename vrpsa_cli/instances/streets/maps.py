"""Reads a map, and tells its format by its content."""

import logging
import re
from pathlib import Path

from vrpsa_cli.errors import MAX_MAP_BYTES, InputError
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.instances.streets.graphml import read_graphml
from vrpsa_cli.instances.streets.osm_pbf import read_osm_pbf
from vrpsa_cli.instances.streets.osm_xml import read_osm_xml
from vrpsa_cli.instances.streets.street_map import StreetMap


def read_map(path: Path) -> StreetMap:
    with naming(path):
        with path.open("rb") as file:
            binary = b"\x09OSMHeader" in file.read(32)
        result = read_osm_pbf(path) if binary else _read_xml(read_text(path, MAX_MAP_BYTES))
        if not result.streets and result.clipped:
            cause = "the file has roads but not their nodes"
            raise InputError(f"{cause}; in Overpass, end the query with `out geom;`")
        if not result.streets:
            raise InputError("there is no drivable road")
    return result


def _read_xml(text: str) -> StreetMap:
    # The declared encoding no longer holds once the text is decoded. Line numbers stay as they are.
    text = re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", text)
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    root = re.search(r"<(osm|graphml)[\s>]", text[:100_000])
    if root is None:
        raise InputError("this is neither OpenStreetMap XML or PBF, nor GraphML")
    if root[1] == "osm":
        return read_osm_xml(text)
    logging.getLogger("vrpsa").info("GraphML holds no turn restrictions, so every turn is allowed.")
    return read_graphml(text)
