"""Computes missing references, and keeps them in the cache."""

import hashlib
import json
import logging
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from typing import NamedTuple

from vrpsa_cli.engines import hgs
from vrpsa_cli.errors import MAX_TABLE_CUSTOMERS, InputError
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.instances.references.fingerprint import fingerprint
from vrpsa_cli.problem.instance import AV, HDV, VEHICLES, Instance, Reference
from vrpsa_cli.problem.rules import knows
from vrpsa_cli.runtime.cache import cache_folder, how_often
from vrpsa_cli.version import __version__

SEED = 6  # equal-cost solutions differ in their longest route; this one gives the benchmark's
PAPER = "paper.json"  # what HGS gives for the paper's instances, which are built on it
SOLVER = "references_by"  # a key of `source`
QUICK_CUSTOMERS = 1_500
QUICK_WORK, MOST_WORK = 2e8, 3e9  # customers times edges, for the table of shortest paths
log = logging.getLogger("vrpsa")


class Solved(NamedTuple):
    cost: float  # routing cost
    routes: int
    longest: float  # the duration of the longest route
    repeatable: bool  # the solver ended on its iteration limit, not on the clock
    stand_in: bool = False  # PyVRP took the place of HGS


def is_slow(instance: Instance) -> bool:
    """Whether references would take minutes, and still be far from optimal."""
    size = len(instance.customers)
    return size > QUICK_CUSTOMERS or size * len(instance.network.tail) > QUICK_WORK


def with_references(instance: Instance, seed: int = SEED) -> Instance:
    """The instance with every missing reference filled in, where one exists."""
    (hdv_cost, av_cost, longest), hdv, av = instance.reference, None, None
    if (hdv_cost is None or longest is None) and (hdv := solve_reference(instance, HDV, seed)):
        hdv_cost = hdv.cost if hdv_cost is None else hdv_cost
        longest = hdv.longest if longest is None else longest
    if av_cost is None and (av := solve_reference(instance, AV, seed)):
        av_cost = av.cost
    note = {SOLVER: hgs.STAND_IN} if any(own and own.stand_in for own in (hdv, av)) else {}
    return replace(
        instance, reference=Reference(hdv_cost, av_cost, longest), source=instance.source | note
    )


def reference_key(instance: Instance, kind: int, seed: int) -> str:
    key = hashlib.sha256(f"{seed} {fingerprint(instance, kind)}".encode())
    key.update(instance.road_time[kind, 0].tobytes())
    return key.hexdigest()[:32]


def solve_reference(instance: Instance, kind: int, seed: int = SEED) -> Solved | None:
    """The problem for one kind of vehicle, with any number and no budget; None if unsolved.

    Answers are kept in the user's cache, under a hash of everything that they depend on.
    """
    too_heavy = instance.demands.max() > instance.max_loads[kind, 0]
    if too_heavy or not knows("the references", instance):
        return None
    key, stand_in = (
        reference_key(instance, kind, seed),
        not (hgs.INSTALLED or instance.has_timed_stops),
    )
    if stand_in and key in (kept := json.loads(files(__package__).joinpath(PAPER).read_bytes())):
        return Solved(*kept[key])
    path = cache_folder("references") / f"{__version__}-{key}{'-pyvrp' * stand_in}.json"
    with suppress(OSError, ValueError, TypeError):
        return Solved(**json.loads(path.read_bytes()))
    size = len(instance.customers)
    if size > MAX_TABLE_CUSTOMERS or size * len(instance.network.tail) > MOST_WORK:
        cause = "which a built grid and a horizon factor need"
        raise InputError(f"{instance.name} is too large for the reference solutions, {cause}")
    vehicle = VEHICLES[kind].upper()
    log.info("Computing the %s reference of %s, %s.", vehicle, instance.name, how_often(path))
    from vrpsa_cli.instances.references.routes import route_alone  # it loads Numba and a solver

    if (figures := route_alone(replace(instance, budget=1), kind, seed)) is None:
        return None
    solved = Solved(*figures, stand_in)
    with suppress(InputError):
        write_atomically(path, json.dumps(solved._asdict()))
    return solved
