"""Builds instances from a street network, lists of stops and a config."""

import logging
from collections import defaultdict
from collections.abc import Set
from dataclasses import replace
from operator import le
from pathlib import Path
from typing import Any

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.config import Entry
from vrpsa_cli.formats.files import file_stem, naming
from vrpsa_cli.formats.instance_file import PLACES
from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Profile
from vrpsa_cli.instances.maps.reading import read_map
from vrpsa_cli.instances.maps.segments import Segments, make_segments
from vrpsa_cli.instances.maps.street_map import StreetMap
from vrpsa_cli.instances.stop_lists.positions import place
from vrpsa_cli.instances.stop_lists.stops import Layout, Stop, read_stop_days
from vrpsa_cli.instances.streets.network import connect
from vrpsa_cli.instances.streets.street_config import StreetConfig
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Customer, Instance, amounts, load_text
from vrpsa_cli.problem.network import Id, Network
from vrpsa_cli.problem.rules import require_sense
from vrpsa_cli.runtime.arrays import Indices
from vrpsa_cli.words import counted

CREDIT = "Map data \N{COPYRIGHT SIGN} OpenStreetMap contributors, ODbL"
log = logging.getLogger("vrpsa")


class City:
    """The map and the stops of each day, read once."""

    def __init__(self, config: StreetConfig) -> None:
        self.config, layout = config, config.layout()
        self.stops: dict[str, list[Stop]] = {}  # by the name of each instance
        self.places: dict[str, str] = {}  # likewise, for messages
        for stem, path in config.days.items():
            for date, stops in _depot_first(config.fields["depot"], path, layout).items():
                name = f"{stem}-{date}" if date else stem
                if file_stem(name).lower() in (file_stem(other).lower() for other in self.stops):
                    raise InputError(f"{path}: two days would both be named {name!r}")
                self.stops[name], self.places[name] = (
                    stops,
                    f"{path} ({date})" if date else str(path),
                )
        self._warn_of_heavy_stops()
        self.rules = config.road_rules()
        self.streets = self._read_map()

    def _warn_of_heavy_stops(self) -> None:
        capacities = [amounts(vehicle.capacity) for vehicle in self.config.vehicle_types]

        def fits(stop: Stop) -> bool:
            return any(all(map(le, amounts(stop.demand), own)) for own in capacities)

        for name, stops in self.stops.items():
            if heavy := [stop for stop in stops if not fits(stop)]:
                cause = f"no vehicle can carry the demand of {counted(len(heavy), 'stop')}"
                has, most = load_text(heavy[0].demand, "g"), load_text(max(capacities), "g")
                first = f"{heavy[0].id!r} has {has}, and the capacity is {most}"
                log.warning("Warning: %s: %s: %s.", self.places[name], cause, first)

    def _read_map(self) -> StreetMap:
        config, values = self.config, self.config.values
        start = values.get("day_start")
        profile = Profile(
            config.speeds(), None if start is None else (start, start + values["horizon"])
        )
        points = [stop.point for stops in self.stops.values() for stop in stops]
        clip = Clip.around(points, values.get("map_border"))
        streets = read_map(config.base / values["network"], profile, clip)
        for key, roads in (("av_enabled", self.rules.enabled), ("av_closed", self.rules.closed)):
            if roads.ways:
                _require_ways(config.fields[key], roads.ways, streets)
        if streets.incomplete:
            log.info(
                "Dropping the part outside the extract of %s.", counted(streets.incomplete, "way")
            )
        if counts := [counted(n, what) for what, n in sorted(profile.unmodelled.items()) if n]:
            log.warning("Warning: not modelled: %s.", ", ".join(counts))
        return streets

    def instances(self, more_ways: Set[int] = frozenset()) -> list[Instance]:
        """One for each list of stops, as if `av_enabled` also listed `more_ways`."""
        enabled = self.rules.enabled._replace(ways=self.rules.enabled.ways | more_ways)
        segments = make_segments(self.streets, self.rules._replace(enabled=enabled))
        return [self.day(name, segments)[0] for name in self.stops]

    def day(self, name: str, segments: Segments) -> tuple[Instance, Indices]:
        """Also returns the label of each edge's segments."""
        config, values, stops = self.config, self.config.values, self.stops[name]
        if len(self.stops) > 1:
            log.info("Placing the stops of %s.", self.places[name])
        places = config.fields["depot"].place, self.places[name]
        network, nodes, labels, streets, facts = connect(
            segments, stops, values["max_snap"], self.rules, places
        )
        facts["clipped_ways"] = self.streets.incomplete
        if set(self.rules.speed_factor.values()) - {1.0}:
            facts["speed_factor"] = config.fields["speed_factor"].typed()
        if len(loads := config.load_titles()) > 1:
            facts["loads"] = loads
        source: dict[str, Any] = {
            "credit": CREDIT,
            "streets": {"network": Path(values["network"]).name, **facts},
        }
        source[PLACES] = self._street_names(network, streets)
        # A program that knows only prices must also see that a required stop has none.
        price, any_required = values.get("unserved_cost"), any(s.required for s in stops[1:])
        own_price, usual_price = (price, None) if any_required else (None, price)
        instance = Instance(
            name=name,
            network=network,
            depot=nodes[0],
            customers=_customers(stops[1:], nodes[1:], values.get("service_time"), own_price),
            vehicle_types=config.vehicle_types,
            av_cost_factor=config.av_cost_factor,
            horizon=values["horizon"],
            budget=values["budget"],
            time_factor=values["time_factor"],
            source=source | ({"note": values["note"]} if "note" in values else {}),
            waiting=values.get("waiting", any(stop.window for stop in stops[1:])),
            handover=values["handover"],
            day_start=values.get("day_start"),
            roster=values.get("roster"),
            unserved_cost=usual_price,
            reload_time=values.get("reload_time"),
            break_rule=config.break_rule,
        )
        require_sense(instance)
        if instance.has_range:
            network = replace(network, length=network.cost / values["cost_per_km"])
        return replace(instance, network=network), labels

    def _street_names(self, network: Network, streets: Indices) -> dict[str, list[Id]]:
        """The nodes on each street that has a name."""
        nodes, ends = defaultdict[str, set[int]](set), np.append(network.tail, network.head)
        for street, node in zip(streets.ravel().tolist(), ends.tolist()):
            nodes[self.streets.streets[street].name].add(node)
        return {name: [network.ids[n] for n in sorted(own)] for name, own in nodes.items() if name}


