"""Every option of `solve`, declared once. The CLI, YAML and stored parameters derive from this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from vrpsa_cli.errors import InputError, suggest
from vrpsa_cli.problem import parsers, spans
from vrpsa_cli.problem.disturbances import Disturbances, disturbances_of, variation
from vrpsa_cli.problem.own_method import OwnMethod, from_file, from_function
from vrpsa_cli.problem.parsers import (
    Choice,
    Parser,
    duration,
    flag,
    positive,
    rate,
    time_span,
    whole,
)
from vrpsa_cli.problem.roster import roster_text

Settings = dict[str, Any]


class Spec(NamedTuple):
    default: Any
    parse: Parser
    help: str
    metavar: str | None
    scopes: tuple[Settings, ...]  # the option applies if one of these matches; always if empty


def _option(default: Any, parse: Parser, metavar: str | None, help: str, *scopes: Settings) -> Any:
    return field(default=default, metadata={"spec": Spec(default, parse, help, metavar, scopes)})


def _choice(words: str, help: str, *scopes: Settings) -> Any:
    return _option(words.split("|")[0], Choice(tuple(words.split("|"))), words, help, *scopes)


def method_in(folder: Path) -> Parser:
    """Parses the name of a built-in method, or an own one whose file is relative to the folder."""

    def parse(value: Any) -> str | OwnMethod:
        if callable(value):
            own = from_function(value)
            return replace(own, name=f"own-{own.name}") if own.name in BUILT_IN else own
        if isinstance(value, str) and (".py" in value or ":" in value):
            return from_file(value.strip(), folder)
        return value if isinstance(value, OwnMethod) else Choice(BUILT_IN)(value)

    return parse


BUILT_IN = "search", "two-phase", "exact"
_SEARCH, _TWO_PHASE, _EXACT = {"method": "search"}, {"method": "two-phase"}, {"method": "exact"}
_SLOTS = _EXACT | {"formulation": "time-slots"}
_LAYERED = _SLOTS, _EXACT | {"formulation": "controllers"}
_MILP_REROUTER = _TWO_PHASE | {"rerouter": "milp"}


@dataclass(frozen=True)
class Options:
    method: str = _option(
        "search", method_in(Path()), "search|two-phase|exact|FILE.py:NAME", "Solution method."
    )
    solver: str = _choice("highs|gurobi", "MILP solver (two-phase, exact).", _TWO_PHASE, _EXACT)
    budget: int | None = _option(None, whole(0), "N", "Number of remote controllers.")
    budget_factor: float | None = _option(
        None, parsers.non_negative, "F", "Budget as a share of the AV fleet, such as 1/3."
    )
    min_budget: int | None = _option(None, whole(0), "N", "Least budget; 1 with a budget factor.")
    roster: str | None = _option(
        None, roster_text, "SHIFTS", "Such as 8:00-12:00=2,11:00-15:00=1; its peak is the budget."
    )
    horizon: float | str | None = _option(
        None, spans.horizon, "T", "Latest return, such as 45min or 15:00."
    )
    horizon_factor: float | None = _option(
        None, positive, "F", "Horizon as a multiple of the longest HDV reference route."
    )
    fleet_av: int | None = _option(None, whole(0), "N", "Number of AVs.")
    fleet_hdv: int | None = _option(None, whole(0), "N", "Number of HDVs.")
    capacity_av: float | tuple[float, ...] | None = _option(
        None, parsers.capacity, "Q", "What an AV carries; several loads as [12,120]."
    )
    fixed_cost_av: float | None = _option(None, parsers.non_negative, "C", "For each AV that goes.")
    fixed_cost_hdv: float | None = _option(None, parsers.non_negative, "C", "For each HDV.")
    time_cost_av: float | None = _option(
        None, rate, "C", "An AV's cost per unit of time, or as 5/h."
    )
    time_cost_hdv: float | None = _option(None, rate, "C", "An HDV's, such as a wage of 22/h.")
    min_paid_av: float | None = _option(None, time_span, "T", "The least time that an AV costs.")
    min_paid_hdv: float | None = _option(None, time_span, "T", "A driver's least pay, such as 4h.")
    max_duration_av: float | None = _option(None, duration, "T", "The longest route of an AV.")
    max_duration_hdv: float | None = _option(None, duration, "T", "A driver's longest day.")
    range_av: float | None = _option(None, parsers.reach, "L", "An AV's range, such as 80km.")
    range_hdv: float | None = _option(None, parsers.reach, "L", "An HDV's range.")
    recharge_av: float | None = _option(
        None, parsers.distance, "L", "The range that each reload gives back to an AV."
    )
    recharge_hdv: float | None = _option(None, parsers.distance, "L", "And to an HDV.")
    reload_time: float | None = _option(
        None, time_span, "T", "Let vehicles reload at the depot, which takes this long."
    )
    unserved_cost: float | None = _option(
        None, parsers.non_negative, "C", "Let customers be left out, at this price each."
    )
    divisions: int | None = _option(None, whole(1, 700), "N", "Rebuild the grid with N divisions.")
    eta1: float | None = _option(None, positive, "F", "AV cost factor on AV-enabled roads.")
    eta2: float | None = _option(None, positive, "F", "AV cost factor on ordinary roads.")
    time_factor: tuple[float, float] | None = _option(
        None, parsers.factor_range, "LOW HIGH", "Range of an AV's travel time, as factors."
    )
    service_time: float | None = _option(
        None, time_span, "T", "Service time of the customers that have none of their own."
    )
    handover: float | None = _option(None, time_span, "T", "Time to take over an AV, such as 20s.")
    waiting: bool | None = _option(None, flag, None, "Let vehicles wait where they serve.")
    margin: float | None = _option(
        None, time_span, "T", "Plan as if the horizon and each window ended T sooner."
    )
    late_days: float | None = _option(
        None,
        parsers.share,
        "SHARE",
        "The most days on which anything is late, such as 5%.",
        _SEARCH,
    )
    late_stops: float | None = _option(
        None, parsers.share, "SHARE", "The most stops that are late, such as 2%.", _SEARCH
    )
    noise: float | None = _option(
        None, variation, "F", "Simulated variation of each leg and service; 0.1 with a target."
    )
    day_noise: float | None = _option(None, variation, "F", "That of all legs of a day together.")
    assist_every: float | None = _option(
        None, duration, "T", "An AV's mean driving time between calls for help."
    )
    assist_time: float | None = _option(None, duration, "T", "The mean time that the help takes.")
    time_limit: float | None = _option(
        None, duration, "S", "Wall time: 10 s for search (1 h with iterations), else 300 s."
    )
    iterations: int | None = _option(
        None,
        whole(1, 10**15),
        "N",
        "Search iterations per thread; for two-phase, phase 1 iterations without progress.",
        _SEARCH,
        _TWO_PHASE,
    )
    seed: int = _option(1, whole(0), "N", "Random seed.")
    threads: int = _option(1, whole(1, 256), "N", "Cores for the search and the MILP solver.")
    bound: bool = _option(False, flag, None, "Also prove a lower bound, within the time limit.")
    strategy: str = _choice("auto|timed|priced", "Engine; auto goes by size (search).", _SEARCH)
    phase1: str = _choice("av-only|mixed", "Phase 1 problem (two-phase).", _TWO_PHASE)
    rescheduler: str = _choice(
        "auto|time-indexed|pairwise|none", "Re-scheduling model (two-phase).", _TWO_PHASE
    )
    order: str = _choice("priority|random", "Re-routing order (two-phase).", _TWO_PHASE)
    rerouter: str = _choice("labels|milp", "Re-router (two-phase).", _TWO_PHASE)
    formulation: str = _choice("time-expanded|time-slots|controllers", "Model (exact).", _EXACT)
    layers: int | str | None = _option(
        None,
        parsers.layer_count,
        "N|auto",
        "Layers: 2 in the MILP re-router, and all that a route can need in a layered exact model.",
        _MILP_REROUTER,
        *_LAYERED,
    )
    transitions: str = _choice("soft|hard", "Layer transitions (layered exact models).", *_LAYERED)
    slot_length: float | None = _option(
        None, duration, "T", "Slot length (time-slots): one tick, or else horizon / 50.", _SLOTS
    )
    prune: bool = _option(False, flag, None, "Prune the network first (exact).", _EXACT)
    warm_start: bool = _option(True, flag, None, "Start from a search plan (exact).", _EXACT)
    own: OwnMethod | None = None  # no option: it is there if `method` is not built in

    @property
    def seconds(self) -> float:
        """The effective time limit."""
        if self.time_limit is not None:
            return self.time_limit
        if self.applies("solver"):
            return 300.0
        return 10.0 if self.iterations is None else 3600.0

    @property
    def targets(self) -> dict[str, float]:
        """The most lateness, under the names of a simulation's row."""
        return {name: share for name in ("late_days", "late_stops") if (share := vars(self)[name])}

    @property
    def disturbances(self) -> Disturbances | None:
        """What plans are simulated under, if they are."""
        given = any(vars(self)[name] is not None for name in Disturbances._fields)
        return disturbances_of(vars(self)) if given or self.targets else None

    def applies(self, name: str) -> bool:
        scopes = SPECS[name].scopes
        return not scopes or any(scope.items() <= vars(self).items() for scope in scopes)

    def settings(self) -> Settings:
        """Every option that applies and has a value."""
        chosen = vars(self) | {"time_limit": self.seconds}
        if self.rerouter == "milp" and self.layers is None:
            chosen["layers"] = 2
        if self.strategy == "auto":  # so that results from before the option count as the same run
            del chosen["strategy"]
        del chosen["own"]
        own = self.own
        named = {f"{own.name}.{k}": v for k, v in own.parameters.items()} if own else {}
        return {k: v for k, v in chosen.items() if v is not None and self.applies(k)} | named

    def overrides(self) -> Settings:
        """The given options that change the instance, as JSON would hold them."""
        given = {k: v for k, v in self.settings().items() if k in INSTANCE_OPTIONS}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in given.items()}


