"""Finds out what has been edited in an instance since it was built."""

import logging
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp
from vrpsa_cli.formats.instance_file import STAMP
from vrpsa_cli.instances.grid import from_cvrp
from vrpsa_cli.instances.grid.from_cvrp import Recipe, lay_out, recipe_of
from vrpsa_cli.instances.references.compute import fingerprint, stamped
from vrpsa_cli.problem.instance import AV, HDV, KINDS, Instance, Reference


def without_stale_references(instance: Instance) -> Instance:
    """Drops each reference whose problem has changed, and stamps the rest."""
    reference = instance.reference
    if reference != Reference() and not _holds(instance, HDV):
        cause = "the problem behind them was edited"
        logging.getLogger("vrpsa").info("Dropping the references of %s: %s.", instance.name, cause)
        reference = Reference()
    elif reference.av_cost is not None and not _holds(instance, AV):
        reference = reference._replace(av_cost=None)
    return stamped(replace(instance, reference=reference))


def _holds(instance: Instance, kind: int) -> bool:
    """Catalogue instances have no stamp, but can be built again. Other files are believed."""
    stamp, recipe = instance.source.get(STAMP), recipe_of(instance)
    if isinstance(stamp, list):
        return fingerprint(instance, kind) in stamp
    if from_cvrp.is_credited_to_catalogue(instance) and recipe is not None:
        return is_from_catalogue(instance, kind)
    return kind == HDV or recipe is None or instance.av_cost_factor == (recipe.eta1, recipe.eta2)


def is_from_catalogue(instance: Instance, kind: int = HDV) -> bool:
    """Whether a catalogue file gives these very roads, customers and capacity."""
    recipe = recipe_of(instance)
    if recipe is None or not from_cvrp.is_credited_to_catalogue(instance):
        return False
    alike = [name for name in catalogue() if f"-n{len(instance.stops)}-" in name]
    return any(fingerprint(instance, kind) in _fingerprints(name, recipe) for name in alike)


@cache
def _fingerprints(name: str, recipe: Recipe) -> list[str]:
    built = lay_out(read_vrp(catalogue()[name]), recipe)
    return [fingerprint(built, kind) for kind in KINDS]


def edited_sizes(instance: Instance) -> dict[str, Any]:
    """Those of the fleet, horizon and budget that are not what the build derived."""
    recipe, routes = recipe_of(instance), instance.source.get("hdv_routes")
    longest = instance.reference.longest_hdv_route
    if recipe is None or not isinstance(routes, int) or longest is None:
        return {}
    derived = from_cvrp.sizes(instance, recipe, routes, longest)
    return {
        k: getattr(instance, k) for k, value in derived.items() if getattr(instance, k) != value
    }


def require_plain_grid(instance: Instance) -> None:
    """Refuses to lay a new grid if that would drop changes to the roads."""
    recipe = recipe_of(instance) or Recipe()
    own, plain = instance.network, from_cvrp.regrid(instance, recipe.divisions)[0].network
    columns = ("xy", "tail", "head", "cost", "time", "av_enabled")
    same = all(np.array_equal(getattr(own, name), getattr(plain, name)) for name in columns)
    if own.time_factor or not same:
        raise InputError(f"divisions would drop the edits to the roads of {instance.name}")
