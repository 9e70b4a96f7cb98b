"""What the search knows of a leg before it is timed.

Each stop has a row of links to other stops. With few stops the rows hold them all. With many, a row
is a small cache, which is filled from hub labels. The depot's row always holds them all, since
every stop asks for its link from there.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from vrpsa_cli.problem.instance import AV, KINDS, Instance
from vrpsa_cli.routing.dijkstra import BACKWARD, FORWARD
from vrpsa_cli.routing.router import Tables
from vrpsa_cli.runtime.arrays import (
    Flags,
    Float32,
    Floats,
    Indices,
    Int32,
    Record,
    Records,
    RecordTable,
)
from vrpsa_cli.runtime.jit import inline, inner, int64, kernel, unsigned

# Rows of `Distances.labels`: cost, time, controller time and length on each kind's cheapest paths,
# and then the time on each kind's fastest paths.
CHEAPEST_ROW, FASTEST_ROW, ROWS = (0, 4), (8, 9), 10


class Link(Record):
    """The cheapest path from one stop to another."""

    cost: float
    time: float
    hold: float  # controller time
    fastest: float  # the least time of any path
    length: Float32  # as in `Instance.road_length`
    tag: Int32  # the far stop, plus the stamp under which the link was made


class Terms(Record):
    no_cost: float  # of a leg that does not exist; huge, but it keeps sums finite
    no_time: float
    handover: float  # added to the controller time of a link that has any
    width: int  # of the row of a customer
    lengths: bool  # some kind has a range


class Distances(NamedTuple):
    links: RecordTable[Link]  # [kind, place]: the depot's row, and then those of the customers
    columns: Indices  # [stop]: where the link that leads there lies, in the row of a customer
    can_serve: Flags  # [kind, stop]; no link leads to a stop that the kind cannot serve
    stamp: Indices  # [kind]; raising it by the number of stops forgets all links
    terms: Terms
    blends: Floats  # [kind, cost or time or controller time]: the weights that chose the paths
    first: Indices  # as in `Hierarchy`
    hubs: Indices
    labels: Floats  # [row, way, hub]


def make_distances(
    instance: Instance, columns: Indices, first: Indices, hubs: Indices, labels: Floats
) -> Distances:
    terms, stamp, stops = Terms.one(), np.ones(len(KINDS), np.int64), len(columns)
    terms.width, terms.lengths = columns.max() + 1, instance.has_range
    terms.no_cost = 1e3 * (instance.driving_cost.sum() + sum(instance.fixed_cost))
    terms.no_time, terms.handover = 1e3 * instance.horizon, instance.handover
    return Distances(
        links=Link.table(len(KINDS), stops + (stops - 1) * terms.width),
        columns=columns,
        can_serve=instance.can_serve,
        stamp=stamp,
        terms=terms,
        blends=np.zeros((len(KINDS), 3)),
        first=first,
        hubs=hubs,
        labels=labels,
    )


def from_tables(instance: Instance, tables: Tables) -> Distances:
    stops = np.arange(len(instance.stops))
    distances = make_distances(instance, stops, stops, np.zeros(0, np.int32), np.zeros((0, 0, 0)))
    links, terms, shape = distances.links, distances.terms, (len(KINDS), -1)
    barred = np.where(instance.can_serve, 0.0, np.inf)[:, None, :]
    costs = np.minimum(tables.cost + barred, terms.no_cost)
    links["cost"], links["tag"] = costs.reshape(shape), np.tile(stops + 1, len(stops))
    links["time"] = np.minimum(tables.time + barred, terms.no_time).reshape(shape)
    links["fastest"] = np.minimum(tables.fastest + barred, terms.no_time).reshape(shape)
    links["length"] = np.nan_to_num(tables.length, posinf=0.0).reshape(shape)
    hold = np.nan_to_num(tables.hold, posinf=0.0).ravel()
    links["hold"][AV] = hold + instance.handover * (hold > 0)
    return distances


def links(distances: Distances, kind: int, tails: Indices, heads: Indices) -> NDArray[Any]:
    found = np.zeros(len(tails), Link.dtype)
    copy_links(
        distances, kind, tails.astype(np.int64), heads.astype(np.int64), cast(Records[Link], found)
    )
    return found


@inner
def _look_up(distances: Distances, kind: int, a: int, b: int, link: Link) -> None:
    """Takes the best of the hubs that both stops have."""
    first, hubs, labels = distances.first, distances.hubs, distances.labels
    row, fast_row = CHEAPEST_ROW[kind], FASTEST_ROW[kind]
    cost, fastest, best = distances.terms.no_cost, distances.terms.no_time, -1
    levels = min(first[a + 1] - first[a], first[b + 1] - first[b])
    for level in range(levels if distances.can_serve[kind, b] else 0):
        up, down = first[a] + level, first[b] + level
        if hubs[up] != hubs[down]:
            break
        fastest = min(fastest, labels[fast_row, FORWARD, up] + labels[fast_row, BACKWARD, down])
        through = labels[row, FORWARD, up] + labels[row, BACKWARD, down]
        if through < cost:
            cost, best = through, level
    link.cost, link.time, link.hold, link.fastest = cost, distances.terms.no_time, 0.0, fastest
    link.length = 0.0
    if best >= 0:
        up, down = first[a] + best, first[b] + best
        link.time = labels[row + 1, FORWARD, up] + labels[row + 1, BACKWARD, down]
        if kind == AV:
            link.hold = labels[row + 2, FORWARD, up] + labels[row + 2, BACKWARD, down]
        if distances.terms.lengths:
            link.length = labels[row + 3, FORWARD, up] + labels[row + 3, BACKWARD, down]
        link.cost -= distances.blends[kind, 1] * link.time + distances.blends[kind, 2] * link.hold
    if link.hold > 0:
        link.hold += distances.terms.handover
    link.tag = b + distances.stamp[kind]


@inline
def link_of(distances: Distances, kind: int, a: int, b: int) -> Link:
    """The link from stop `a` to stop `b`. The next call with the same `a` may overwrite it."""
    column = distances.columns[unsigned(b)]
    place = len(distances.columns) + (a - 1) * distances.terms.width + column if a else b
    link = distances.links[unsigned(kind), unsigned(place)]
    if link.tag != b + distances.stamp[unsigned(kind)]:
        _look_up(distances, int64(kind), int64(a), int64(b), link)
    return link


@kernel
def copy_links(
    distances: Distances, kind: int, tails: Indices, heads: Indices, out: Records[Link]
) -> None:
    for at in range(len(out)):
        out[at] = link_of(distances, kind, tails[at], heads[at])
