"""The result of a solve, exactly as it is stored."""

from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta, Struct, field, json

from vrpsa_cli.problem.instance import Vehicle
from vrpsa_cli.problem.network import Id
from vrpsa_cli.words import counted

Number = Annotated[float, Meta(ge=-1e100, le=1e100)]  # the bounds shut out NaN and infinity
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


def tidy(value: float) -> float:
    """Drops the last digits, which are floating-point noise."""
    return float(f"{value:.13g}")


class Reload(Struct, frozen=True):
    after: int  # how many of the route's customers
    start: Number


class Break(Struct, frozen=True):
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
    break_: Break | None = field(default=None, name="break")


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
    failed: bool = False  # the run crashed, hung or was refused, and has no plan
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

    def to_dict(self) -> dict[str, Any]:
        """The content of its file, where the keys of a rule that is off are left out."""
        document = json.decode(json.encode(self, enc_hook=np.generic.item))
        for key in ("time_cost", "risk"):
            if document[key] is None:
                del document[key]
        if self.unserved_cost is None and not self.unserved:
            del document["unserved_cost"], document["unserved"]
        return dict(document)

    def __repr__(self) -> str:
        lines = [f"Result for {self.instance.name or 'an instance'}: {self.status}"]
        if method := self.parameters.get("method"):
            lines[0] += f" ({method}, {self.seconds or 0:.1f} s)"
        if not self.has_plan or self.total_cost is None:
            return f"{lines[0]}\n  {self.reason}"
        lines.append(f"  total cost {self.total_cost:.9g}")
        if self.lower_bound is not None:
            lines[-1] += f", lower bound {self.lower_bound:.9g}"
        avs = sum(route.vehicle == "av" for route in self.routes)
        parts = [counted(avs, "AV"), counted(len(self.routes) - avs, "HDV")]
        parts += [f"{counted(self.peak_controllers, 'controller')} at the peak"]
        parts += [f"{len(self.unserved)} unserved"] * bool(self.unserved)
        return "\n".join([*lines, f"  {', '.join(parts)}"])

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def meets_target(self) -> bool:
        """Whether there is a plan, and it is as punctual as was asked for."""
        return self.has_plan and bool((self.risk or {}).get("met", True))
