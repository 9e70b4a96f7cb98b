"""The keys of a street config, and what they say apart from the map and the stops."""

import glob
import math
from pathlib import Path
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.benchmark_file import natural
from vrpsa_cli.formats.config import Entry
from vrpsa_cli.formats.files import file_stem, naming
from vrpsa_cli.formats.geojson import read_area
from vrpsa_cli.instances.doubts import meant_roster, warn_of_bare_numbers
from vrpsa_cli.instances.grid.recipe import Recipe
from vrpsa_cli.instances.maps.road_rules import RoadRules, RoadSet
from vrpsa_cli.instances.maps.tags import SPEEDS
from vrpsa_cli.instances.stop_lists.choices import UNITS, Choices, main_role, words
from vrpsa_cli.instances.stop_lists.columns import PATTERNS
from vrpsa_cli.instances.stop_lists.stops import Layout
from vrpsa_cli.problem import parsers, spans
from vrpsa_cli.problem.instance import VEHICLES, BreakRule, VehicleType, amounts
from vrpsa_cli.problem.options import SPECS, VEHICLE_RULES
from vrpsa_cli.problem.roster import peak_of, roster_of
from vrpsa_cli.problem.working_day import ORIGINS, WorkingDay
from vrpsa_cli.words import counted

_OPTIONS = (
    *("fleet_av", "fleet_hdv", "horizon", "budget", "roster", "eta1", "eta2", "time_factor"),
    *("service_time", "handover", "waiting", "reload_time", "unserved_cost", *VEHICLE_RULES),
)
_POSITIVE = (
    *("cost_per_km", "cost_per_km_av", "av_max_speed", "av_controlled_speed"),
    *("max_snap", "map_border"),
)
_CAPACITIES = "capacity", "capacity_av", "capacity_hdv"
_AMOUNTS = ("fixed_cost_av", "fixed_cost_hdv", "cost_per_hour_av", "cost_per_hour_hdv")
_SCALARS: dict[str, parsers.Parser] = {name: SPECS[name].parse for name in _OPTIONS} | {
    **dict.fromkeys(("name", "network", "sheet", "note"), parsers.text),
    **dict.fromkeys(_POSITIVE, parsers.positive),
    **dict.fromkeys(_CAPACITIES, parsers.capacity),
    **dict.fromkeys(_AMOUNTS, parsers.non_negative),
    "day_start": spans.clock_time,
    "times_from": parsers.Choice(ORIGINS),
    "hidden_rows": parsers.Choice(("skip", "keep")),
}
_DEFAULTS: dict[str, Any] = vars(Recipe()) | {
    **dict.fromkeys(("cost_per_hour_av", "cost_per_hour_hdv", "handover"), 0.0),
    **dict.fromkeys(("av_max_speed", "av_controlled_speed"), math.inf),
    "cost_per_km": 1.0,
    "max_snap": 200.0,
    "time_factor": (1.0, 1.0),
}
KEYS = (*_SCALARS, "stops", "depot", "av_enabled", "av_closed", "columns", "skip")
KEYS += "speeds", "speed_factor", "break"
_REQUIRED = ("name", "network", "stops", "depot", "av_enabled", "fleet_av", "fleet_hdv", "horizon")
# A key is required unless all the keys that can stand for it are there.
_REPLACED = {"capacity": {"capacity_av", "capacity_hdv"}, "budget": {"roster"}}


