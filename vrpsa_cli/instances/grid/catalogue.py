"""Tells whether an instance is still what a file of the catalogue gives."""

from functools import cache

from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp
from vrpsa_cli.instances.grid.from_cvrp import is_credited_to_catalogue, lay_out
from vrpsa_cli.instances.grid.recipe import Recipe, budget_for, horizon_for, recipe_of
from vrpsa_cli.instances.references.fingerprint import fingerprint, stamp
from vrpsa_cli.problem.instance import HDV, Instance
from vrpsa_cli.problem.rules import rules_in_use


def catalogue_stamps(instance: Instance) -> list[str] | None:
    """The fingerprints of all catalogue files of its size under its recipe, if it claims to be one.

    Its name plays no part, since a file may have been renamed.
    """
    recipe = recipe_of(instance)
    if recipe is None or not is_credited_to_catalogue(instance):
        return None
    alike = [name for name in catalogue() if f"-n{len(instance.stops)}-" in name]
    return [each for name in alike for each in _stamp(name, recipe)]


@cache
def _stamp(name: str, recipe: Recipe) -> list[str]:
    return stamp(lay_out(read_vrp(catalogue()[name]), recipe))


def has_paper_settings(instance: Instance) -> bool:
    """Whether this is a catalogue instance exactly as the paper's baseline builds it."""
    paper, longest = Recipe(), instance.reference.longest_hdv_route
    recipe, (avs, hdvs) = recipe_of(instance), instance.fleet
    return (
        recipe is not None
        and longest is not None
        and (recipe.divisions, recipe.spacing) == (paper.divisions, "rounded")
        and instance.av_cost_factor == (paper.eta1, paper.eta2)
        and instance.fixed_cost == instance.time_factor == (1, 1)
        and not instance.network.time_factor
        and not rules_in_use(instance)
        and avs == hdvs == instance.source.get("hdv_routes")
        and instance.horizon == horizon_for(longest, paper.horizon_factor)
        and instance.budget == budget_for(avs, paper.budget_factor, paper.min_budget)
        and fingerprint(instance, HDV) in (catalogue_stamps(instance) or [])
    )
