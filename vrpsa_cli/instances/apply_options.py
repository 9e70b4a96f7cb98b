"""Applies the options that change an instance, and records the outcome as parameters.

The grid and the cost factors come first, since the references belong to them. No other option
changes the references: they stay the yardstick by which its effect is measured.
"""

from dataclasses import replace

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.grid.recipe import budget_for, divisions_of, horizon_for
from vrpsa_cli.instances.grid.regrid import rebuilt
from vrpsa_cli.instances.references.compute import with_references
from vrpsa_cli.instances.references.stale import without_stale_references
from vrpsa_cli.instances.settings import own_settings, with_settings
from vrpsa_cli.problem.instance import AV, HDV, Instance, amounts
from vrpsa_cli.problem.options import Options, Settings
from vrpsa_cli.problem.roster import peak_of, roster_of
from vrpsa_cli.problem.rules import require_known, require_sense
from vrpsa_cli.problem.spans import horizon_seconds
from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.words import counted

# Results leave these values out.
UNSTATED = {"handover": 0.0, "waiting": False, "time_cost_av": 0.0, "time_cost_hdv": 0.0}


def effective(instance: Instance, options: Options) -> Instance:
    """The instance under these options, apart from the margin."""
    return with_values(with_grid_and_costs(instance, options), options)


def with_grid_and_costs(instance: Instance, options: Options) -> Instance:
    """Applies the options on which the references depend, and keeps those that still hold."""
    vetted = without_stale_references(instance)
    # The sizes of a grid follow from f2, so one that has lost f2 is built again even as it is.
    lost_f2 = vetted.reference.hdv_cost != instance.reference.hdv_cost
    if options.divisions and (options.divisions != divisions_of(instance) or lost_f2):
        vetted = rebuilt(instance, options.divisions)
    factors = {"eta1": options.eta1, "eta2": options.eta2}
    return without_stale_references(with_settings(vetted, factors))


def with_values(instance: Instance, options: Options) -> Instance:
    """Applies all options but the divisions and the margin."""
    values = dict(vars(options))
    if options.horizon is not None:
        with naming("horizon"):
            values["horizon"] = horizon_seconds(options.horizon, instance.day_start)
    if options.horizon_factor is not None:
        if instance.reference.longest_hdv_route is None:
            with naming("horizon_factor"):
                require_known("the references", instance)
            instance = with_references(instance)
        if (longest := instance.reference.longest_hdv_route) is not None:  # else it is infeasible
            values["horizon"] = horizon_for(longest, options.horizon_factor)
    if options.roster is not None:
        with naming("roster"):
            horizon = values["horizon"] or instance.horizon
            values["roster"] = roster_of(options.roster, instance.day_start, horizon)
        if options.budget is None:
            values["budget"] = peak_of(values["roster"])
    loads = instance.capacities.shape[1]
    if options.capacity_av is not None and len(amounts(options.capacity_av)) != loads:
        raise InputError(f"capacity_av: {instance.name} has {counted(loads, 'load')}; give each")
    if (
        (options.range_av or options.range_hdv)
        and instance.network.is_map
        and not instance.has_range
    ):
        net = instance.network  # its costs may be in any unit, but a range is in kilometres
        instance = replace(instance, network=replace(net, length=np.maximum(net.kilometres, 1e-5)))
    require_sense(instance := with_settings(instance, values))
    if options.budget_factor is not None:
        least = 1 if options.min_budget is None else options.min_budget
        budget = budget_for(instance.fleet[AV], options.budget_factor, least)
    else:
        budget = max(instance.budget, options.min_budget or 0)
    customers = tuple(
        c._replace(service_time=options.service_time) if c.service_time is None else c
        for c in instance.customers
    )
    return replace(instance, budget=budget, customers=customers)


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


def margin_leads(instance: Instance, margin: float | None) -> Floats | None:
    """`[stop]`: the part of the margin for which a window is too narrow, if any is."""
    leads = np.maximum(0.0, (margin or 0.0) - (instance.latest - instance.earliest))
    return leads if leads.any() else None


def settings_of(instance: Instance) -> Settings:
    """The instance's own value for each option that can replace one."""
    divisions = divisions_of(instance)
    return own_settings(instance) | ({"divisions": divisions} if divisions else {})


def parameters(instance: Instance, options: Options) -> Settings:
    """Every effective setting, for an instance that has been through `effective`."""
    capacity = instance.vehicle_types[HDV].capacity
    unstated = UNSTATED | {
        "capacity_av": list(capacity) if isinstance(capacity, tuple) else capacity
    }
    unstated |= dict(zip(("fixed_cost_av", "fixed_cost_hdv"), instance.fixed_cost))  # unless given
    own = [(name, value) for name, value in settings_of(instance).items() if value is not None]
    return options.settings() | dict(pair for pair in own if pair not in unstated.items())