class StreetConfig:
    """`fields` has each key as it stands in the file, and `values` the plain ones as parsed."""

    def __init__(self, config: Entry, base: Path, needs_budget: bool = True) -> None:
        """Where it needs none, the budget is by default a controller for each AV."""
        keys = config.mapping(KEYS).keys()
        needed = [key for key, others in _REPLACED.items() if not others <= keys]
        needed = [key for key in needed if key != "budget" or needs_budget]
        self.fields, self.base = config.mapping(KEYS, [*_REQUIRED, *needed]), base
        given = {key: self.fields[key].parse(_SCALARS[key]) for key in keys if key in _SCALARS}
        self.values = _DEFAULTS | given
        self._refuse_conflicts()
        self._settle_times()
        self.values.setdefault("budget", self.values["fleet_av"])
        self.days, self.break_rule = self._days(), self._break_rule()

    def _refuse_conflicts(self) -> None:
        fields = self.fields
        if fields.keys() >= {*_CAPACITIES}:
            raise fields["capacity"].error("both kinds have a capacity of their own; leave it out")
        if "cost_per_km_av" in fields and fields.keys() & {"eta1", "eta2"}:
            raise fields["cost_per_km_av"].error("this sets eta1 and eta2; give it or them")
        if self.values.get("times_from") == "midnight" and "day_start" not in fields:
            raise fields["times_from"].error('this needs day_start, as in `day_start: "8:00"`')

    def _settle_times(self) -> None:
        values, day_start = self.values, self.values.get("day_start")
        typed = {
            key: each.checked(_SCALARS[key]) for key, each in self.fields.items() if key in _OPTIONS
        }
        warn_of_bare_numbers(typed)
        with naming(self.fields["horizon"].place):
            values["horizon"] = spans.horizon_seconds(values["horizon"], day_start)
        if "roster" in values:
            with naming(self.fields["roster"].place):
                text = meant_roster(typed["roster"], WorkingDay(values["horizon"], day_start))
                values["roster"] = roster_of(text, day_start, values["horizon"])
            values.setdefault("budget", peak_of(values["roster"]))

    def _break_rule(self) -> BreakRule | None:
        if "break" not in self.fields:
            return None
        own = self.fields["break"].mapping(BreakRule._fields, BreakRule._fields)
        warn_of_bare_numbers({key: each.checked(parsers.duration) for key, each in own.items()})
        return BreakRule(**{key: each.parse(parsers.duration) for key, each in own.items()})

    def _days(self) -> dict[str, Path]:
        """The list of stops for each instance's name. A list or a pattern gives NAME-STEM."""
        entry, name, days = self.fields["stops"], self.values["name"], dict[str, Path]()
        for item in entry.items():
            text = item.parse(parsers.text)
            if glob.has_magic(text) and not (self.base / text).exists():
                found = sorted(glob.glob(text, root_dir=self.base), key=natural)
                paths = [self.base / each for each in found if "~$" not in each]  # Excel's locks
                if not paths:
                    raise item.error(f"no file matches {text!r}")
            elif item.node is entry.node:
                return {name: self.base / text}
            else:
                paths = [self.base / text]
            for path in paths:
                own = f"{name}-{path.stem}"
                if twins := [
                    day for day in days if file_stem(day).lower() == file_stem(own).lower()
                ]:
                    raise item.error(f"{days[twins[0]]} and {path} would both be named {own!r}")
                days[own] = path
        return days

    @property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        values = self.values
        return tuple(
            VehicleType(
                available=values[f"fleet_{kind}"],
                capacity=values.get(f"capacity_{kind}") or values["capacity"],
                fixed_cost=values[f"fixed_cost_{kind}"],
                time_cost=values[f"cost_per_hour_{kind}"] / 3600,
                **{
                    key.removesuffix(f"_{kind}"): values[key]
                    for key in VEHICLE_RULES
                    if key in values and key.endswith(kind)
                },
            )
            for kind in VEHICLES
        )

    @property
    def av_cost_factor(self) -> tuple[float, float]:
        if own := self.values.get("cost_per_km_av"):
            return own / self.values["cost_per_km"], own / self.values["cost_per_km"]
        return self.values["eta1"], self.values["eta2"]

    def layout(self) -> Layout:
        plain = ("sheet", "horizon", "day_start", "times_from", "hidden_rows")
        loads = len(self.load_titles()) or 1
        for key in _CAPACITIES:
            if key in self.values and len(amounts(self.values[key])) != loads:
                example = "as in `capacity: [12, 120]` with `columns: {demand: [Crates, Weight]}`"
                cause = f"the stops have {counted(loads, 'load')}; give a number for each"
                raise self.fields[key].error(f"{cause},\n{example}")
        return Layout(
            columns=self._choices(),
            capacity=max(amounts(vehicle.capacity)[0] for vehicle in self.vehicle_types),
            **{key: self.values[key] for key in plain if key in self.values},
        )

    def load_titles(self) -> list[str]:
        """The columns that the config names as demands."""
        return [t for role, t in self._choices().named.items() if main_role(role) == "demand"]

    def _choices(self) -> Choices:
        roles = self._mapping("columns", [*PATTERNS, "ignore"])
        ignored = roles.pop("ignore").items() if "ignore" in roles else []
        named, units = {}, {}
        for role in sorted(roles.keys() & {"demand", "note"}):
            first, *further = roles[role].items()
            titles = [words(each.parse(parsers.text)) for each in (first, *further) if further]
            if len(set(titles)) < len(titles):
                raise roles[role].error("a column stands twice")
            roles |= {role: first} | {f"{role} {n}": each for n, each in enumerate(further, 2)}
        for role, entry in roles.items():
            own = entry.mapping(["title", "unit"], ["title"]) if entry.is_mapping else {}
            named[role] = own.get("title", entry).parse(parsers.text)
            if "unit" in own:
                if role not in UNITS:
                    raise own["unit"].error(f"only {', '.join(UNITS)} take one")
                units[named[role]] = own["unit"].parse(parsers.Choice(UNITS[role]))
        skip = self.fields["skip"].parse(_unwanted_cells) if "skip" in self.fields else {}
        return Choices(named, [title.parse(parsers.text) for title in ignored], units, skip)

    def speeds(self) -> dict[str, float]:
        own = self._mapping("speeds", list(SPEEDS))
        return dict(SPEEDS) | {name: entry.parse(parsers.positive) for name, entry in own.items()}

    def speed_factor(self) -> dict[str, float]:
        """For each class that has one."""
        if (entry := self.fields.get("speed_factor")) and not entry.is_mapping:
            return dict.fromkeys(SPEEDS, entry.parse(_traffic))
        own = self._mapping("speed_factor", list(SPEEDS))
        return {name: each.parse(_traffic) for name, each in own.items()}

    def road_rules(self) -> RoadRules:
        plain = ("cost_per_km", "av_max_speed", "av_controlled_speed", "time_factor")
        return RoadRules(
            enabled=self._road_set("av_enabled"),
            closed=self._road_set("av_closed", "above_speed"),
            speed_factor=self.speed_factor(),
            **{key: self.values[key] for key in plain},
        )

    def _road_set(self, key: str, *more: str) -> RoadSet:
        rules = self._mapping(key, ["classes", "ways", "area", *more])

        def listed(key: str, parser: parsers.Parser) -> set[Any]:
            return {item.parse(parser) for item in rules[key].items()} if key in rules else set()

        return RoadSet(
            listed("classes", parsers.Choice(tuple(SPEEDS))),
            listed("ways", parsers.whole(-(2**53), 2**53)),
            read_area(self.base / rules["area"].parse(parsers.text)) if "area" in rules else [],
            rules["above_speed"].parse(parsers.positive) if "above_speed" in rules else math.inf,
        )

    def _mapping(self, key: str, known: list[str]) -> dict[str, Entry]:
        return self.fields[key].mapping(known) if key in self.fields else {}


def _traffic(value: Any) -> float:
    if not 0.01 <= (factor := parsers.number(value)) <= 2:
        raise InputError(f"expected a factor from 0.01 to 2, such as 0.7; got {value!r}")
    return factor


def _unwanted_cells(value: Any) -> dict[str, list[str]]:
    if isinstance(value, dict):
        lists = {title: own if isinstance(own, list) else [own] for title, own in value.items()}
        if all(isinstance(cell, str) for own in lists.values() for cell in own):
            return lists
    raise InputError("expected the cells for each title, as in `skip: {status: [cancelled]}`")
