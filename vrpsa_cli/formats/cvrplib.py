"""CVRPLIB and VRPLIB `.vrp` files.

The `vrplib` package drops node ids and stops at any line that holds "EOF", so it is not used.
"""

import logging
import re
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

from vrpsa_cli.errors import MAX_CUSTOMERS, InputError, require_within
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.formats.files import naming
from vrpsa_cli.problem import parsers

_Rows = list[tuple[int, list[str]]]  # line number and words
_READ = (
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "DEPOT_SECTION",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
)
_HARMLESS = ("EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_CONSTRAINT = re.compile(r"^DISTANCE$|MAX_|SERVICE|WINDOW|DURATION|PICKUP|BACKHAUL|RELEASE|ENERGY")
_MEANINGS = {
    "DISTANCE": "a limit on route length",
    "VEHICLES_MAX_DISTANCE": "a limit on route length",
    "VEHICLES_MAX_DURATION": "a limit on route duration",
}


def is_cvrplib(text: str) -> bool:
    keys = r"^\s*(CAPACITY|DIMENSION|\w+_SECTION)\b"
    return re.search(keys, text[:100_000], re.MULTILINE | re.IGNORECASE) is not None


def parse_cvrplib(text: str, path: Path) -> Cvrp:
    headers, sections = _split(text)
    _refuse_other_problems(headers, sections)
    points = _table(sections, "NODE_COORD_SECTION", "id x y")
    if "EDGE_WEIGHT_SECTION" in sections:
        _pass_over_matrix(path, points)
    require_within(len(points) - 1, MAX_CUSTOMERS, "customers")
    if "DIMENSION" in headers and _header(headers, "DIMENSION") != len(points):
        stated = f"DIMENSION is {headers['DIMENSION']}"
        raise InputError(f"{stated}, but NODE_COORD_SECTION has {len(points)} nodes")
    demands = _per_node(sections, "DEMAND_SECTION", "id demand", points)
    depot = _depot(sections, points)
    for node, (demand,) in demands.items():
        if demand < 0 or (node == depot and demand):
            role = "the depot, node" if node == depot else "node"
            raise InputError(f"DEMAND_SECTION: {role} {node} has demand {demand:g}")
    if len(points) == 1:
        raise InputError("NODE_COORD_SECTION: there is no customer")
    ids, windows = [depot, *sorted(points.keys() - {depot})], None
    if "TIME_WINDOW_SECTION" in sections or "TW" in headers.get("TYPE", "").upper():
        table = _per_node(sections, "TIME_WINDOW_SECTION", "id earliest latest", points)
        windows = [(table[node][0], table[node][1]) for node in ids]
    return Cvrp(
        name=headers.get("NAME") or path.stem,
        credit="a CVRPLIB-format file",
        capacity=_header(headers, "CAPACITY"),
        ids=ids,
        points=[(points[node][0], points[node][1]) for node in ids],
        demands=[demands[node][0] for node in ids],
        service=_service(headers, sections, ids),
        windows=windows,
    )


def _service(
    headers: dict[str, str], sections: dict[str, _Rows], ids: list[int]
) -> list[float] | None:
    if "SERVICE_TIME_SECTION" in sections:
        if "SERVICE_TIME" in headers:
            raise InputError("give either SERVICE_TIME or SERVICE_TIME_SECTION, not both")
        table = _per_node(sections, "SERVICE_TIME_SECTION", "id time", ids)
        times = [table[node][0] for node in ids]
    else:
        with naming("SERVICE_TIME"):
            times = [0.0] + [parsers.non_negative(headers.get("SERVICE_TIME", 0))] * (len(ids) - 1)
    return times if any(times) else None


def _split(text: str) -> tuple[dict[str, str], dict[str, _Rows]]:
    headers: dict[str, str] = {}
    sections: dict[str, _Rows] = {}
    rows: _Rows | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        match = re.fullmatch(r"([A-Za-z][\w-]*)\s*[:=]?\s*(.*)", line)
        if not match:
            if rows is None:
                raise InputError(f"line {number}: data outside any section: {line[:40]!r}")
            rows.append((number, line.split()))
            continue
        key, value = match[1].upper(), match[2]
        if key == "EOF":
            break
        if key in sections or (key in ("CAPACITY", "DIMENSION", "SERVICE_TIME") and key in headers):
            raise InputError(f"line {number}: {key} stands twice")
        if key.endswith("_SECTION"):
            rows = sections[key] = [(number, value.split())] if value else []
        else:
            headers[key], rows = value.strip('"'), None
    return headers, sections


def _refuse_other_problems(headers: dict[str, str], sections: dict[str, _Rows]) -> None:
    features = [key for key in sections if key not in _READ + _HARMLESS]
    features += [key for key in headers if _CONSTRAINT.search(key) and key != "SERVICE_TIME"]
    if features:
        words = features[0].removesuffix("_SECTION").replace("_", " ").lower()
        meaning = _MEANINGS.get(features[0], f"{words} data")
        raise InputError(f"{features[0]}: {meaning} is not supported, and would be dropped")
    if "EDGE_WEIGHT_SECTION" in sections and "NODE_COORD_SECTION" not in sections:
        raise InputError("EDGE_WEIGHT_SECTION: an explicit matrix has no coordinates for a grid")
    if headers.get("TYPE", "CVRP").upper() not in ("CVRP", "VRP", "VRPTW", "CVRPTW"):
        raise InputError(f"TYPE: {headers['TYPE']} is not supported, only CVRP and VRPTW")
    if (metric := headers.get("EDGE_WEIGHT_TYPE", "").upper()).startswith("GEO"):
        raise InputError(f"EDGE_WEIGHT_TYPE: {metric} is not supported; points must be planar")


def _pass_over_matrix(path: Path, points: dict[int, list[float]]) -> None:
    """Files with a matrix often fill in the same point, or the ids, for coordinates."""
    places = {tuple(point) for point in points.values()}
    moves = {
        (b[0] - a[0], b[1] - a[1]) for a, b in pairwise(map(points.__getitem__, sorted(points)))
    }
    counted = len(points) > 2 and moves in ({(1, 0)}, {(0, 1)}, {(1, 1)})
    if counted or 2 * len(places) <= len(points):
        cause = "the coordinates are placeholders, and a grid cannot be laid over a matrix"
        raise InputError(f"EDGE_WEIGHT_SECTION: {cause}")
    effect = "distances come from the grid over the coordinates"
    logging.getLogger("vrpsa").warning("%s: the explicit matrix is not used; %s.", path, effect)


def _header(headers: dict[str, str], key: str) -> float:
    if key not in headers:
        raise InputError(f"{key} is missing")
    with naming(key):
        return parsers.positive(headers[key])


def _rows(sections: dict[str, _Rows], key: str) -> _Rows:
    if not sections.get(key):
        raise InputError(f"{key} is missing or empty; is the file cut off?")
    return sections[key]


def _table(sections: dict[str, _Rows], key: str, layout: str) -> dict[int, list[float]]:
    table: dict[int, list[float]] = {}
    for number, words in _rows(sections, key):
        with naming(f"line {number}"):
            if len(words) != len(layout.split()):
                raise InputError(f"{key} expects '{layout}', got {' '.join(words)[:40]!r}")
            if (node := parsers.whole(0)(words[0])) in table:
                raise InputError(f"duplicate id {node} in {key}")
            table[node] = [parsers.number(word) for word in words[1:]]
    return table


def _per_node(
    sections: dict[str, _Rows], key: str, layout: str, nodes: Collection[int]
) -> dict[int, list[float]]:
    """A table that must have a row for each node."""
    table = _table(sections, key, layout)
    if odd := sorted(table.keys() ^ set(nodes)):
        content = key.removesuffix("_SECTION").replace("_", " ").lower()
        raise InputError(
            f"{key}: node {odd[0]} has no {'coordinates' if odd[0] in table else content}"
        )
    return table


def _depot(sections: dict[str, _Rows], points: dict[int, list[float]]) -> int:
    words = [word for _, row in _rows(sections, "DEPOT_SECTION") for word in row]
    with naming("DEPOT_SECTION"):
        depots = [node for node in map(parsers.whole(-1), words) if node != -1]
        if len(depots) != 1:
            raise InputError("several depots are not supported" if depots else "no depot is named")
        if depots[0] not in points:
            raise InputError(f"unknown node {depots[0]}")
    return depots[0]
