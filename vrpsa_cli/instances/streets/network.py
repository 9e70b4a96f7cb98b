"""From a map and stops to a road network, with a report of what changed on the way."""

import logging
from typing import Any, NamedTuple

from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.maps.local_roads import close_unneeded
from vrpsa_cli.instances.maps.merging import merge
from vrpsa_cli.instances.maps.road_rules import RoadRules
from vrpsa_cli.instances.maps.segments import Segments
from vrpsa_cli.instances.stop_lists.stops import Stop
from vrpsa_cli.instances.streets.snapping import Snap, depot_part, distances, snap_stops
from vrpsa_cli.problem.network import Network
from vrpsa_cli.runtime.arrays import Indices

NEARER = 10.0  # metres by which a cut-off road must be nearer to count as a stop's own
log = logging.getLogger("vrpsa")


class Streets(NamedTuple):
    network: Network
    nodes: list[int]  # of the stops
    labels: Indices  # of the edges
    streets: Indices  # [tail or head, edge]
    facts: dict[str, Any]  # for the instance's `source`


def connect(
    everything: Segments,
    stops: list[Stop],
    max_snap: float,
    rules: RoadRules,
    places: tuple[object, object],
) -> Streets:
    """The depot is the first stop. `places` names the depot and the stop list in refusals."""
    with naming(places[0]):
        usable = depot_part(everything, stops[0], max_snap)
    cut_off = distances(everything.only(~usable & ~everything.rows["doorless"]), stops)
    with naming(places[1]):
        segments, homes, snaps = snap_stops(everything.only(usable), stops, max_snap, cut_off)
    segments = close_unneeded(segments, homes)
    network, nodes, labels, streets = merge(segments, homes, rules)
    facts = _announce_snaps(stops, snaps, cut_off)
    if dropped := round(float(everything.rows["metres"][~usable].sum()) / 1000, 3):
        cause = "they cannot both reach the depot and be reached from it"
        log.info("Dropped %g km of roads, counting each direction: %s.", dropped, cause)
    if not network.av_enabled.any():
        log.warning("Warning: no usable road is AV-enabled.")
    return Streets(network, nodes, labels, streets, facts | {"dropped_km": dropped})


def _announce_snaps(stops: list[Stop], snaps: list[Snap], cut_off: list[float]) -> dict[str, Any]:
    stop, snap = max(zip(stops, snaps), key=lambda pair: pair[1].metres)
    log.info("Largest snap: %g m, for stop %r.", round(snap.metres, 1), stop.id)
    _warn(
        [stop for stop, snap in zip(stops, snaps) if snap.doorless],
        "served on a motorway, a bridge or in a tunnel, as no other road is near enough",
    )
    _warn(
        [stop for stop, snap, own in zip(stops, snaps, cut_off) if own + NEARER < snap.metres],
        "served from another road, as the nearest is cut off from the depot",
    )
    return {"largest_snap_m": round(snap.metres, 1), "largest_snap_stop": stop.id}


def _warn(stops: list[Stop], cause: str) -> None:
    if names := [repr(stop.id) for stop in stops]:
        subject = "1 stop is" if len(names) == 1 else f"{len(names)} stops are"
        log.warning("Warning: %s %s: %s.", subject, cause, ", ".join(names[:10]))
