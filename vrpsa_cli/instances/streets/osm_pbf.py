"""OpenStreetMap's binary format, through osmium."""

import os
from pathlib import Path
from typing import Any, BinaryIO

from vrpsa_cli.errors import MAX_MAP_BYTES, InputError, too_large
from vrpsa_cli.instances.streets.osm import Extract, Member
from vrpsa_cli.instances.streets.street_map import StreetMap

_BLOB_LENGTH, _EXPANDED_LENGTH = 3, 2  # field numbers in a block's header and in its blob


def read_osm_pbf(path: Path) -> StreetMap:
    try:
        import osmium
    except ImportError:
        raise InputError("reading a PBF map needs the osm extra: pip install osmium") from None
    if _expanded_size(path) > MAX_MAP_BYTES:
        raise too_large("expanded, the map", MAX_MAP_BYTES)
    try:
        return _extract(osmium, osmium.io.File(str(path.resolve()), "pbf")).street_map()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"not a valid OpenStreetMap file: {error}") from None


def _extract(osmium: Any, file: Any) -> Extract:
    """Reads the file once for each type of element, so that their order does not matter."""
    extract, with_key = Extract(), osmium.filter.KeyFilter
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(with_key("barrier")):
        extract.add_node_tags(node.id, dict(node.tags))
    drafts = False  # editors give new nodes negative ids, which osmium does not index
    ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(with_key("highway"))
    for way in ways.with_filter(locations):
        extract.add_way(way.id, dict(way.tags), [node.ref for node in way.nodes])
        if way.id in extract.ways:
            extract.places |= {n.ref: (n.lon, n.lat) for n in way.nodes if n.location.valid()}
            drafts = drafts or any(node.ref < 0 for node in way.nodes)
    if drafts:
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        extract.places |= {node.id: (node.lon, node.lat) for node in nodes if node.id < 0}
    for relation in osmium.FileProcessor(file, osmium.osm.RELATION):
        if relation.tags.get("type", "").startswith("restriction"):
            members = [Member(member.type, member.ref, member.role) for member in relation.members]
            extract.add_relation(relation.id, dict(relation.tags), members)
    return extract


def _expanded_size(path: Path) -> int:
    """The sum of the sizes that the blocks declare, to which osmium holds them."""
    total = 0
    with path.open("rb") as file:
        while prefix := file.read(4):
            stored = _number_field(file, int.from_bytes(prefix, "big"), _BLOB_LENGTH)
            total += max(stored, _number_field(file, stored, _EXPANDED_LENGTH))
            if stored == 0:
                break  # osmium will say what is wrong
    return total


def _number_field(file: BinaryIO, length: int, field: int) -> int:
    """Passes over a protobuf message, and returns one of its numbers; 0 if it has none."""
    end, found = file.tell() + length, 0
    while file.tell() < end and (key := _varint(file)):
        value = _varint(file)
        if key & 7:  # not a number, but that many bytes
            file.seek(value, os.SEEK_CUR)
        elif key >> 3 == field:
            found = value
    file.seek(end)
    return found


def _varint(file: BinaryIO) -> int:
    value = 0
    for shift in range(0, 35, 7):
        byte = int.from_bytes(file.read(1), "big")
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value
