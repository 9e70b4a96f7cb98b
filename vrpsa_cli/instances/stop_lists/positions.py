"""Positions in a stop list: in two cells, or in one such as `60.17, 24.94`."""

import re
import unicodedata
from itertools import pairwise

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.rows import SheetRow
from vrpsa_cli.instances.stop_lists.choices import Choices, words
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.network import Point

_DEGREES = r"([-+\N{MINUS SIGN}]?\d{1,3}(?:%s\d+)?)\N{DEGREE SIGN}?"
_PAIRS = [
    re.compile(rf"(?:point ?)?[(\[]? ?{_DEGREES % point}{between}{_DEGREES % point} ?[)\]]?", re.I)
    for point, between in ((r"\.", r" ?[,;/ ] *"), (",", r"(?: ?[;/ ]|, ) *"))
]
_TITLES = r"\b(position|coord\w*|location|gps|geo\w*|point|wkt|lat ?l\w+|l\w+ ?lat\w*)\b"
_EAST_FIRST = r"\b(lon|lng|long|longitude) ?(lat|latitude)\b|\bx ?y\b"


def place(latitude: str, longitude: str) -> Point:
    with naming("latitude"):
        north = parsers.number(decimal(latitude))
    with naming("longitude"):
        east = parsers.number(decimal(longitude))
    if abs(north) > 90 or abs(east) > 180:
        hint = "; are they swapped?" if abs(east) <= 90 and abs(north) <= 180 else ""
        raise InputError(f"latitude {north:g}, longitude {east:g} is not on Earth{hint}")
    return east, north


def decimal(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell)  # such as full-width digits
    return cell.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("\N{DEGREE SIGN}")


def _pair(cell: str) -> tuple[str, str] | None:
    return next(((m[1], m[2]) for pair in _PAIRS if (m := pair.fullmatch(cell))), None)


def split_position(cell: str, title: str) -> tuple[str, str]:
    """The latitude comes first, unless the title or the form `POINT (x y)` says otherwise."""
    if (pair := _pair(cell)) is None:
        raise InputError(f"expected a latitude and a longitude, such as 60.17, 24.94; got {cell!r}")
    east_first = (
        re.search(_EAST_FIRST, title) and not title.endswith(" latlon")
    ) or cell.lower().startswith("point")
    return (pair[1], pair[0]) if east_first else pair


def pair_columns(header: SheetRow, below: list[SheetRow], choices: Choices) -> list[int]:
    """The columns under such a header that hold whole positions."""
    if "position" in choices.named:
        wanted = words(choices.named["position"])
        return [at for at, title in enumerate(header.cells) if words(title) == wanted]

    def holds_pairs(at: int) -> bool:
        pairs = [_pair(row.text(at)) for row in below]
        return any(pair and re.search(r"[.,]\d\d", " ".join(pair)) for pair in pairs)

    # Under the wrong delimiter, a file has one column, and two of its own may look like a pair.
    alone = len(header.cells) == 1
    return [
        at
        for at, title in enumerate(header.cells)
        if re.search(_TITLES if alone else r"[^\W\d]", words(title))
        if not _pair(title) and not choices.mentions(title) and holds_pairs(at)
    ]


def advice_on_positions(rows: list[SheetRow], choices: Choices) -> str:
    """For a table with no title that is known. Its first two columns of degrees may be meant."""
    for header, below in pairwise(rows):
        fine = [at for at, c in enumerate(below.cells) if re.fullmatch(r"-?\d{1,3}[.,]\d{3,}", c)]
        titles = [header.text(at) for at in fine if re.search(r"[^\W\d]", header.text(at))]
        if len(titles) > 1:
            north, east = titles[1::-1] if words(titles[0]).endswith("x") else titles[:2]
            return f"if these are they, add {choices.line(latitude=north, longitude=east)}"
    line = choices.line(latitude="Y", longitude="X")
    return f"addresses are not looked up. If the list has degrees, name their columns, as in {line}"
