"""The candidates of a street config, which are OpenStreetMap's ways."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from vrpsa_cli.decisions.upgrades.candidates import NO_ROAD, Candidates, ordinary_edges
from vrpsa_cli.instances.maps.segments import Segments, make_segments
from vrpsa_cli.instances.maps.street_map import Street
from vrpsa_cli.instances.streets.from_config import City
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.runtime.arrays import Flags


@dataclass
class WayCandidates(Candidates):
    """Its days have a node wherever two streets meet end to end, so that no edge spans two ways."""

    city: City

    def upgraded(self, day: int, chosen: Flags) -> Instance:
        """An AV may also be faster on an upgraded road."""
        instance, rules = super().upgraded(day, chosen), self.city.rules
        net = instance.network
        speed = np.round(3600 * net.cost / rules.cost_per_km / net.time, 6)
        net = replace(net, time_factor=rules.time_factors(speed, net.av_enabled))
        return replace(instance, network=net)

    def as_built(self, chosen: Flags) -> list[Instance]:
        ways = {entry["way"] for road in np.flatnonzero(chosen) for entry in self.entries[road]}
        with _without_notices():
            return self.city.instances(ways)


@contextmanager
def _without_notices() -> Iterator[None]:
    """The first build has given them all."""
    log = logging.getLogger("vrpsa")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


def way_candidates(city: City) -> WayCandidates:
    """A street that stands for several ways needs them all, so those make one road."""
    streets = city.streets.streets
    if not any(street.ways for street in streets):
        cause = "the map has no way ids, so no road could be named; use one from OpenStreetMap"
        raise city.config.fields["network"].error(cause)
    segments = make_segments(city.streets, city.rules, np.arange(len(streets)))
    ways = _ordinary_ways(streets, segments)
    groups = DisjointSet(ways)
    for street in streets:
        for way in street.ways[1:]:
            if way in ways and street.ways[0] in ways:
                groups.merge(street.ways[0], way)
    roads = sorted(map(sorted, groups.subsets()))
    road_of_way = {way: road for road, own in enumerate(roads) for way in own}
    road_of_street = np.array(
        [road_of_way.get(min(s.ways, default=None), NO_ROAD) for s in streets]
    )
    built = [city.day(name, segments) for name in city.stops]
    return WayCandidates(
        days=[day for day, _ in built],
        road_of=[
            np.where(ordinary_edges(day.network), road_of_street[street], NO_ROAD)
            for day, street in built
        ],
        entries=[[ways[way] for way in own] for own in roads],
        city=city,
    )


def _ordinary_ways(streets: list[Street], segments: Segments) -> dict[int, dict[str, Any]]:
    """Each with the km that an upgrade would change, counted once for both directions."""
    rows = segments.rows[~segments.rows["enabled"] & ~segments.rows["closed"]]
    middles = (segments.xy[rows["tail"]] + segments.xy[rows["head"]]) / 2
    parts, names = defaultdict[int, dict[tuple[float, ...], float]](dict), {}
    for label, middle, metres in zip(rows["label"], middles.tolist(), rows["metres"].tolist()):
        street = streets[label]
        for way in street.ways:
            parts[way][tuple(middle)], names[way] = metres / len(street.ways), street.name
    return {
        way: {"way": way, "name": names[way] or None, "length": round(sum(own.values()) / 1000, 6)}
        for way, own in parts.items()
    }
