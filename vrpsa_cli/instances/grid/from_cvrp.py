"""Turns a CVRP into a VRP-SA instance, as in Section 7.1 of the paper."""

import logging
from dataclasses import replace

from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.instances.grid.recipe import TIMED_SPEED, Recipe, horizon_for, sizes
from vrpsa_cli.instances.grid.roads import rounding_distorts, stratified_grid
from vrpsa_cli.instances.references.compute import solve_reference, with_references
from vrpsa_cli.instances.references.fingerprint import stamped
from vrpsa_cli.instances.settings import with_settings
from vrpsa_cli.problem.instance import HDV, Customer, Instance, VehicleType
from vrpsa_cli.problem.network import Network, Point


def build_instance(cvrp: Cvrp, recipe: Recipe) -> Instance:
    return size_up(lay_out(cvrp, recipe), recipe)


def is_quick(cvrp: Cvrp) -> bool:
    """Whether its references take a few seconds at most."""
    return len(cvrp.points) <= 201 and not cvrp.is_timed


def quickly_built(cvrp: Cvrp) -> Instance | None:
    """With the paper's settings, if that is quick."""
    return build_instance(cvrp, Recipe()) if is_quick(cvrp) else None


def lay_out(cvrp: Cvrp, recipe: Recipe) -> Instance:
    """The instance on its grid, with no limit that binds, but for the file's own horizon."""
    if recipe.spacing == "auto":
        recipe = replace(recipe, spacing=_spacing_for(cvrp, recipe.divisions))
    recipe = replace(recipe, speed=recipe.speed or (TIMED_SPEED if cvrp.is_timed else 1.0))
    network, nodes = grid_for(cvrp.points, recipe)
    service, windows = cvrp.service or [None] * len(nodes), cvrp.windows or [None] * len(nodes)
    customers = tuple(map(Customer, cvrp.ids, nodes, cvrp.demands, service, windows))[1:]
    return Instance(
        name=cvrp.name,
        network=network,
        depot=nodes[0],
        customers=customers,
        vehicle_types=tuple(
            VehicleType(len(customers), cvrp.capacity, fixed_cost)
            for fixed_cost in (recipe.fixed_cost_av, recipe.fixed_cost_hdv)
        ),
        av_cost_factor=(recipe.eta1, recipe.eta2),
        horizon=windows[0][1] if windows[0] else ample_time(network, customers),
        budget=len(customers),
        source={"credit": cvrp.credit, "grid": recipe.stored()},
        waiting=cvrp.is_timed,
    )


def grid_for(points: list[Point], recipe: Recipe) -> tuple[Network, list[int]]:
    """The network, and the node of each point."""
    network, nodes = stratified_grid(points, recipe.divisions, recipe.spacing)
    return replace(network, time=network.time / (recipe.speed or 1.0)), nodes


def ample_time(network: Network, customers: tuple[Customer, ...]) -> float:
    """A horizon that never binds: enough to drive every road and serve every customer."""
    return float(network.time.sum()) + sum(c.service_time or 0.0 for c in customers) or 1.0


def _spacing_for(cvrp: Cvrp, divisions: tuple[int, int]) -> str:
    if not rounding_distorts(cvrp.points, divisions):
        return "rounded"
    cause = "its coordinates are too fine for whole steps"
    logging.getLogger("vrpsa").info("Dividing the grid of %s equally: %s.", cvrp.name, cause)
    return "exact"


def size_up(instance: Instance, recipe: Recipe, scale_horizon: bool = False) -> Instance:
    """Adds the references, and derives the fleet, horizon and budget from them.

    An instance with windows keeps its own horizon, unless `scale_horizon` is set.
    """
    if (hdv := solve_reference(instance, HDV, recipe.seed)) is None:
        return instance  # it has no plan, which `solve` will report
    instance = with_references(instance, recipe.seed)
    sized = replace(
        with_settings(instance, sizes(instance, recipe, hdv.routes, hdv.longest)),
        source=instance.source | {"hdv_routes": hdv.routes, "repeatable": hdv.repeatable},
    )
    if scale_horizon and instance.has_windows:
        return stamped(replace(sized, horizon=horizon_for(hdv.longest, recipe.horizon_factor)))
    return sized if is_credited_to_catalogue(sized) else stamped(sized)


def is_credited_to_catalogue(instance: Instance) -> bool:
    return str(instance.source.get("credit")).startswith("CVRPLIB")