def _customers(
    stops: list[Stop], nodes: list[int], service_time: float | None, price: float | None
) -> tuple[Customer, ...]:
    """The service time and the price are for the stops that have none of their own."""
    customers = []
    for stop, node in zip(stops, nodes):
        customer = Customer(stop.id, node, *stop[2:])
        if stop.service_time is None:
            customer = customer._replace(service_time=service_time)
        if stop.unserved_cost is None and not stop.required:
            customer = customer._replace(unserved_cost=price)
        customers.append(customer)
    return tuple(customers)


def _require_ways(entry: Entry, ways: Set[int], streets: StreetMap) -> None:
    unknown = ways - {way for street in streets.streets for way in street.ways}
    if not streets.clipped and (absent := unknown - streets.barred):
        raise entry.error(f"way {min(absent)} is not a drivable way of the network")
    if unknown:
        cause = "barred to cars, or outside the part of the map that is kept"
        count = counted(len(unknown), "way")
        log.warning("Warning: %s: %s, such as %d: %s.", entry.place, count, min(unknown), cause)


def _depot_first(depot: Entry, sheet: Path, layout: Layout) -> dict[str, list[Stop]]:
    """The depot is the id of a row, or a position of its own."""
    if depot.is_mapping:
        where = depot.mapping(["latitude", "longitude"], required=["latitude", "longitude"])
        latitude, longitude = (where[key].parse(parsers.text) for key in ("latitude", "longitude"))
        with naming(depot.place):
            home = Stop("the depot", place(latitude, longitude), 0.0)
        return {date: [home, *stops] for date, stops in read_stop_days(sheet, layout).items()}
    name = depot.parse(parsers.text)
    days, row = read_stop_days(sheet, layout._replace(depot=name)), f"the depot's row in {sheet}"
    for stops in days.values():
        stops.sort(key=lambda stop: stop.id != name)
        if any(amounts(stops[0].demand)):
            raise depot.error(f"{row} has demand {load_text(stops[0].demand, 'g')}; leave it empty")
        if stops[0].service_time:
            raise depot.error(f"{row} has a service time, which is not supported; leave it empty")
    return days
