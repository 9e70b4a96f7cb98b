"""The values of an instance that an option of the same name replaces."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from vrpsa_cli.problem.instance import AV, HDV, VEHICLES, Instance, VehicleType
from vrpsa_cli.problem.options import VEHICLE_RULES, Settings


class Setting(NamedTuple):
    read: Callable[[Instance], Any]
    write: Callable[[Instance, Any], Instance]


def _field(name: str) -> Setting:
    return Setting(
        lambda instance: getattr(instance, name),
        lambda instance, value: replace(instance, **{name: value}),
    )


def _vehicle_field(kind: int, name: str) -> Setting:
    def write(instance: Instance, value: Any) -> Instance:
        values = [getattr(vehicle, name) for vehicle in instance.vehicle_types]
        values[kind] = value
        return instance.with_vehicles(**{name: values})

    return Setting(lambda instance: getattr(instance.vehicle_types[kind], name), write)


def _vehicle_rule(option: str) -> Setting:
    """It reads as None while the rule is off."""
    name, _, kind = option.rpartition("_")
    read, write = _vehicle_field(VEHICLES.index(kind), name)
    off = VehicleType._field_defaults[name]
    return Setting(lambda instance: None if read(instance) == off else read(instance), write)


def _cost_factor(at: int) -> Setting:
    def write(instance: Instance, value: float) -> Instance:
        factors = list(instance.av_cost_factor)
        factors[at] = value
        return replace(instance, av_cost_factor=(factors[0], factors[1]))

    return Setting(lambda instance: instance.av_cost_factor[at], write)


SETTINGS = {
    "budget": _field("budget"),
    "horizon": _field("horizon"),
    "fleet_av": _vehicle_field(AV, "available"),
    "fleet_hdv": _vehicle_field(HDV, "available"),
    "capacity_av": _vehicle_field(AV, "capacity"),
    "fixed_cost_av": _vehicle_field(AV, "fixed_cost"),
    "fixed_cost_hdv": _vehicle_field(HDV, "fixed_cost"),
    "time_cost_av": _vehicle_field(AV, "time_cost"),
    "time_cost_hdv": _vehicle_field(HDV, "time_cost"),
    "eta1": _cost_factor(0),
    "eta2": _cost_factor(1),
    "time_factor": _field("time_factor"),
    "handover": _field("handover"),
    "waiting": _field("waiting"),
    "unserved_cost": _field("unserved_cost"),
    "reload_time": _field("reload_time"),
    "roster": _field("roster"),
    **{option: _vehicle_rule(option) for option in VEHICLE_RULES},
}


def own_settings(instance: Instance) -> Settings:
    """The value of each setting, as JSON would hold it."""
    own = {name: setting.read(instance) for name, setting in SETTINGS.items()}
    return {name: _listed(value) for name, value in own.items()}


def _listed(value: Any) -> Any:
    return list(map(_listed, value)) if isinstance(value, tuple) else value


def with_settings(instance: Instance, values: Settings) -> Instance:
    """Takes those of the values that are settings, and not None."""
    for name, setting in SETTINGS.items():
        if values.get(name) is not None:
            instance = setting.write(instance, values[name])
    return instance
