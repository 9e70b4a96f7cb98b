"""OpenStreetMap's nodes, ways and relations, in any order, and the street map that they make."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import groupby, pairwise, product
from typing import NamedTuple

from vrpsa_cli.instances.streets import tags as rules
from vrpsa_cli.instances.streets.street_map import Street, StreetMap
from vrpsa_cli.instances.streets.tags import Tags
from vrpsa_cli.problem.instance import Point


class Way(NamedTuple):
    tags: Tags
    nodes: list[Hashable]


class Member(NamedTuple):
    type: str  # "n", "w" or "r"
    ref: int
    role: str


@dataclass
class Extract:
    """A reader adds each element. Only what matters for driving is kept."""

    places: dict[Hashable, Point] = field(default_factory=dict)
    barriers: set[Hashable] = field(default_factory=set)
    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: dict[int, tuple[str, list[Member]]] = field(default_factory=dict)

    def add_node_tags(self, node: int, tags: Tags) -> None:
        if rules.stops_cars(tags):
            self.barriers.add(node)

    def add_way(self, way: int, tags: Tags, nodes: list[Hashable]) -> None:
        if any(rules.directions(tags)):
            self.ways[way] = Way(tags, [node for node, _ in groupby(nodes)])

    def add_relation(self, relation: int, tags: Tags, members: list[Member]) -> None:
        if rule := rules.turn_rule(tags):
            self.restrictions[relation] = rule, members

    def street_map(self) -> StreetMap:
        result = StreetMap(barriers=self.barriers)
        for way in sorted(self.ways, key=lambda way: (abs(way), way)):
            tags, nodes = self.ways[way]
            result.clipped += not all(node in self.places for node in nodes)
            for known, group in groupby(nodes, key=lambda node: node in self.places):
                if len(run := list(group)) > 1 and known:
                    points = [self.places[node] for node in run]
                    result.streets.append(Street({way}, tags, rules.directions(tags), run, points))
        vias = {
            m.ref for _, members in self.restrictions.values() for m in members if m.type == "n"
        }
        exits: dict[Hashable, set[Hashable]] = {via: set() for via in vias}
        for way, (_, nodes) in self.ways.items():
            for via in exits.keys() & nodes:
                exits[via] |= self._beside(via, [way])
        for rule, members in self.restrictions.values():
            if reason := self._forbid(rule, members, exits, result):
                result.unmodelled[reason] += 1
        return result

    def _beside(self, via: Hashable, ways: list[int]) -> set[Hashable]:
        """The nodes next to `via` on those of the ways that are drivable."""
        runs = [self.ways[way].nodes for way in ways if way in self.ways]
        pairs = [pair for nodes in runs for pair in pairwise(nodes) if via in pair]
        return {node for pair in pairs for node in pair} - {via}

    def _forbid(
        self,
        rule: str,
        members: list[Member],
        exits: dict[Hashable, set[Hashable]],
        result: StreetMap,
    ) -> str | None:
        """Adds the turns that a restriction forbids. Returns the reason if it cannot."""
        origins = [m.ref for m in members if (m.type, m.role) == ("w", "from")]
        goals = [m.ref for m in members if (m.type, m.role) == ("w", "to")]
        vias = [member for member in members if member.role == "via"]
        if rule == "conditional":
            return "conditional"
        if any(via.type == "w" for via in vias):
            return "through a way"
        if rule == "unknown" or not origins or not goals or len(vias) != 1 or vias[0].type != "n":
            return "malformed"
        via = vias[0].ref
        before, after = self._beside(via, origins), self._beside(via, goals)
        if not any(way in self.ways for way in origins):
            return None  # no car comes that way
        if not before or (not after and any(way in self.ways for way in goals)):
            return "malformed"
        if rule == "only":  # if that road is closed or clipped, there is no way on
            turns = set(product(before, exits[via] - after))
        elif origins == goals:
            turns = {(node, node) for node in before}  # a U-turn, even if the way runs through
        else:
            turns = set(product(before, after))
        result.forbidden |= {(origin, via, goal) for origin, goal in turns}
        return None
