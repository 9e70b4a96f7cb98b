"""Brings a faulty input, and pastes the lines that its messages offer."""

import re
import shutil
from pathlib import Path

from tests.helpers import FAULTS, solved
from vrpsa_cli import read_instance

BUILD = "build-instances", "town.yaml"


def bring(name, stops=None):
    shutil.copytree(FAULTS / name, ".", dirs_exist_ok=True)
    for config in Path().glob("*.yaml"):  # many inputs share a map
        config.write_bytes(config.read_bytes().replace(b"../maps", bytes(FAULTS / "maps")))
    if not any(Path().glob("*.osm*")) and "network: town.osm\n" in Path("town.yaml").read_text():
        shutil.copy(FAULTS / "street.osm", "town.osm")
    if stops:
        Path("stops.csv").write_text(stops, "utf-8")


def paste(*lines):
    """Each line takes the place of the config's own for that key."""
    keys = tuple(line.partition(":")[0] + ":" for line in lines)
    kept = [old for old in Path("town.yaml").read_text().splitlines() if not old.startswith(keys)]
    Path("town.yaml").write_text("\n".join([*kept, *lines]))


def remedies(message):
    return re.findall(r"`(\w+: [^`]+)`", message)


def column(name):
    return [getattr(customer, name) for customer in read_instance("town").customers]


def hours():
    start = read_instance("town").day_start
    return [
        window and tuple((start + time) / 3600 for time in window) for window in column("window")
    ]


def total_cost(name="town", **options):
    return solved(read_instance(name), iterations=200, **options).total_cost
