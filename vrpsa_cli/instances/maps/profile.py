"""A car's view of the map's elements on one working day."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from vrpsa_cli.instances.maps import tags as rules
from vrpsa_cli.instances.maps.conditions import readings
from vrpsa_cli.instances.maps.tags import DIRECTIONS, SPEEDS, Tags
from vrpsa_cli.problem.instance import Interval


class Road(NamedTuple):
    """What the tags of a way say. Pairs are for along its nodes, and against them."""

    classes: frozenset[str]
    directions: tuple[bool, ...]
    speeds: tuple[float, ...]  # km/h
    local: tuple[bool, ...]  # closed to through traffic
    doorless: bool


class Profile:
    def __init__(self, speeds: Mapping[str, float] = SPEEDS, day: Interval | None = None) -> None:
        self.speeds, self.day = speeds, day
        self._condition = "a condition" + (" (times need day_start)" if day is None else "")
        self.unmodelled: Counter[str] = Counter()
        self._roads: dict[tuple[tuple[str, str], ...], tuple[Road, bool]] = {}

    def road(self, tags: Tags) -> Road | None:
        """None if it is not of a class for cars. Few ways differ in the tags that matter."""
        if not rules.classes(tags) <= SPEEDS.keys():
            return None
        key = tuple(
            (key, value)
            for key, value in tags.items()
            if key.partition(":")[0] in rules.WAY_KEYS or key == "source:maxspeed"
        )
        if key not in self._roads:
            all_day, unmodelled = readings(dict(key), self.day)
            self._roads[key] = self._strictest(all_day), unmodelled
        road, unmodelled = self._roads[key]
        if road.classes <= rules.BY_PERMISSION and not any(road.directions):
            return None
        self.unmodelled[f"road{{}} with {self._condition}"] += unmodelled
        return road

    def _strictest(self, each: list[Tags]) -> Road:
        return Road(
            classes=frozenset(rules.classes(each[0])),
            directions=tuple(map(all, zip(*map(rules.directions, each)))),
            speeds=tuple(min(rules.speed(t, way, self.speeds) for t in each) for way in DIRECTIONS),
            local=tuple(any(rules.is_local(t, way) for t in each) for way in DIRECTIONS),
            doorless=rules.has_no_doors(each[0]),
        )

    def stops_cars(self, tags: Tags) -> bool:
        all_day, unmodelled = readings(tags, self.day)
        self.unmodelled[f"barrier{{}} with {self._condition}"] += unmodelled
        return any(map(rules.stops_cars, all_day))

    def turn_rules(self, tags: Tags) -> set[str]:
        all_day, unmodelled = readings(tags, self.day)
        self.unmodelled[f"turn restriction{{}} with {self._condition}"] += unmodelled
        return {rule for reading in all_day if (rule := rules.turn_rule(reading))}
