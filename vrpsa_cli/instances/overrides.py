"""Applies the options that change an instance, and records the outcome as parameters."""

from dataclasses import replace
from typing import TypeVar

from vrpsa_cli.instances.from_cvrp import (
    Recipe,
    budget_for,
    horizon_for,
    recipe_of,
    regrid,
    size_up,
)
from vrpsa_cli.instances.references import with_references
from vrpsa_cli.problem.instance import AV, HDV, Instance
from vrpsa_cli.problem.options import Options, Settings, make_options

T = TypeVar("T")


def effective(instance: Instance, options: Options) -> Instance:
    """The instance that a solve with these options works on."""
    instance = with_network_and_costs(instance, options)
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
    return replace(instance, fleet=fleet, horizon=horizon, budget=budget, time_factor=factors)


def with_network_and_costs(instance: Instance, options: Options) -> Instance:
    """Applies the options on which the references depend."""
    if options.divisions not in (None, _divisions(instance)):
        instance = size_up(*regrid(instance, options.divisions or 0))
    eta1, eta2 = instance.av_cost_factor
    factors = _given(options.eta1, eta1), _given(options.eta2, eta2)
    if factors == instance.av_cost_factor:
        return instance
    reference = instance.reference._replace(av_cost=None)
    return replace(instance, av_cost_factor=factors, reference=reference)


def parameters(instance: Instance, options: Options) -> Settings:
    """Every effective setting, for an instance that has been through `effective`."""
    own = {
        "budget": instance.budget,
        "horizon": instance.horizon,
        "fleet_av": instance.fleet[AV],
        "fleet_hdv": instance.fleet[HDV],
        "eta1": instance.av_cost_factor[0],
        "eta2": instance.av_cost_factor[1],
        "time_factor": list(instance.time_factor),
        "divisions": _divisions(instance),
    }
    return options.settings() | {name: value for name, value in own.items() if value is not None}


def as_solved(instance: Instance, stored: Settings) -> Instance:
    """The instance under a result's parameters. With complete ones it runs no solver."""
    names = ["divisions", "eta1", "eta2", "time_factor", "fleet_av", "fleet_hdv"]
    names += ["budget"] if "budget" in stored else ["budget_factor", "min_budget"]
    names += ["horizon"] if "horizon" in stored else ["horizon_factor"]
    options = make_options({name: stored.get(name) for name in names})
    complete = {"budget", "horizon", "fleet_av", "fleet_hdv"} <= stored.keys()
    if complete and options.divisions not in (None, _divisions(instance)):
        instance = regrid(instance, options.divisions or 0)[0]
    return effective(instance, options)


def has_paper_settings(instance: Instance) -> bool:
    """Whether this is a catalogue instance exactly as the paper's baseline builds it."""
    paper, longest = Recipe(), instance.reference.longest_hdv_route
    recipe, (avs, hdvs) = recipe_of(instance), instance.fleet
    return (
        recipe is not None
        and longest is not None
        and str(instance.source.get("credit")).startswith("CVRPLIB")
        and (recipe.divisions, recipe.spacing) == (paper.divisions, paper.spacing)
        and instance.av_cost_factor == (paper.eta1, paper.eta2)
        and instance.fixed_cost == instance.time_factor == (1, 1)
        and not instance.network.time_factor
        and avs == hdvs == instance.source.get("hdv_routes")
        and instance.horizon == horizon_for(longest, paper.horizon_factor)
        and instance.budget == budget_for(avs, paper.budget_factor, paper.min_budget)
    )


def _divisions(instance: Instance) -> int | None:
    recipe = recipe_of(instance)
    return recipe.divisions[0] if recipe and len(set(recipe.divisions)) == 1 else None


def _given(value: T | None, default: T) -> T:
    return default if value is None else value
