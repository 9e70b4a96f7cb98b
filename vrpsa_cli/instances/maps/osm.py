"""OpenStreetMap's nodes, ways and relations, in any order, and the street map that they make."""

from array import array
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from vrpsa_cli.instances.maps.clipping import Clip
from vrpsa_cli.instances.maps.profile import Profile, Road
from vrpsa_cli.instances.maps.restrictions import Member, Restriction, forbidden_walks
from vrpsa_cli.instances.maps.street_map import Steps, Street, StreetMap, kept_steps
from vrpsa_cli.instances.maps.tags import Tags
from vrpsa_cli.runtime.arrays import Floats, Indices

NO_ID = -(10**18)  # a node that has no id is known by a number below this one


class _Way(NamedTuple):
    road: Road
    name: str
    nodes: "array[int]"


class Extract:
    """A reader adds each element. Only what matters for driving is kept, and in arrays."""

    def __init__(self, profile: Profile, clip: Clip) -> None:
        self.profile, self.clip = profile, clip
        self.node_ids, self.places = array("q"), array("d")  # a longitude and a latitude for each
        self.barriers: set[int] = set()
        self.ways: dict[int, _Way] = {}
        self.barred: set[int] = set()
        self.restrictions: dict[int, Restriction] = {}
        self.steps = 0

    @property
    def clipping(self) -> bool:
        """From now on, a reader may leave out the ways that lie outside the clip."""
        return self.clip.applies(self.steps)

    def add_places(self, nodes: Iterable[int], coordinates: Iterable[float]) -> None:
        self.node_ids.extend(nodes)
        self.places.extend(coordinates)

    def add_node_tags(self, node: int, tags: Tags) -> None:
        if tags and self.profile.stops_cars(tags):
            self.barriers.add(node)

    def add_way(self, way: int, road: Road, name: str, nodes: list[int]) -> None:
        if any(road.directions):
            self.ways[way] = _Way(road, name, array("q", [node for node, _ in groupby(nodes)]))
            self.steps += len(nodes) - 1
        else:
            self.barred.add(way)

    def add_relation(self, relation: int, tags: Tags, members: list[Member]) -> None:
        if rules := self.profile.turn_rules(tags):
            self.restrictions[relation] = Restriction(rules, members)

    def street_map(self) -> StreetMap:
        ways = sorted(self.ways, key=lambda way: (abs(way), way))
        runs = [self.ways[way].nodes for way in ways]
        street = np.repeat(np.arange(len(ways)), [len(run) for run in runs]).astype(np.int64)
        ids, nodes = np.unique(np.frombuffer(b"".join(runs), np.int64), return_inverse=True)
        xy, at = self._locate(ids), np.flatnonzero(street[:-1] == street[1:])
        everything = Steps(street[at], np.stack([nodes[at], nodes[at + 1]], axis=1))
        steps, old = kept_steps(everything, xy, self.clip, self.clipping)
        ids = ids[old]
        turns = forbidden_walks(
            self.restrictions.values(),
            {way: self.ways[way].nodes for way in ways},
            ids[steps.ends],
            self.profile.unmodelled,
        )
        involved = np.flatnonzero(np.isin(ids, [node for walk in turns for node in walk]))
        index = dict(zip(ids[involved].tolist(), involved.tolist()))
        return StreetMap(
            ids=[node if node > NO_ID else None for node in ids.tolist()],
            xy=xy[old],
            streets=[Street((way,), self.ways[way].road, self.ways[way].name) for way in ways],
            steps=steps,
            barriers=np.flatnonzero(np.isin(ids, list(self.barriers))).tolist(),
            forbidden={
                tuple(index[n] for n in walk) for walk in turns if index.keys() >= set(walk)
            },
            barred=self.barred,
            incomplete=len(np.unique(street[np.isnan(xy[nodes, 0])])),
            clipped=self.clipping,
        )

    def _locate(self, ids: Indices) -> Floats:
        """The place of each of the sorted ids, or NaN."""
        given, xy = np.frombuffer(self.node_ids, np.int64), np.full((len(ids), 2), np.nan)
        needed = np.isin(given, ids)
        xy[ids.searchsorted(given[needed])] = np.frombuffer(self.places).reshape(-1, 2)[needed]
        return xy
