"""Hashes of the problems behind the references. Files store them, so they must not change."""

import hashlib
from dataclasses import replace

import numpy as np

from vrpsa_cli.formats.instance_file import STAMP
from vrpsa_cli.problem.instance import KINDS, Instance


def fingerprint(instance: Instance, kind: int) -> str:
    """Covers all that one kind's reference depends on, under the rules that references know."""
    net, least_time = instance.network, instance.road_time[kind, 0]
    key = hashlib.sha256(f"{kind} {float(instance.capacities[kind, 0])}".encode())
    arrays = net.tail, net.head, net.time, net.xy, instance.stops, instance.demands
    for array in (*arrays, instance.road_cost[kind]):
        key.update(array.astype("<f8").tobytes())
    if instance.has_timed_stops:  # else no time limits the routes
        for array in (instance.service, instance.earliest, instance.latest):
            key.update(array.astype("<f8").tobytes())
        key.update(f"{float(instance.horizon)}".encode())
        if not np.array_equal(least_time, net.time):
            key.update(least_time.astype("<f8").tobytes())
    return key.hexdigest()[:16]


def stamp(instance: Instance) -> list[str]:
    return [fingerprint(instance, kind) for kind in KINDS]


def stamped(instance: Instance) -> Instance:
    """Records what the references are valid for, so that a later edit shows."""
    return replace(instance, source=instance.source | {STAMP: stamp(instance)})
