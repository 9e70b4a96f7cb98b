"""The result of a solve, exactly as it is stored."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from vrpsa_cli.problem.instance import Id, Vehicle

Number = Annotated[float, Meta(ge=-1e100, le=1e100)]  # the bounds shut out NaN and infinity
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


def tidy(value: float) -> float:
    """Drops the last digits, which are floating-point noise."""
    return float(f"{value:.13g}")


class Reload(Struct, frozen=True):
    after: int  # how many of the route's customers
    start: Number


class Route(Struct, frozen=True, omit_defaults=True):
    vehicle: Vehicle
    customers: list[Id]
    nodes: list[Id]
    times: list[Number]  # of arrival at each node; the first is the start of the route
    leaves: list[Number] | None = None  # of leaving each node; by default `times`
    starts: list[Number] | None = None  # of each service
    reloads: list[Reload] = []


class Assignment(Struct, frozen=True):
    """Controller and route count from 1; the stretch is `nodes[first]` to `nodes[last]`."""

    controller: int
    route: int
    start: Number
    end: Number
    first: int
    last: int


class InstanceTag(Struct, frozen=True):
    name: str = ""
    sha256: str = ""


class Result(Struct, frozen=True, kw_only=True):
    format: Literal["vrpsa-result"] = "vrpsa-result"
    version: Literal[1] = 1
    instance: InstanceTag = InstanceTag()
    parameters: dict[str, Any] = {}
    overrides: dict[str, Any] = {}  # the options that changed the instance, as they were given
    status: Status
    reason: str | None = None
    interrupted: bool = False
    failed: bool = False  # in a sweep: the run crashed, hung or was refused
    routing_cost: Number | None = None
    fixed_cost: Number | None = None
    time_cost: Number | None = None  # only if the instance has one
    unserved_cost: Number | None = None  # likewise
    total_cost: Number | None = None
    lower_bound: Number | None = None
    gap: Number | None = None
    reference: dict[str, Number | None] = {}
    ratios: dict[str, Number] = {}
    paper_settings: bool = False
    peak_controllers: int | None = None
    risk: dict[str, Any] | None = None  # only if the plan was simulated
    seconds: Number | None = None
    routes: list[Route] = []
    unserved: list[Id] = []
    controllers: list[Assignment] = []
    stages: list[dict[str, Any]] = []
    history: list[tuple[Number, Number]] = []  # seconds, best total cost
    notes: list[str] = []
    versions: dict[str, str] = {}

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def meets_target(self) -> bool:
        """Whether there is a plan, and it is as punctual as was asked for."""
        return self.has_plan and bool((self.risk or {}).get("met", True))
