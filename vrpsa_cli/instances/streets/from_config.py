"""Builds an instance from a street network, a list of stops and a config."""

import logging
from pathlib import Path
from typing import Any

from vrpsa_cli.formats.config import Entry
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.geojson import read_area
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.instances.streets.clipping import Clip
from vrpsa_cli.instances.streets.columns import PATTERNS, Choices
from vrpsa_cli.instances.streets.maps import read_map
from vrpsa_cli.instances.streets.network import connect
from vrpsa_cli.instances.streets.profile import Profile
from vrpsa_cli.instances.streets.segments import Enabled, Segments, make_segments
from vrpsa_cli.instances.streets.stops import Layout, Stop, place, read_stops
from vrpsa_cli.instances.streets.street_map import StreetMap
from vrpsa_cli.instances.streets.tags import SPEEDS
from vrpsa_cli.instances.streets.windows import ORIGINS
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import VEHICLES, Customer, Instance, VehicleType
from vrpsa_cli.problem.options import SPECS

CREDIT = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors, ODbL"
_SIZES = ("fleet_av", "fleet_hdv", "horizon", "budget")
_SHARED = (*_SIZES, "eta1", "eta2", "time_factor", "service_time", "handover", "waiting")
_SCALARS: dict[str, parsers.Parser] = {name: SPECS[name].parse for name in _SHARED} | {
    **dict.fromkeys(("name", "network", "stops", "sheet", "note"), parsers.text),
    **dict.fromkeys(("capacity", "cost_per_km", "max_snap", "map_border"), parsers.positive),
    **dict.fromkeys(("fixed_cost_av", "fixed_cost_hdv"), parsers.non_negative),
    "day_start": parsers.clock_time,
    "times_from": parsers.Choice(ORIGINS),
    "hidden_rows": parsers.Choice(("skip", "keep")),
}
_DEFAULTS: dict[str, Any] = vars(Recipe()) | {
    "cost_per_km": 1.0,
    "max_snap": 200.0,
    "time_factor": (1.0, 1.0),
}
KEYS = (*_SCALARS, "depot", "av_enabled", "speeds", "columns")
REQUIRED = ("name", "network", "stops", "depot", "av_enabled", "capacity", *_SIZES)
log = logging.getLogger("vrpsa")


def build_streets(fields: dict[str, Entry], base: Path) -> Instance:
    given = _DEFAULTS | {key: fields[key].parse(_SCALARS[key]) for key in fields.keys() & _SCALARS}
    with naming(fields["horizon"].place):
        given["horizon"] = parsers.horizon_seconds(given["horizon"], given.get("day_start"))
    if given.get("times_from") == "midnight" and "day_start" not in given:
        raise fields["times_from"].error('this needs day_start, as in `day_start: "8:00"`')
    layout = Layout(
        sheet=given.get("sheet"),
        columns=_columns(fields.get("columns")),
        horizon=given["horizon"],
        day_start=given.get("day_start"),
        times_from=given.get("times_from"),
        hidden_rows=given.get("hidden_rows"),
    )
    stops = _depot_first(fields["depot"], base / given["stops"], layout)
    if heavy := [stop for stop in stops if stop.demand > given["capacity"]]:
        first = (
            f"{heavy[0].id!r} has {heavy[0].demand:g}, and the capacity is {given['capacity']:g}"
        )
        log.warning("Warning: no vehicle can carry the demand of %d stops: %s.", len(heavy), first)
    segments, incomplete = _segments(fields, given, stops, base)
    places = fields["depot"].place, base / given["stops"]
    network, nodes, facts = connect(
        segments, stops, given["max_snap"], given["cost_per_km"], places
    )
    facts["clipped_ways"] = incomplete
    source = {"credit": CREDIT, "streets": {"network": Path(given["network"]).name, **facts}}
    return Instance(
        name=given["name"],
        network=network,
        depot=nodes[0],
        customers=_customers(stops[1:], nodes[1:], given.get("service_time")),
        vehicle_types=tuple(
            VehicleType(given[f"fleet_{kind}"], given["capacity"], given[f"fixed_cost_{kind}"])
            for kind in VEHICLES
        ),
        av_cost_factor=(given["eta1"], given["eta2"]),
        horizon=given["horizon"],
        budget=given["budget"],
        time_factor=given["time_factor"],
        source=source | ({"note": given["note"]} if "note" in given else {}),
        waiting=given.get("waiting", any(stop.window for stop in stops[1:])),
        handover=given.get("handover", 0.0),
        day_start=given.get("day_start"),
    )


