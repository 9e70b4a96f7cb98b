"""Damaged files end in a result or an `InputError`, whatever the damage."""

import bz2
import gzip
import random
import re
import zipfile
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import osmium
import pytest

from tests.formats.test_windows import SOLOMON, VRPTW
from tests.helpers import CASES, DAY_CASES, FAULTS, ROOT, VRP, case
from tests.instances.streets.towns import CONFIG, RING, STOPS, osm, read_stops
from vrpsa_cli import InputError, check, read_result
from vrpsa_cli.experiments.sweep_config import read_sweep
from vrpsa_cli.formats import sheets
from vrpsa_cli.formats.benchmark_file import read_vrp
from vrpsa_cli.formats.config import read_config
from vrpsa_cli.formats.geojson import read_area
from vrpsa_cli.formats.instance_file import read_instance_file
from vrpsa_cli.instances.maps import reading as maps
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.road_rules import RoadRules, RoadSet
from vrpsa_cli.instances.maps.segments import make_segments
from vrpsa_cli.instances.stop_lists.stops import Layout
from vrpsa_cli.instances.streets import from_config
from vrpsa_cli.instances.streets.street_config import StreetConfig

ROUNDS = 300
WORDS = [
    *(b"", b"-1", b"0", b"1e999", b"nan", b"9" * 400, b"1e-320", b"null", b"true", b"[]", b"{}"),
    *(b'"', b"\n", b",", b":", b"<", b"&", b"\xff", b"\0", b"x", "\u00b2".encode(), b'"\\ud800"'),
]
TURN = (
    "type=restriction,restriction=no_u_turn",
    [("way", 1, "from"), ("node", 13, "via"), ("way", 2, "to")],
)
MAP = osm(RING, node_tags={32: "barrier=bollard"}, relations=[TURN])
TIMES = "id,lat,lon,service_min,earliest,latest\na,60,24,3,8:30,9:15 AM\nb,60,24,90s,20min,1h\n"
WORKBOOK = FAULTS / "stops-xlsx" / "stops.xlsx"


def mutate(data, rng):
    """Replaces, drops or repeats a few words or lines, or cuts the file off."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.split(rng.choice([rb"([\w.-]+)", rb'("[^"]*")', rb"(\n)"]), data)
        at, move = rng.randrange(len(parts)), rng.random()
        if move < 0.03:
            del parts[at:]
        elif move < 0.6:
            parts[at] = rng.choice(WORDS)
        else:
            parts[at] = rng.choice(parts)
        data = b"".join(parts)
    return data


def read_roads(path):
    return make_segments(maps.read_map(path, Profile(), Clip()), RoadRules(RoadSet({"primary"})))


def read_town(path):
    return from_config.City(StreetConfig(read_config(path), Path())).instances()[0]


def pbf():
    Path("source.osm").write_text(MAP)
    with osmium.SimpleWriter(osmium.io.File("map.pbf", "pbf,pbf_compression=none")) as writer:
        for item in osmium.FileProcessor("source.osm"):
            writer.add(item)
    return Path("map.pbf")


READERS = {
    "instance": (read_instance_file, lambda: CASES / "delay.json"),
    "result": (
        lambda p: check(case(), read_result(p)),
        lambda: FAULTS / "solvers/own-rules.result.json",
    ),
    "vrp": (read_vrp, lambda: VRP),
    "solomon": (read_vrp, lambda: SOLOMON),
    "vrptw": (read_vrp, lambda: VRPTW),
    "day": (read_instance_file, lambda: DAY_CASES / "day-7.json"),
    "times": (lambda path: read_stops(path, Layout(horizon=9000, day_start=28_800)), lambda: TIMES),
    "options": (
        lambda path: read_config(path).options(),
        lambda: "budget: 2\ntime_factor: [1, 2]\n",
    ),
    "sweep": (read_sweep, lambda: ROOT / "configs" / "smoke.yaml"),
    "town": (read_town, lambda: CONFIG + "av_enabled: {classes: primary}\ncolumns: {id: id}"),
    "osm": (read_roads, lambda: MAP),
    "overpass": (read_roads, lambda: FAULTS / "overpass-out-geom" / "map.osm"),
    "gzip": (read_roads, lambda: FAULTS / "osm-gz-negative-ids" / "map.osm.gz"),
    "pbf": (read_roads, pbf),
    "graphml": (read_roads, lambda: FAULTS / "graphml-half-private" / "net.graphml"),
    "area": (read_area, lambda: FAULTS / "area-with-one-empty-polygon" / "area.geojson"),
    "csv": (read_stops, lambda: STOPS.replace(",\n", ",0\n")),
    "xlsx": (read_stops, lambda: WORKBOOK),
}


@pytest.mark.parametrize("name", READERS)
def test_mutations(write, name):
    read, sample = READERS[name][0], READERS[name][1]()
    data = sample.read_bytes() if isinstance(sample, Path) else sample.encode()
    write("town.osm", MAP)
    write("stops.csv", STOPS)
    rng, refused = random.Random(name), 0
    for _ in range(ROUNDS):
        try:
            read(write("file", mutate(data, rng)))
        except InputError:
            refused += 1
    assert refused > 0


def test_mutations_inside_a_workbook(write):
    rng, read = random.Random(1), 0
    with zipfile.ZipFile(WORKBOOK) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(ROUNDS):
        victim = rng.choice(list(parts))
        with suppress(InputError):
            data = zipped(parts | {victim: mutate(parts[victim], rng)})
            read += bool(read_stops(write("s.xlsx", data), Layout("depot")))
    assert 0 < read < ROUNDS


def zipped(parts):
    with zipfile.ZipFile(buffer := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_a_map_that_expands_past_the_limit_is_refused(write, pack):
    parts = (maps.MAX_MAP_BYTES >> 24) + 1
    with pytest.raises(InputError, match="expanded, the file is above the limit of 1,024 MB"):
        read_roads(write("bomb.osm", pack(b" " * 2**24) * parts))


def test_a_workbook_that_expands_past_the_limit_is_refused(write):
    data = zipped({"xl/worksheets/sheet1.xml": b" " * (sheets.MAX_INSTANCE_BYTES + 1)})
    with pytest.raises(InputError, match="expanded, the workbook is above the limit"):
        read_stops(write("bomb.xlsx", data))