SPECS: dict[str, Spec] = {f.name: f.metadata["spec"] for f in fields(Options) if f.metadata}
# Each is an optional field of `VehicleType`, followed by a kind.
DISTANCES = "range_av", "range_hdv", "recharge_av", "recharge_hdv"
VEHICLE_RULES = "min_paid_av", "min_paid_hdv", "max_duration_av", "max_duration_hdv", *DISTANCES
INSTANCE_OPTIONS = (
    *("divisions", "eta1", "eta2", "time_factor", "fleet_av", "fleet_hdv"),
    *("budget", "budget_factor", "min_budget", "horizon", "horizon_factor"),
    *("service_time", "handover", "waiting", "margin"),
    *("capacity_av", "time_cost_av", "time_cost_hdv", "roster", "unserved_cost", "reload_time"),
    *("fixed_cost_av", "fixed_cost_hdv", *VEHICLE_RULES),
)
_AV_OPTIONS = (
    *("eta1", "eta2", "time_factor", "budget", "budget_factor", "min_budget", "handover"),
    "roster",
    *(name for name in INSTANCE_OPTIONS if name.endswith("_av") and name != "fleet_av"),
)
_RIVALS = (("budget", "budget_factor"), ("budget", "min_budget"), ("horizon", "horizon_factor"))


