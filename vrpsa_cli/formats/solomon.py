"""Solomon's format for problems with time windows."""

import re

from vrpsa_cli.errors import MAX_CUSTOMERS, InputError, require_within
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.formats.files import naming
from vrpsa_cli.problem import parsers

_TITLES = r"^\s*CUST\w*\.?\s+NO\b.*$"
_ORDER = r"CUST.*XCOORD.*YCOORD.*DEMAND.*READY.*DUE.*SERVICE"
_LAYOUT = "id x y demand earliest latest service"


def is_solomon(text: str) -> bool:
    flags = re.MULTILINE | re.IGNORECASE
    return re.search(rf"{_TITLES}|^\s*NUMBER\s+CAPACITY\b", text[:10_000], flags) is not None


def parse_solomon(text: str, name: str) -> Cvrp:
    """The file's number of vehicles is not used, since the build sizes the fleet."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    titles = [at for at, (_, line) in enumerate(lines) if re.match(_TITLES, line, re.IGNORECASE)]
    if not titles:
        raise InputError("the table of customers is missing; is the file cut off?")
    number, header = lines[titles[0]]
    if not re.search(_ORDER, header, re.IGNORECASE):
        raise InputError(f"line {number}: expected Solomon's columns, '{_LAYOUT}'")
    head = "\n".join(line for _, line in lines[: titles[0]])
    if not head.upper().startswith(("VEHICLE", "NUMBER")):
        name = head.partition("\n")[0] or name
    rows = _rows(lines[titles[0] + 1 :])
    ids = [0, *sorted(rows.keys() - {0})] if 0 in rows else sorted(rows)
    x, y, demands, earliest, latest, service = map(list, zip(*(rows[node] for node in ids)))
    if demands[0]:
        raise InputError(f"the depot, node {ids[0]}, has demand {demands[0]:g}")
    points, windows = list(zip(x, y)), list(zip(earliest, latest))
    credit = "a Solomon-format file"
    return Cvrp(name, credit, _capacity(head), ids, points, demands, service, windows)


def _capacity(head: str) -> float:
    table = re.search(r"NUMBER\s+CAPACITY\s+\S+\s+(\S+)", head, re.IGNORECASE)
    match = table or re.search(r"CAPACITY[\s:]+(\S+)", head, re.IGNORECASE)
    with naming("CAPACITY"):
        if not match:
            raise InputError("it is missing")
        return parsers.positive(match[1])


def _rows(lines: list[tuple[int, str]]) -> dict[int, list[float]]:
    rows: dict[int, list[float]] = {}
    require_within(len(lines) - 1, MAX_CUSTOMERS, "customers")
    for number, line in lines:
        if line.upper() == "EOF":
            break
        with naming(f"line {number}"):
            if len(words := line.split()) != len(_LAYOUT.split()):
                raise InputError(f"expected '{_LAYOUT}', got {' '.join(words)[:40]!r}")
            if (node := parsers.whole(0)(words[0])) in rows:
                raise InputError(f"duplicate id {node}")
            rows[node] = [*map(parsers.number, words[1:3]), *map(parsers.non_negative, words[3:])]
    if len(rows) < 2:
        raise InputError("there is no customer")
    return rows
