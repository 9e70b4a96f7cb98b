"""Lays a grid instance on other divisions, and keeps all else that it holds."""

from dataclasses import fields, replace

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.grid.from_cvrp import ample_time, grid_for, size_up
from vrpsa_cli.instances.grid.recipe import Recipe, recipe_of, sizes
from vrpsa_cli.instances.references.fingerprint import stamped
from vrpsa_cli.instances.settings import own_settings, with_settings
from vrpsa_cli.problem.instance import Instance, Reference
from vrpsa_cli.problem.network import Network
from vrpsa_cli.problem.options import Settings
from vrpsa_cli.problem.rules import require_known


def rebuilt(instance: Instance, divisions: int) -> Instance:
    """With new references. The fleet, horizon and budget follow them, unless they were edited."""
    require_plain_grid(instance)
    with naming("divisions"):
        require_known("the references", instance)
    sized = size_up(*regrid(instance, (divisions, divisions)))
    return stamped(with_settings(sized, _edited_sizes(instance)))


def regrid(instance: Instance, divisions: tuple[int, int]) -> tuple[Instance, Recipe]:
    """The instance on another grid, and its recipe. As after `lay_out`, no limit binds yet."""
    if (recipe := recipe_of(instance)) is None or (xy := instance.positions) is None:
        raise InputError(f"divisions applies only to a built grid, which {instance.name} is not")
    (eta1, eta2), (av, hdv) = instance.av_cost_factor, instance.fixed_cost
    recipe = replace(recipe, eta1=eta1, eta2=eta2, fixed_cost_av=av, fixed_cost_hdv=hdv)
    recipe = replace(recipe, divisions=divisions)
    network, nodes = grid_for([(x, y) for x, y in xy.tolist()], recipe)
    customers = tuple(c._replace(node=node) for c, node in zip(instance.customers, nodes[1:]))
    moved = replace(
        instance.with_vehicles(available=[len(customers)] * 2),
        network=replace(network, geographic=instance.network.geographic),
        depot=nodes[0],
        customers=customers,
        horizon=instance.horizon if instance.has_windows else ample_time(network, customers),
        budget=len(customers),
        reference=Reference(),
        source={"credit": instance.source.get("credit", ""), "grid": recipe.stored()},
    )
    return moved, recipe


def require_plain_grid(instance: Instance) -> None:
    """Refuses to lay a new grid if that would drop changes to the roads."""
    recipe = recipe_of(instance) or Recipe()
    own, plain = instance.network, regrid(instance, recipe.divisions)[0].network
    names = {field.name for field in fields(Network)} - {"ids", "geometry"}  # no plan needs those
    if not all(np.array_equal(getattr(own, name), getattr(plain, name)) for name in names):
        raise InputError(f"divisions would drop the edits to the roads of {instance.name}")


def _edited_sizes(instance: Instance) -> Settings:
    """Those of the fleet, horizon and budget that are not what the build derived."""
    recipe, routes = recipe_of(instance), instance.source.get("hdv_routes")
    longest = instance.reference.longest_hdv_route
    if recipe is None or not isinstance(routes, int) or longest is None:
        return {}
    own, derived = own_settings(instance), sizes(instance, recipe, routes, longest)
    edited = {name for name in derived if own[name] != derived[name]}
    if edited & {"fleet_av", "fleet_hdv"}:  # a fleet is chosen as a whole
        edited |= {"fleet_av", "fleet_hdv"}
    return {name: own[name] for name in edited}
