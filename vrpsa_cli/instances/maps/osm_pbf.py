"""OpenStreetMap's binary format, through osmium."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from vrpsa_cli.errors import MAX_MAP_BYTES, InputError, too_large
from vrpsa_cli.instances.maps.osm import Extract
from vrpsa_cli.instances.maps.restrictions import Member
from vrpsa_cli.instances.maps.tags import NODE_KEYS, SPEEDS
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.progress import progress_bar

try:
    import osmium
except ImportError:
    raise InputError("reading a PBF map needs the osm extra: pip install osmium") from None

_WKB_HEADER = 9  # bytes before the coordinates of a line in well-known binary


def read_osm_pbf(path: Path, extract: Extract) -> None:
    """Reads the file once for each type of element, so that their order does not matter."""
    if path.stat().st_size > MAX_MAP_BYTES:
        raise InputError(f"{too_large('the file', MAX_MAP_BYTES)}; take a smaller extract")
    file = osmium.io.File(str(path.resolve()), "pbf")
    try:
        with progress_bar(None, path.name, unit=" elements", unit_scale=True) as bar:
            _read_ways(_read_nodes(file, extract, bar), extract, bar)
        _read_drafts(file, extract)
        _read_relations(file, extract)
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"not a valid OpenStreetMap file: {error}") from None


def _each(file: Any, kind: Any) -> Any:
    return osmium.FileProcessor(file, kind)


def _roads(file: Any) -> Any:
    for_cars = osmium.filter.TagFilter(*(("highway", name) for name in SPEEDS))
    return _each(file, osmium.osm.WAY).with_filter(for_cars)


def _read_nodes(file: Any, extract: Extract, bar: Any) -> Any:
    """Adds the barriers. Returns the roads, set up so that their nodes have locations."""
    nodes, roads = _each(file, osmium.osm.NODE), _roads(file)
    if not _has_locations_on_ways(file):  # an index would overwrite them
        index = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        index.ignore_errors()
        nodes, roads = nodes.with_filter(index), roads.with_filter(index)
    keys = [*NODE_KEYS, *(f"{key}:conditional" for key in NODE_KEYS)]
    for node in nodes.with_filter(osmium.filter.KeyFilter(*keys)):
        extract.add_node_tags(node.id, dict(node.tags))
        bar.update()
    return roads


def _has_locations_on_ways(file: Any) -> bool:
    for way in _roads(file):
        return any(node.location.valid() for node in way.nodes)
    return False


def _read_ways(roads: Any, extract: Extract, bar: Any) -> None:
    lines, clip, inside = osmium.geom.WKBFactory(), extract.clip, 0
    for way in roads:
        bar.update()
        xy = _places(way, lines)
        if not len(xy):
            continue
        if extract.clipping:
            if not clip.meets(xy.min(axis=0), xy.max(axis=0)):
                continue
            clip.require_small(inside := inside + int(clip.meets(xy[1:], xy[1:]).sum()))
        tags = dict(islice(way.tags, len(way.tags)))  # running past their end is slow
        if road := extract.profile.road(tags):
            nodes = [node.ref for node in way.nodes]
            extract.add_places(nodes, xy.ravel().tolist())
            extract.add_way(way.id, road, tags.get("name", ""), nodes)


def _places(way: Any, lines: Any) -> Floats:
    """A row for each node; NaN if it is missing. A whole line comes far faster than its nodes."""
    with suppress(RuntimeError, osmium.InvalidLocationError):
        line = bytes.fromhex(lines.create_linestring(way, osmium.geom.use_nodes.ALL))
        return np.frombuffer(line, offset=_WKB_HEADER).reshape(-1, 2)
    return np.array([(n.lon, n.lat) if n.location.valid() else (np.nan,) * 2 for n in way.nodes])


def _read_drafts(file: Any, extract: Extract) -> None:
    """Editors give new nodes negative ids, which osmium does not index."""
    if np.frombuffer(extract.node_ids, np.int64).min(initial=0) < 0:
        for node in _each(file, osmium.osm.NODE):
            if node.id < 0:
                extract.add_places([node.id], (node.lon, node.lat))


def _read_relations(file: Any, extract: Extract) -> None:
    for relation in _each(file, osmium.osm.RELATION):
        if relation.tags.get("type", "").startswith("restriction"):
            members = [Member(member.type, member.ref, member.role) for member in relation.members]
            extract.add_relation(relation.id, dict(relation.tags), members)
