"""Turns a CVRP into a VRP-SA instance, as in Section 7.1 of the paper."""

import logging
from dataclasses import asdict, dataclass, replace
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.instances.grid.roads import rounding_distorts, stratified_grid
from vrpsa_cli.instances.references import compute as references
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.conversion import tidy
from vrpsa_cli.problem.instance import HDV, Customer, Instance, VehicleType
from vrpsa_cli.problem.options import SPECS

TIMED_SPEED = 1.25  # grid paths are longer than the straight lines that windows were made for


@dataclass(frozen=True)
class Recipe:
    """The build settings; the defaults are the paper's."""

    divisions: tuple[int, int] = (5, 5)
    spacing: str = "auto"
    eta1: float = 0.5
    eta2: float = 1.2
    fixed_cost_av: float = 1.0
    fixed_cost_hdv: float = 1.0
    horizon_factor: float = 1.2
    budget_factor: float = 1 / 3
    min_budget: int = 1
    seed: int = references.SEED
    speed: float | None = None  # by default TIMED_SPEED with service times or windows, else 1

    def stored(self) -> dict[str, Any]:
        settings = asdict(self) | {"divisions": list(self.divisions)}
        if self.speed == 1:
            del settings["speed"]
        return settings


def _divisions(value: object) -> tuple[int, int]:
    pair = value if isinstance(value, list) else [value]
    if len(pair) not in (1, 2):
        raise InputError("expected one number, or one for x and one for y")
    return SPECS["divisions"].parse(pair[0]), SPECS["divisions"].parse(pair[-1])


_SHARED = ("eta1", "eta2", "horizon_factor", "budget_factor", "min_budget", "seed")
RECIPE_KEYS: dict[str, parsers.Parser] = {name: SPECS[name].parse for name in _SHARED} | {
    "divisions": _divisions,
    "spacing": parsers.Choice(("auto", "rounded", "exact")),
    "speed": parsers.positive,
    "fixed_cost_av": parsers.non_negative,
    "fixed_cost_hdv": parsers.non_negative,
}


def budget_for(avs: int, factor: float, least: int) -> int:
    """Halves go to the even neighbour, also where floating point puts them a hair to one side."""
    return max(least, round(round(avs * factor, 9)))


def horizon_for(longest: float, factor: float) -> float:
    """If every customer is at the depot, any horizon will do."""
    return tidy(factor * longest) or 1.0


def lay_out(cvrp: Cvrp, recipe: Recipe) -> Instance:
    """The instance on its grid, with no limit that binds, but for the file's own horizon."""
    if recipe.spacing == "auto":
        recipe = replace(recipe, spacing=_spacing_for(cvrp, recipe.divisions))
    speed = recipe.speed or (TIMED_SPEED if cvrp.is_timed else 1.0)
    network, nodes = stratified_grid(cvrp.points, recipe.divisions, recipe.spacing)
    network = replace(network, time=network.time / speed)
    service, windows = cvrp.service or [None] * len(nodes), cvrp.windows or [None] * len(nodes)
    ample = float(network.time.sum()) + sum(filter(None, service)) or 1.0
    return Instance(
        name=cvrp.name,
        network=network,
        depot=nodes[0],
        customers=tuple(map(Customer, cvrp.ids, nodes, cvrp.demands, service, windows))[1:],
        vehicle_types=tuple(
            VehicleType(len(nodes) - 1, cvrp.capacity, fixed_cost)
            for fixed_cost in (recipe.fixed_cost_av, recipe.fixed_cost_hdv)
        ),
        av_cost_factor=(recipe.eta1, recipe.eta2),
        horizon=windows[0][1] if windows[0] else ample,
        budget=len(nodes) - 1,
        source={"credit": cvrp.credit, "grid": replace(recipe, speed=speed).stored()},
        waiting=cvrp.is_timed,
    )


def _spacing_for(cvrp: Cvrp, divisions: tuple[int, int]) -> str:
    if not rounding_distorts(cvrp.points, divisions):
        return "rounded"
    cause = "its coordinates are too fine for whole steps"
    logging.getLogger("vrpsa").info("Dividing the grid of %s equally: %s.", cvrp.name, cause)
    return "exact"


def size_up(instance: Instance, recipe: Recipe) -> Instance:
    """Adds the references, and derives the fleet, horizon and budget from them."""
    if (hdv := references.solve_reference(instance, HDV, recipe.seed)) is None:
        return instance  # it has no plan, which `solve` will report
    sized = replace(
        resized(instance, **sizes(instance, recipe, hdv.routes, hdv.longest)),
        reference=references.with_references(instance, recipe.seed).reference,
        source=instance.source | {"hdv_routes": hdv.routes, "repeatable": hdv.repeatable},
    )
    return sized if is_credited_to_catalogue(sized) else references.stamped(sized)


def sizes(instance: Instance, recipe: Recipe, routes: int, longest: float) -> dict[str, Any]:
    """The fields of an instance that follow from its f2 solution."""
    derived: dict[str, Any] = {
        "fleet": (routes, routes),
        "budget": budget_for(routes, recipe.budget_factor, recipe.min_budget),
    }
    if not instance.has_windows:
        derived["horizon"] = horizon_for(longest, recipe.horizon_factor)
    return derived


def resized(instance: Instance, fleet: tuple[int, ...] = (), **others: Any) -> Instance:
    return replace(instance.with_vehicles(available=fleet or instance.fleet), **others)


def is_credited_to_catalogue(instance: Instance) -> bool:
    return str(instance.source.get("credit")).startswith("CVRPLIB")


def build_instance(cvrp: Cvrp, recipe: Recipe) -> Instance:
    return size_up(lay_out(cvrp, recipe), recipe)


def recipe_of(instance: Instance) -> Recipe | None:
    """The settings that built the instance, if it is on a stratified grid."""
    try:
        stored = {"speed": 1.0} | instance.source["grid"]
        return Recipe(**{key: RECIPE_KEYS[key](value) for key, value in stored.items()})
    except (InputError, KeyError, TypeError):
        return None


def regrid(instance: Instance, divisions: tuple[int, int]) -> tuple[Instance, Recipe]:
    """The same customers and costs on another grid, not yet sized up."""
    if (recipe := recipe_of(instance)) is None or (xy := instance.positions) is None:
        raise InputError(f"divisions applies only to a built grid, which {instance.name} is not")
    (eta1, eta2), (av, hdv) = instance.av_cost_factor, instance.fixed_cost
    recipe = replace(recipe, eta1=eta1, eta2=eta2, fixed_cost_av=av, fixed_cost_hdv=hdv)
    recipe = replace(recipe, divisions=divisions)
    ids = [0, *(customer.id for customer in instance.customers)]
    points, credit = [(x, y) for x, y in xy.tolist()], instance.source.get("credit", "")
    cvrp = Cvrp(instance.name, credit, instance.capacity, ids, points, instance.demands.tolist())
    if instance.has_timed_stops:
        cvrp = cvrp._replace(service=[None, *(c.service_time for c in instance.customers)])
    if instance.has_windows:
        day = (0.0, instance.horizon)
        cvrp = cvrp._replace(windows=[day, *(c.window for c in instance.customers)])
    kept = ("time_factor", "waiting", "handover", "day_start")
    return replace(lay_out(cvrp, recipe), **{key: getattr(instance, key) for key in kept}), recipe
