"""The settings from which a grid instance is built, and the sizes that follow from them."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.instances.references.compute import SEED
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import SPECS, Settings
from vrpsa_cli.problem.result import tidy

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
    seed: int = SEED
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


def variant_name(pattern: object, base: str, recipe: Recipe) -> str:
    """Fills in a pattern such as `{base}-g{divisions}`."""
    values = {k: f"{v:g}" if isinstance(v, float) else str(v) for k, v in asdict(recipe).items()}
    values |= {"base": base, "divisions": "x".join(map(str, dict.fromkeys(recipe.divisions)))}

    def fill(placeholder: re.Match[str]) -> str:
        if (key := placeholder[1]) not in values:
            raise InputError(f"{{{key}}} is neither {{base}} nor a setting{suggest(key, values)}")
        return "auto" if getattr(recipe, key, "") is None else values[key]

    return re.sub(r"\{([^{}]*)\}", fill, parsers.text(pattern))


def budget_for(avs: int, factor: float, least: int) -> int:
    """Halves go to the even neighbour, also where floating point puts them a hair to one side."""
    return max(least, round(round(avs * factor, 9)))


def horizon_for(longest: float, factor: float) -> float:
    """If every customer is at the depot, any horizon will do."""
    return tidy(factor * longest) or 1.0


def sizes(instance: Instance, recipe: Recipe, routes: int, longest: float) -> Settings:
    """The settings that follow from the number of f2's routes, and the time of the longest."""
    budget = budget_for(routes, recipe.budget_factor, recipe.min_budget)
    derived: Settings = {"fleet_av": routes, "fleet_hdv": routes, "budget": budget}
    if not instance.has_windows:
        derived["horizon"] = horizon_for(longest, recipe.horizon_factor)
    return derived


def recipe_of(instance: Instance) -> Recipe | None:
    """The settings that built the instance, if it is on a stratified grid."""
    try:
        stored = {"speed": 1.0} | instance.source["grid"]
        return Recipe(**{key: RECIPE_KEYS[key](value) for key, value in stored.items()})
    except (InputError, KeyError, TypeError):
        return None


def divisions_of(instance: Instance) -> int | None:
    """The divisions of a grid that has as many on both axes."""
    recipe = recipe_of(instance)
    return recipe.divisions[0] if recipe and len(set(recipe.divisions)) == 1 else None
