"""Applies the options that change an instance, and records the outcome as parameters."""

from dataclasses import replace
from typing import TypeVar

from vrpsa_cli.errors import InputError
from vrpsa_cli.instances.grid import regrid as edits
from vrpsa_cli.instances.grid.from_cvrp import (
    Recipe,
    budget_for,
    horizon_for,
    recipe_of,
    regrid,
    resized,
    size_up,
)
from vrpsa_cli.instances.references.compute import stamped, with_references
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.options import Options, Settings, make_options, override
from vrpsa_cli.problem.result import Result
from vrpsa_cli.problem.rules import rules_in_use

T = TypeVar("T")
UNSTATED = {"handover": 0.0, "waiting": False}  # results leave these values out


def effective(instance: Instance, options: Options) -> Instance:
    """The instance under these options, apart from the margin."""
    return _with_limits(with_network_and_costs(instance, options), options)


def _with_limits(instance: Instance, options: Options) -> Instance:
    fleet = (
        _given(options.fleet_av, instance.fleet[AV]),
        _given(options.fleet_hdv, instance.fleet[HDV]),
    )
    horizon = _given(options.horizon, instance.horizon)
    if options.horizon_factor is not None:
        if instance.reference.longest_hdv_route is None:
            instance = with_references(instance)
        if (longest := instance.reference.longest_hdv_route) is not None:  # else it is infeasible
            horizon = horizon_for(longest, options.horizon_factor)
    if options.budget_factor is not None:
        budget = budget_for(fleet[AV], options.budget_factor, _given(options.min_budget, 1))
    else:
        budget = max(_given(options.budget, instance.budget), options.min_budget or 0)
    factors = _given(options.time_factor, instance.time_factor)
    instance = replace(instance, horizon=horizon, budget=budget, time_factor=factors).with_vehicles(
        available=fleet
    )
    return _with_day(instance, options)


def _with_day(instance: Instance, options: Options) -> Instance:
    customers = instance.customers
    if options.service_time is not None:
        customers = tuple(
            c._replace(service_time=_given(c.service_time, options.service_time)) for c in customers
        )
    return replace(
        instance,
        customers=customers,
        waiting=_given(options.waiting, instance.waiting),
        handover=_given(options.handover, instance.handover),
    )


def with_margin(instance: Instance, margin: float | None) -> Instance:
    """The instance that a plan with this margin must meet."""
    if not margin:
        return instance
    if margin >= instance.horizon:
        raise InputError(
            f"margin: {margin:.9g} leaves nothing of the horizon {instance.horizon:.9g}"
        )
    customers = tuple(
        c._replace(window=(c.window[0], max(c.window[0], c.window[1] - margin))) if c.window else c
        for c in instance.customers
    )
    return replace(instance, customers=customers, horizon=instance.horizon - margin)


def with_network_and_costs(instance: Instance, options: Options) -> Instance:
    """Applies the options on which the references depend."""
    vetted = edits.without_stale_references(instance)
    stale = vetted.reference.hdv_cost != instance.reference.hdv_cost
    if options.divisions and (options.divisions != _divisions(instance) or stale):
        edits.require_plain_grid(instance)
        rebuilt = size_up(*regrid(instance, (options.divisions, options.divisions)))
        vetted = resized(rebuilt, **edits.edited_sizes(instance))
    return stamped(_with_costs(vetted, options))


def _with_costs(instance: Instance, options: Options) -> Instance:
    eta1, eta2 = instance.av_cost_factor
    factors = _given(options.eta1, eta1), _given(options.eta2, eta2)
    if factors == instance.av_cost_factor:
        return instance
    reference = instance.reference._replace(av_cost=None)
    return replace(instance, av_cost_factor=factors, reference=reference)


def parameters(instance: Instance, options: Options) -> Settings:
    """Every effective setting, for an instance that has been through `effective`."""
    return options.settings() | settings_of(instance)


def settings_of(instance: Instance) -> Settings:
    """The instance's own value for each option that can change it."""
    own = {
        "budget": instance.budget,
        "horizon": instance.horizon,
        "fleet_av": instance.fleet[AV],
        "fleet_hdv": instance.fleet[HDV],
        "eta1": instance.av_cost_factor[0],
        "eta2": instance.av_cost_factor[1],
        "time_factor": list(instance.time_factor),
        "divisions": _divisions(instance),
        "handover": instance.handover or None,
        "waiting": instance.waiting or None,
    }
    return {name: value for name, value in own.items() if value is not None}


def as_planned(instance: Instance, result: Result) -> Instance:
    """The instance that a result must meet: under all its overrides, the margin too."""
    return with_margin(as_solved(instance, result), make_options(result.overrides).margin)


def as_solved(instance: Instance, result: Result) -> Instance:
    """The instance under a result's overrides, apart from the margin.

    What a solver derived from those, such as the fleet on a new grid, is read from its parameters.
    """
    options, derived = make_options(result.overrides), []
    if options.divisions is not None:
        derived = ["fleet_av", "fleet_hdv", "budget", "horizon"]
    elif options.horizon_factor is not None:
        derived = ["horizon"]
    if not all(name in result.parameters for name in derived):
        return effective(instance, options)
    options = make_options(override(result.overrides, {k: result.parameters[k] for k in derived}))
    if options.divisions and options.divisions != _divisions(instance):
        instance = regrid(instance, (options.divisions, options.divisions))[0]
    return _with_limits(_with_costs(instance, options), options)


def differences(instance: Instance, settings: Settings) -> list[str]:
    """Each setting that is not the instance's own, in words."""
    own = UNSTATED | settings_of(instance)
    changed = [name for name in own if settings.get(name, own[name]) != own[name]]
    return [f"{name} {_shown(settings[name])} instead of {_shown(own[name])}" for name in changed]


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return " to ".join(map(_shown, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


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
        and edits.is_from_catalogue(instance)
    )


def _divisions(instance: Instance) -> int | None:
    recipe = recipe_of(instance)
    return recipe.divisions[0] if recipe and len(set(recipe.divisions)) == 1 else None


def _given(value: T | None, default: T) -> T:
    return default if value is None else value
