"""Options that are valid, but on a day with a clock are probably not what was meant.

These checks need the values as they were typed, so they run where options come in. A stored result
never meets them.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming
from vrpsa_cli.instances.settings import own_settings
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.instance import VEHICLES, Instance
from vrpsa_cli.problem.options import DISTANCES, Options, make_options
from vrpsa_cli.problem.roster import Written, read_shifts, roster_text
from vrpsa_cli.problem.spans import DAY, HOUR, Ends, horizon_seconds
from vrpsa_cli.problem.working_day import WorkingDay, fitting_origins

# Up to so many seconds, a bare number is more likely meant as minutes.
_MINUTES = {"service_time": 59, "reload_time": 60, "margin": 59, "handover": 4}
_MINUTES |= {"assist_every": 120, "assist_time": 14}
# Up to 24, these are more likely hours.
_HOURS = "horizon", "min_paid_av", "min_paid_hdv", "max_duration_av", "max_duration_hdv", "after"
_MINUTES |= dict.fromkeys(_HOURS, 1440) | {"length": 120}  # `after` and `length` are a break's
_HOURLY = 0.1  # from here, a cost for each second is more likely one for each hour
Warn = Callable[[str], None]
_warn: Warn = logging.getLogger("vrpsa").warning


def options_for(instance: Instance, given: Mapping[str, Any], warn: Warn = _warn) -> Options:
    """Like `make_options`, but it knows the day that they are for."""
    options = make_options(given)
    settled = (c.required or c.unserved_cost is not None for c in instance.customers)
    if options.unserved_cost is not None and instance.customers and all(settled):
        warn("Warning: unserved_cost has no effect: each customer is required or has its own.")
    require_units(instance, given)
    _warn_of_idle_rules(instance, options, warn)
    if not in_seconds(instance):
        return options
    warn_of_bare_numbers(given, warn)
    if options.roster is None:
        return options
    with naming("horizon"):
        horizon = horizon_seconds(options.horizon or instance.horizon, instance.day_start)
    with naming("roster"):
        day = WorkingDay(horizon, instance.day_start)
        return replace(options, roster=meant_roster(given["roster"], day, warn))


def _warn_of_idle_rules(instance: Instance, options: Options, warn: Warn) -> None:
    settings = own_settings(instance) | options.settings()
    for kind in VEHICLES:
        if settings[f"recharge_{kind}"] and settings["reload_time"] is None:
            warn(f"Warning: recharge_{kind} has no effect without reload_time.")
        if settings[f"min_paid_{kind}"] and not settings[f"time_cost_{kind}"]:
            warn(f"Warning: min_paid_{kind} has no effect without a time cost.")


def require_units(instance: Instance | None, given: Mapping[str, Any]) -> None:
    """Only a map has kilometres."""
    for name in DISTANCES if instance is None or not instance.network.is_map else ():
        if given.get(name) is not None and not parsers.is_number(given[name]):
            raise InputError(f"{name}: only an instance from streets takes a unit; give a number")


def in_seconds(instance: Instance) -> bool:
    """Whether it is a real day, and no puzzle whose times are merely shown on a clock."""
    return instance.network.geographic or (
        instance.day_start is not None and instance.horizon >= HOUR
    )


def warn_of_bare_numbers(given: Mapping[str, Any], warn: Warn = _warn) -> None:
    for name, value in given.items():
        if not parsers.is_number(value):
            continue
        amount = parsers.number(value)
        if name.startswith("time_cost_") and amount >= _HOURLY:
            meaning, likely, sure = f"{HOUR * amount:,.0f} an hour", "/h", "/s"
        elif name in DISTANCES and amount >= 2000:
            meaning, likely, sure = f"{amount:,.0f} km", "m", "km"
        elif 0 < amount <= _MINUTES.get(name, 0):
            hours = name in _HOURS and amount <= 24
            meaning, likely, sure = f"{amount:g} s", "h" if hours else "min", "s"
        else:
            continue
        advice = f"Give it a unit: `{name}: {amount:g}{likely}` or `{name}: {amount:g}{sure}`"
        warn(f"Warning: {name} {amount:g} means {meaning}. {advice}.")


def meant_roster(value: Any, day: WorkingDay, warn: Warn = _warn) -> str:
    """As from `roster_text`. Like windows, `8h-12h` counts from midnight if only that fits."""
    shifts = read_shifts(value)
    for shift in shifts:
        _require_believable(shift, day, warn)
    ends = list[Ends](shift[:2] for shift in shifts)
    fitting = fitting_origins(day, ends, (None, None)) if day.start else None
    if fitting and "midnight" in fitting and not any(map(_is_bare, shifts)):
        clocks = [
            Written(a._replace(on_clock=True), b._replace(on_clock=True), n) for a, b, n in shifts
        ]
        text = ",".join(f"{shift}={shift.controllers}" for shift in clocks)
        if len(fitting) == 1:
            return text
        cause = "the roster counts from day_start, but would fit the day from midnight too"
        warn(f'Warning: {cause}. If it is on the clock, write `roster: "{text}"`.')
    return roster_text(value)


def _is_bare(shift: Written) -> bool:
    return all(
        parsers.is_number(end.text) and not end.on_clock for end in (shift.opens, shift.closes)
    )


def _require_believable(shift: Written, day: WorkingDay, warn: Warn) -> None:
    opens, closes, _ = shift
    example = "8:00-12:00" if day.start is not None else "0h-4h"
    if _is_bare(shift) and max(opens.seconds, closes.seconds) <= 24:
        raise InputError(f"the shift {shift} has no unit; write it like {example}")
    if _is_bare(shift) and closes.seconds <= 2400 < day.horizon / 2:
        warn(f"Warning: the shift {shift} is in seconds. If not, write it like {example}.")
    on_clock = opens.on_clock and closes.on_clock and day.start is not None
    backwards = on_clock and closes.seconds < opens.seconds < 13 * HOUR
    if backwards and not day.passes_midnight(opens, closes):
        late = parsers.short_clock(closes.seconds + DAY)
        advice = f"add PM, or if it ends on the next day, write {late}"
        raise InputError(f"the shift {shift} ends before it starts; {advice}")
