"""Reads the sample days of one operation, and makes sure that they belong together."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.config import read_config
from vrpsa_cli.instances.build import instances_of
from vrpsa_cli.instances.load import CONFIG_SUFFIXES, load, locate
from vrpsa_cli.instances.settings import own_settings
from vrpsa_cli.problem.globe import metres_between
from vrpsa_cli.problem.instance import HDV, Instance

Source = Instance | str | os.PathLike[str]


def is_config(source: Source) -> bool:
    return not isinstance(source, Instance) and Path(source).suffix.lower() in CONFIG_SUFFIXES


class SampleDays(NamedTuple):
    days: list[Instance]
    built: list[Instance]  # those that come from a config, and have no file yet
    files: list[Path]  # of the others


def read_days(sources: Iterable[Source]) -> SampleDays:
    """A source is an instance, its file, name or pattern, or a config from which to build some."""
    days, built, files = sample = SampleDays([], [], [])
    for source in sources:
        if isinstance(source, Instance):
            days.append(source)
        elif is_config(source):
            built += (new := instances_of(read_config(Path(source)), Path(source).parent))
            days += new
        else:
            files += (paths := locate(os.fspath(source)))
            days += map(load, paths)
    if not days:
        raise InputError("give at least one sample day")
    return sample


def _cost_per_km(day: Instance) -> float | None:
    """An instance does not state it, but its straight roads show it."""
    net = day.network
    straight = np.setdiff1d(np.arange(len(net.tail)), list(net.geometry))
    if not net.is_map or not len(straight):
        return None
    metres = metres_between(net.xy[net.tail[straight]], net.xy[net.head[straight]])
    return float(f"{np.median(1000 * net.cost[straight] / np.maximum(metres, 1e-3)):.3g}")


def speed_factor_of(day: Instance) -> Any:
    """As its street config gave it, if that has one."""
    streets = day.source.get("streets")
    return streets.get("speed_factor") if isinstance(streets, dict) else None


def _terms(day: Instance) -> dict[str, Any]:
    """What all days must share. Their roads may differ, since each has nodes at its own stops."""
    position = day.network.xy[day.depot]
    depot = day.network.ids[day.depot] if np.isnan(position).any() else position.round(6).tolist()
    terms = {"depot": depot, "day_start": day.day_start}
    terms |= {"capacity": day.vehicle_types[HDV].capacity, "cost_per_km": _cost_per_km(day)}
    terms |= {"break": day.break_rule, "speed_factor": speed_factor_of(day)}
    return terms | own_settings(day) | {"budget": None, "roster": None}


def require_alike(days: list[Instance]) -> None:
    first = _terms(days[0])
    for day in days[1:]:
        for name, value in _terms(day).items():
            if value != first[name]:
                values = f"{name} is {value} in {day.name}, but {first[name]} in {days[0].name}"
                raise InputError(f"the days do not belong together: {values}")
