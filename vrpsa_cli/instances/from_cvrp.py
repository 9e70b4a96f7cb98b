"""Turns a CVRP into a VRP-SA instance, as in Section 7.1 of the paper."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.cvrplib import Cvrp
from vrpsa_cli.instances import references
from vrpsa_cli.instances.grid import stratified_grid
from vrpsa_cli.problem.conversion import tidy
from vrpsa_cli.problem.instance import HDV, Customer, Instance


@dataclass(frozen=True)
class Recipe:
    """The build settings; the defaults are the paper's."""

    divisions: tuple[int, int] = (5, 5)
    spacing: str = "rounded"
    eta1: float = 0.5
    eta2: float = 1.2
    fixed_cost_av: float = 1.0
    fixed_cost_hdv: float = 1.0
    horizon_factor: float = 1.2
    budget_factor: float = 1 / 3
    min_budget: int = 1
    seed: int = references.SEED

    def stored(self) -> dict[str, Any]:
        return asdict(self) | {"divisions": list(self.divisions)}


def budget_for(avs: int, factor: float, least: int) -> int:
    """Halves go to the even neighbour, also where floating point puts them a hair to one side."""
    return max(least, round(round(avs * factor, 9)))


def horizon_for(longest: float, factor: float) -> float:
    """If every customer is at the depot, any horizon will do."""
    return tidy(factor * longest) or 1.0


def lay_out(cvrp: Cvrp, recipe: Recipe) -> Instance:
    """The instance on its grid, with a fleet, horizon and budget that do not bind."""
    network, nodes = stratified_grid(cvrp.points, recipe.divisions, recipe.spacing)
    return Instance(
        name=cvrp.name,
        network=network,
        depot=nodes[0],
        customers=tuple(map(Customer, cvrp.ids[1:], nodes[1:], cvrp.demands[1:])),
        capacity=cvrp.capacity,
        fleet=(len(nodes) - 1, len(nodes) - 1),
        fixed_cost=(recipe.fixed_cost_av, recipe.fixed_cost_hdv),
        av_cost_factor=(recipe.eta1, recipe.eta2),
        horizon=float(network.time.sum()) or 1.0,
        budget=len(nodes) - 1,
        source={"credit": cvrp.credit, "grid": recipe.stored()},
    )


def size_up(instance: Instance, recipe: Recipe) -> Instance:
    """Adds the references, and derives the fleet, horizon and budget from them."""
    if (hdv := references.solve_reference(instance, HDV, recipe.seed)) is None:
        return instance  # a demand is above the capacity, which `solve` will report
    return replace(
        references.with_references(instance, recipe.seed),
        fleet=(hdv.routes, hdv.routes),
        horizon=horizon_for(hdv.longest, recipe.horizon_factor),
        budget=budget_for(hdv.routes, recipe.budget_factor, recipe.min_budget),
        source=instance.source | {"hdv_routes": hdv.routes, "repeatable": hdv.repeatable},
    )


def build_instance(cvrp: Cvrp, recipe: Recipe) -> Instance:
    return size_up(lay_out(cvrp, recipe), recipe)


def recipe_of(instance: Instance) -> Recipe | None:
    """The settings that built the instance, if it is on a stratified grid."""
    try:
        stored = instance.source["grid"]
        return Recipe(**stored | {"divisions": tuple(stored["divisions"])})
    except (KeyError, TypeError):
        return None


def regrid(instance: Instance, divisions: int) -> tuple[Instance, Recipe]:
    """The same customers and costs on another grid, not yet sized up."""
    if (recipe := recipe_of(instance)) is None or (xy := instance.positions) is None:
        raise InputError(f"divisions applies only to a built grid, which {instance.name} is not")
    (eta1, eta2), (av, hdv) = instance.av_cost_factor, instance.fixed_cost
    recipe = replace(recipe, eta1=eta1, eta2=eta2, fixed_cost_av=av, fixed_cost_hdv=hdv)
    recipe = replace(recipe, divisions=(divisions, divisions))
    ids = [0, *(customer.id for customer in instance.customers)]
    points, credit = [(x, y) for x, y in xy.tolist()], instance.source.get("credit", "")
    cvrp = Cvrp(instance.name, credit, instance.capacity, ids, points, instance.demands.tolist())
    return replace(lay_out(cvrp, recipe), time_factor=instance.time_factor), recipe
