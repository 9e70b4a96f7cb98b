"""What makes a real day differ from its plan. docs/simulation.md has the model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vrpsa_cli.errors import InputError
from vrpsa_cli.problem import parsers
from vrpsa_cli.words import counted, duration

MOST_NOISE = 10


class Disturbances(NamedTuple):
    noise: float = 0.1  # the coefficient of variation of each leg and each service
    day_noise: float = 0.0  # that of one more factor on all legs of a day
    assist_every: float | None = None  # an AV's mean driving time between calls for help
    assist_time: float | None = None  # the mean time that the help takes

    def settings(self) -> dict[str, Any]:
        """Those that are in use."""
        return {name: value for name, value in self._asdict().items() if value or name == "noise"}


def variation(value: Any) -> float:
    if (parsed := parsers.non_negative(value)) > MOST_NOISE:
        raise InputError(f"expected at most {MOST_NOISE}; for 10% give 0.1")
    return parsed


def disturbances_of(given: Mapping[str, Any]) -> Disturbances:
    """Validates those of the values that are disturbances. None stands for the default."""
    parsed = {}
    for name in Disturbances._fields:
        if given.get(name) is not None:
            try:
                parsed[name] = (variation if "noise" in name else parsers.duration)(given[name])
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    if ("assist_every" in parsed) != ("assist_time" in parsed):
        raise InputError("give both assist_every and assist_time, or neither")
    return Disturbances(**parsed)


def conditions_of(settings: Mapping[str, Any], in_seconds: bool) -> str:
    """The days and disturbances of a simulation, in words."""
    words = f"{counted(settings['days'], 'day')} at noise {settings['noise']:g}"
    if "day_noise" in settings:
        words += f", day noise {settings['day_noise']:g}"
    if "assist_every" in settings:
        time, every = (duration(settings[k], in_seconds) for k in ("assist_time", "assist_every"))
        words += f", assists of {time} every {every}"
    return words


def target_of(settings: Mapping[str, Any]) -> str:
    """The target on lateness, in words; empty if there is none."""
    shares = {name: settings.get(f"late_{name}") for name in ("days", "stops")}
    return " and ".join(f"{100 * share:g}% of {name}" for name, share in shares.items() if share)