def parse_option(name: str, value: Any) -> Any:
    if name not in SPECS:
        raise InputError(f"unknown option {name!r}{suggest(name, SPECS)}")
    try:
        return SPECS[name].parse(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def override(base: Settings, top: Settings) -> Settings:
    """`top` over `base`. A budget or horizon in `top` also replaces its rival form in `base`."""
    beaten = {b for pair in _RIVALS for a, b in (pair, pair[::-1]) if a in top}
    return {name: value for name, value in base.items() if name not in beaten} | top


def parse_options(given: Mapping[str, Any]) -> tuple[Options, Settings]:
    """With an own method, the names that are no options are its parameters."""
    method = parse_option("method", "search" if given.get("method") is None else given["method"])
    own, rest = None, {name: value for name, value in given.items() if name != "method"}
    if isinstance(method, OwnMethod):
        prefix = f"{method.name}."
        names = [k for k in rest if k.startswith(prefix) or (k not in SPECS and method.takes(k))]
        own = method.with_parameters({name.removeprefix(prefix): rest.pop(name) for name in names})
    parsed = {k: parse_option(k, v) for k, v in rest.items() if v is not None or k not in SPECS}
    return Options(method=own.name if own else method, own=own, **parsed), parsed


def make_options(given: Mapping[str, Any]) -> Options:
    """Validates options. One that cannot apply is an error."""
    options, parsed = parse_options(given)
    for a, b in _RIVALS:
        if a in parsed and b in parsed:
            raise InputError(f"give either {a} or {b}, not both")
    for name in parsed:
        if not options.applies(name):
            raise InputError(not_applicable(name))
    disturbances_of(parsed)
    if options.targets and options.strategy == "timed":
        raise InputError("strategy timed cannot keep a target on lateness; give auto or priced")
    if options.layers == "auto" and not options.applies("formulation"):
        raise InputError("layers auto applies only with method exact; give a number")
    return options


def hdvs_alone(options: Options, vehicles: int) -> Options:
    """The same effort and rules, for a fleet of so many HDVs and no AVs."""
    unset: Settings = dict.fromkeys(_AV_OPTIONS)
    return replace(options, fleet_av=0, fleet_hdv=vehicles, bound=False, **unset)


def not_applicable(name: str) -> str:
    scopes = (" and ".join(f"{k} {v}" for k, v in scope.items()) for scope in SPECS[name].scopes)
    return f"{name} applies only with {', or with '.join(scopes)}"


def require_solver(name: str) -> None:
    if name == "gurobi" and find_spec("gurobipy") is None:
        raise InputError("solver gurobi needs the gurobi extra: pip install gurobipy")
