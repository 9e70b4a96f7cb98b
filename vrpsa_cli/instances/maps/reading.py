"""Reads a map, and tells its format by its content."""

import logging
import re
from itertools import chain
from pathlib import Path

from vrpsa_cli.errors import MAX_MAP_BYTES, InputError
from vrpsa_cli.formats.files import naming, stream_text
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.osm import Extract
from vrpsa_cli.instances.maps.osm_xml import read_osm_xml
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.street_map import StreetMap

log = logging.getLogger("vrpsa")


def read_map(path: Path, profile: Profile, clip: Clip) -> StreetMap:
    with naming(path):
        if (megabytes := path.stat().st_size >> 20) > 0:
            log.info("Reading %s (%d MB).", path, megabytes)
        result = _read(path, profile, clip)
        empty = len(result.steps.street) == 0
        if empty and result.clipped:
            raise InputError(f"there is no road {clip}; are latitude and longitude swapped?")
        if empty and result.incomplete:
            cause = "the file has roads but not their nodes"
            raise InputError(f"{cause}; in Overpass, end the query with `out geom;`")
        if empty:
            raise InputError("there is no drivable road")
    if result.clipped:
        log.info("Keeping only the roads %s. `map_border` sets that distance, in metres.", clip)
    return result


def _read(path: Path, profile: Profile, clip: Clip) -> StreetMap:
    extract = Extract(profile, clip)
    with path.open("rb") as file:
        binary = b"\x09OSMHeader" in file.read(32)
    if binary:
        from vrpsa_cli.instances.maps.osm_pbf import read_osm_pbf

        read_osm_pbf(path, extract)
        return extract.street_map()
    parts = stream_text(path, MAX_MAP_BYTES)
    # The declared encoding no longer holds once the text is decoded. Line numbers stay as they are.
    first = re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", next(parts, ""))
    if not (root := re.search(r"<(osm|graphml)[\s>]", first)):
        raise InputError("this is neither OpenStreetMap XML or PBF, nor GraphML")
    if root[1] == "osm":
        read_osm_xml(chain([first], parts), extract)
        return extract.street_map()
    from vrpsa_cli.instances.maps.graphml import read_graphml

    log.info("GraphML holds no turn restrictions, so every turn is allowed.")
    return read_graphml("".join([first, *parts]), profile, clip)
