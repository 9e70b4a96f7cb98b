"""Builds an instance from a street network, a list of stops and a config."""

import logging
from pathlib import Path
from typing import Any

from vrpsa_cli.formats.config import Entry
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.geojson import read_area
from vrpsa_cli.instances.from_cvrp import Recipe
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Customer, Instance
from vrpsa_cli.problem.options import SPECS
from vrpsa_cli.streets.maps import read_streets
from vrpsa_cli.streets.merging import merge
from vrpsa_cli.streets.segments import Enabled, make_segments
from vrpsa_cli.streets.snapping import Stop, depot_part, snap_stops
from vrpsa_cli.streets.stops import place, read_stops
from vrpsa_cli.streets.tags import SPEEDS

CREDIT = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors, ODbL"
_SIZES = ("fleet_av", "fleet_hdv", "horizon", "budget")
_SHARED = (*_SIZES, "eta1", "eta2", "time_factor")  # with the options of `solve`
_SCALARS: dict[str, parsers.Parser] = {name: SPECS[name].parse for name in _SHARED} | {
    **dict.fromkeys(("name", "network", "stops", "note"), parsers.text),
    **dict.fromkeys(("capacity", "cost_per_km", "max_snap"), parsers.positive),
    **dict.fromkeys(("fixed_cost_av", "fixed_cost_hdv"), parsers.non_negative),
}
_DEFAULTS: dict[str, Any] = vars(Recipe()) | {
    "cost_per_km": 1.0,
    "max_snap": 200.0,
    "time_factor": (1.0, 1.0),
}
KEYS = (*_SCALARS, "depot", "av_enabled", "speeds")
REQUIRED = ("name", "network", "stops", "depot", "av_enabled", "capacity", *_SIZES)
log = logging.getLogger("vrpsa")


def build_streets(fields: dict[str, Entry], base: Path) -> Instance:
    given = _DEFAULTS | {key: fields[key].parse(_SCALARS[key]) for key in fields.keys() & _SCALARS}
    own = fields["speeds"].mapping(SPEEDS) if "speeds" in fields else {}
    speeds = SPEEDS | {name: entry.parse(parsers.positive) for name, entry in own.items()}
    enabled, sheet = _enabled(fields["av_enabled"], base), base / given["stops"]
    stops = _depot_first(fields["depot"], sheet)
    streets, clipped = read_streets(base / given["network"])
    if unknown := enabled.ways - {way for street in streets for way in street.ways}:
        raise fields["av_enabled"].error(f"way {min(unknown)} is not a drivable way of the network")
    everything = make_segments(streets, speeds, enabled)
    with naming(fields["depot"].place):
        usable = depot_part(everything, stops[0], given["max_snap"])
    with naming(sheet):
        segments, homes, moved = snap_stops(usable, stops, given["max_snap"])
    network, nodes = merge(segments, homes, given["cost_per_km"])
    farthest, dropped = max(moved), everything.rows["metres"].sum() - usable.rows["metres"].sum()
    facts = {
        "largest_snap_m": round(farthest, 1),
        "largest_snap_stop": stops[moved.index(farthest)].id,
        "dropped_km": round(float(dropped) / 1000, 3),
        "clipped_ways": clipped,
    }
    _announce(facts, bool(network.av_enabled.any()))
    source = {"credit": CREDIT, "streets": {"network": Path(given["network"]).name, **facts}}
    return Instance(
        name=given["name"],
        network=network,
        depot=nodes[0],
        customers=tuple(Customer(s.id, node, s.demand) for s, node in zip(stops[1:], nodes[1:])),
        capacity=given["capacity"],
        fleet=(given["fleet_av"], given["fleet_hdv"]),
        fixed_cost=(given["fixed_cost_av"], given["fixed_cost_hdv"]),
        av_cost_factor=(given["eta1"], given["eta2"]),
        horizon=given["horizon"],
        budget=given["budget"],
        time_factor=given["time_factor"],
        source=source | ({"note": given["note"]} if "note" in given else {}),
    )


def _announce(facts: dict[str, Any], any_enabled: bool) -> None:
    log.info("Largest snap: %(largest_snap_m)g m, for stop %(largest_snap_stop)r.", facts)
    if facts["clipped_ways"]:
        log.info("%(clipped_ways)d ways leave the extract; their outside parts are dropped.", facts)
    if facts["dropped_km"]:
        cause = "they cannot both reach the depot and be reached from it"
        log.info("Dropped %g km of roads, counting each direction: %s.", facts["dropped_km"], cause)
    if not any_enabled:
        log.warning("No usable road is AV-enabled.")


def _enabled(entry: Entry, base: Path) -> Enabled:
    rules = entry.mapping(["classes", "ways", "area"])

    def listed(key: str, parser: parsers.Parser) -> set[Any]:
        return {item.parse(parser) for item in rules[key].items()} if key in rules else set()

    area = read_area(base / rules["area"].parse(parsers.text)) if "area" in rules else []
    classes = listed("classes", parsers.Choice(tuple(SPEEDS)))
    return Enabled(classes, listed("ways", parsers.whole(-(2**53), 2**53)), area)


def _depot_first(depot: Entry, sheet: Path) -> list[Stop]:
    """The depot is the id of a row, or a position of its own."""
    if depot.is_mapping:
        where = depot.mapping(["latitude", "longitude"], required=["latitude", "longitude"])
        latitude, longitude = (
            where["latitude"].parse(parsers.text),
            where["longitude"].parse(parsers.text),
        )
        with naming(depot.place):
            home = place("the depot", latitude, longitude)
        return [home, *read_stops(sheet)]
    name = depot.parse(parsers.text)
    stops = sorted(read_stops(sheet, name), key=lambda stop: stop.id != name)
    if stops[0].id != name:
        raise depot.error(f"{sheet} has no row with the id {name!r}")
    if stops[0].demand:
        raise depot.error(
            f"the depot's row in {sheet} has demand {stops[0].demand:g}; leave it empty"
        )
    return stops
