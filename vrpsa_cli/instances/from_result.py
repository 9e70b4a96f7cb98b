"""Recovers the instance that a stored result was solved on, from its file and the result."""

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.apply_options import effective, settings_of, with_margin, with_values
from vrpsa_cli.instances.grid.recipe import divisions_of
from vrpsa_cli.instances.grid.regrid import regrid
from vrpsa_cli.problem.checker import violations
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import VEHICLE_RULES, Settings, make_options, override
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.roster import roster_text

DERIVED = ["fleet_av", "fleet_hdv", "budget", "horizon"]  # from f2, when a grid is built


def as_planned(instance: Instance, result: Result) -> Instance:
    """The instance that a result must meet: under all its overrides, the margin too."""
    return with_margin(as_solved(instance, result), make_options(result.overrides).margin)


def fault_of(instance: Instance, result: Result) -> str | None:
    """Why a stored plan cannot be trusted. A result without a plan has no fault."""
    try:
        broken = violations(as_planned(instance, result), result) if result.has_plan else []
    except InputError as error:
        return f"overrides: {error}"
    return str(broken[0]) if broken else None


def as_solved(instance: Instance, result: Result) -> Instance:
    """The instance under a result's overrides, apart from the margin.

    Some overrides derive sizes from the f2 solution. Solving that again would be slow, and might
    end otherwise on another machine, so those sizes are read from the result's parameters.
    """
    options, derived = make_options(result.overrides), []
    if options.divisions is not None:
        derived = DERIVED
    elif options.horizon_factor is not None:
        derived = ["horizon"]
    if not all(name in result.parameters for name in derived):  # it is from another tool
        return effective(instance, options)
    options = make_options(override(result.overrides, {k: result.parameters[k] for k in derived}))
    if options.divisions and options.divisions != divisions_of(instance):
        instance = regrid(instance, (options.divisions, options.divisions))[0]
    return with_values(instance, options)


def differences(instance: Instance, settings: Settings) -> list[str]:
    """Each setting that is not the instance's own, in words."""
    own = settings_of(instance)
    changed = [name for name in own if settings.get(name, own[name]) != own[name]]
    changed = [name for name in changed if name not in VEHICLE_RULES or own[name] or settings[name]]
    return [f"{name} {_shown(settings[name])} instead of {_shown(own[name])}" for name in changed]


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list) and all(isinstance(row, list) for row in value):
        return roster_text(value)
    if isinstance(value, list):
        return " to ".join(map(_shown, value))
    if value is None:
        return "unset"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