def _customers(stops: list[Stop], nodes: list[int], usual: float | None) -> tuple[Customer, ...]:
    """Stops with no service time of their own get the usual one."""
    return tuple(
        Customer(
            s.id, node, s.demand, usual if s.service_time is None else s.service_time, s.window
        )
        for s, node in zip(stops, nodes)
    )


def _segments(
    fields: dict[str, Entry], given: dict[str, Any], stops: list[Stop], base: Path
) -> tuple[Segments, int]:
    """The map's roads, and the number of ways that leave the extract."""
    own = fields["speeds"].mapping(SPEEDS) if "speeds" in fields else {}
    speeds = SPEEDS | {name: entry.parse(parsers.positive) for name, entry in own.items()}
    start, enabled = given.get("day_start"), _enabled(fields["av_enabled"], base)
    profile = Profile(speeds, None if start is None else (start, start + given["horizon"]))
    clip = Clip.around([stop.point for stop in stops], given.get("map_border"))
    streets = read_map(base / given["network"], profile, clip)
    _require_ways(fields["av_enabled"], enabled.ways, streets)
    if streets.incomplete:
        log.info("%d ways leave the extract; their outside parts are dropped.", streets.incomplete)
    if counts := [f"{n} {what}" for what, n in sorted(profile.unmodelled.items()) if n]:
        log.warning("Warning: not modelled: %s.", ", ".join(counts))
    return make_segments(streets, enabled), streets.incomplete


def _require_ways(entry: Entry, ways: set[int], streets: StreetMap) -> None:
    unknown = ways - {way for street in streets.streets for way in street.ways}
    if not streets.clipped and (absent := unknown - streets.barred):
        raise entry.error(f"way {min(absent)} is not a drivable way of the network")
    if unknown:
        cause = "are barred to cars or lie outside the part of the map that is kept"
        log.warning(
            "Warning: %s: %d ways, such as %d, %s.", entry.place, len(unknown), min(unknown), cause
        )


def _enabled(entry: Entry, base: Path) -> Enabled:
    rules = entry.mapping(["classes", "ways", "area"])

    def listed(key: str, parser: parsers.Parser) -> set[Any]:
        return {item.parse(parser) for item in rules[key].items()} if key in rules else set()

    area = read_area(base / rules["area"].parse(parsers.text)) if "area" in rules else []
    classes = listed("classes", parsers.Choice(tuple(SPEEDS)))
    return Enabled(classes, listed("ways", parsers.whole(-(2**53), 2**53)), area)


def _columns(entry: Entry | None) -> Choices:
    roles = entry.mapping([*PATTERNS, "ignore"]) if entry else {}
    ignored = roles.pop("ignore").items() if "ignore" in roles else []
    named = {role: title.parse(parsers.text) for role, title in roles.items()}
    return Choices(named, [title.parse(parsers.text) for title in ignored])


def _depot_first(depot: Entry, sheet: Path, layout: Layout) -> list[Stop]:
    """The depot is the id of a row, or a position of its own."""
    if depot.is_mapping:
        where = depot.mapping(["latitude", "longitude"], required=["latitude", "longitude"])
        latitude, longitude = (where[key].parse(parsers.text) for key in ("latitude", "longitude"))
        with naming(depot.place):
            home = Stop("the depot", place(latitude, longitude), 0.0)
        return [home, *read_stops(sheet, layout)]
    name = depot.parse(parsers.text)
    stops = sorted(read_stops(sheet, layout._replace(depot=name)), key=lambda stop: stop.id != name)
    row = f"the depot's row in {sheet}"
    if stops[0].demand:
        raise depot.error(f"{row} has demand {stops[0].demand:g}; leave it empty")
    if stops[0].service_time:
        raise depot.error(f"{row} has a service time, which is not supported; leave it empty")
    return stops
