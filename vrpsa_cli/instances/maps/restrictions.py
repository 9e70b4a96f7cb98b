"""OpenStreetMap's turn restrictions, as walks of node ids that no car may drive."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from vrpsa_cli.instances.maps.turns import Forbidden
from vrpsa_cli.runtime.arrays import Indices

Ways = Mapping[int, Sequence[int]]  # the nodes of each drivable way


class Member(NamedTuple):
    type: str  # "n", "w" or "r"
    ref: int
    role: str


class Restriction(NamedTuple):
    rules: set[str]  # `no`, `only` or `unknown`; conditions can give several
    members: list[Member]

    def refs(self, type: str, role: str) -> list[int]:
        return [member.ref for member in self.members if (member.type, member.role) == (type, role)]


def forbidden_walks(
    restrictions: Iterable[Restriction], ways: Ways, steps: Indices, unmodelled: Counter[str]
) -> Forbidden:
    """Each row of `steps` has two nodes that a road joins."""
    banned: Forbidden = set()
    required: dict[tuple[int, ...], set[int]] = {}  # a walk, and the only nodes that may follow
    for restriction in restrictions:
        origins, goals = restriction.refs("w", "from"), restriction.refs("w", "to")
        via_ways = restriction.refs("w", "via")
        if origins and not (ways.keys() & origins and ways.keys() >= set(via_ways)):
            continue  # no car comes that way
        via = _via_nodes(restriction, ways)
        before, after = _beside(via[:1], origins, ways), _beside(via[-1:], goals, ways)
        joined = before and goals and (after or not ways.keys() & goals)
        if "unknown" in restriction.rules or not joined:
            unmodelled["malformed turn restriction"] += 1
            continue
        if "no" in restriction.rules:
            u_turn = origins == goals and not via_ways  # even if the way runs through
            pairs = zip(before, before) if u_turn else product(before, after)
            banned |= {(origin, *via, goal) for origin, goal in pairs}
            # Turning round inside the via ways, and back again, would shake the rule off.
            for origin, at in product(before, range(1, len(via) - 1)):
                banned.add((origin, *via[: at + 1], via[at - 1]))
        if "only" in restriction.rules:  # if that road is closed or clipped, there is no way on
            for origin, at in product(before, range(len(via))):
                walk, onward = (origin, *via[: at + 1]), set(via[at + 1 : at + 2]) or after
                required[walk] = required.get(walk, onward) & onward
    exits, ends = defaultdict(set), [walk[-1] for walk in required]
    for a, b in steps[np.isin(steps, ends).any(axis=1)].tolist():
        exits[a].add(b)
        exits[b].add(a)
    return banned | {
        (*walk, n) for walk, onward in required.items() for n in exits[walk[-1]] - onward
    }


def _via_nodes(restriction: Restriction, ways: Ways) -> list[int]:
    """The via node, or those of the via ways as they are driven; none if they do not join up."""
    nodes = restriction.refs("n", "via")
    runs = [ways.get(way, ()) for way in restriction.refs("w", "via")]
    if not runs or nodes:
        return nodes if len(nodes) == 1 and not runs else []
    origins, goals = (
        {node for way in restriction.refs("w", role) for node in ways.get(way, ())}
        for role in ("from", "to")
    )
    for start in sorted(origins & {node for run in runs if run for node in (run[0], run[-1])}):
        walk, left = [start], [run for run in runs if run]
        while run := next((run for run in left if walk[-1] in (run[0], run[-1])), None):
            left.remove(run)
            walk += (run if run[0] == walk[-1] else run[::-1])[1:]
        if not left and (not goals or walk[-1] in goals):
            return walk
    return []


def _beside(via: list[int], own: list[int], ways: Ways) -> set[int]:
    """The nodes next to the one in `via`, if any, on those of its own ways that are drivable."""
    pairs = [pair for way in own for pair in pairwise(ways.get(way, ())) if set(via) & set(pair)]
    return {node for pair in pairs for node in pair} - set(via)
