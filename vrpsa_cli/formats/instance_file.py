"""The instance file."""

import hashlib
import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta, Struct, field

from vrpsa_cli.errors import MAX_CUSTOMERS, MAX_EDGES, InputError, require_within
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming, write_atomically
from vrpsa_cli.problem.instance import (
    MOST_LOADS,
    VEHICLES,
    BreakRule,
    Customer,
    Instance,
    Interval,
    Load,
    Reference,
    VehicleType,
    amounts,
)
from vrpsa_cli.problem.network import Id, Network
from vrpsa_cli.problem.parsers import clock_text, factor_range
from vrpsa_cli.problem.result import Number
from vrpsa_cli.problem.roster import MAX_SHIFTS, Roster, Shift
from vrpsa_cli.problem.rules import require_sense
from vrpsa_cli.problem.spans import clock_time
from vrpsa_cli.words import counted

STAMP = "references_for"  # a key of `source` that the hash leaves out
PLACES = "street_names"  # another, which has a file of its own beside the instance's
OPEN_END = 1e100  # stands for the end of a window that has none
Positive = Annotated[float, Meta(gt=0, le=1e100)]
Amount = Annotated[float, Meta(ge=0, le=1e100)]
Count = Annotated[int, Meta(ge=0, le=2**31 - 1)]
_LOADS = Meta(min_length=1, max_length=MOST_LOADS)
Demand = Amount | Annotated[tuple[Amount, ...], _LOADS]
Capacity = Positive | Annotated[tuple[Positive, ...], _LOADS]


class _Record(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    pass


class _Node(_Record):
    id: Id
    x: Number | None = None
    y: Number | None = None


class _Edge(_Record):
    origin: Id = field(name="from")
    to: Id
    cost: Positive
    time: Positive
    av_enabled: bool
    time_factor: tuple[Positive, Positive] | None = None
    geometry: list[tuple[Number, Number]] | None = None
    av_closed: bool | None = False
    length: Positive | None = None


class _Customer(_Record):
    id: Id
    node: Id
    demand: Demand
    service_time: Amount | None = None
    window: tuple[Amount, Amount] | None = None
    needs_person: bool | None = False
    note: str | None = ""
    unserved_cost: Amount | None = None
    required: bool | None = False


class _Fleet(_Record):
    av: Count
    hdv: Count


class _Capacities(_Record):
    av: Capacity
    hdv: Capacity


class _Costs(_Record):
    av: Amount
    hdv: Amount


class _Amounts(_Record):
    """By kind, where a missing one has no such rule."""

    av: Amount | None = None
    hdv: Amount | None = None


class _Limits(_Record):
    av: Positive | None = None
    hdv: Positive | None = None


class _Break(_Record):
    after: Positive
    length: Positive


class _CostFactor(_Record):
    av_enabled: Positive
    ordinary: Positive


class _Reference(_Record):
    hdv_cost: Amount | None = None
    av_cost: Amount | None = None
    longest_hdv_route: Amount | None = None


class _File(_Record, kw_only=True):
    format: str
    version: Literal[1]
    name: str
    source: dict[str, Any] | str | None = None
    depot: Id
    capacity: Capacity | _Capacities
    fleet: _Fleet
    fixed_cost: _Costs
    time_cost: _Costs | None = None
    min_paid: _Amounts | None = None
    max_duration: _Limits | None = None
    range: _Limits | None = None
    recharge: _Amounts | None = None
    break_: _Break | None = field(default=None, name="break")
    unserved_cost: Amount | None = None
    av_cost_factor: _CostFactor
    horizon: Positive
    budget: Count
    roster: list[tuple[Amount, Amount, Count]] | None = None
    time_factor: tuple[Positive, Positive] | None = None
    waiting: bool | None = None
    handover: Amount | None = None
    reload_time: Amount | None = None
    day_start: str | None = None
    reference: _Reference | None = None
    geographic: bool | None = None
    customers: list[_Customer]
    nodes: list[_Node]
    edges: list[_Edge]


_BY_KIND = "min_paid", "max_duration", "range", "recharge"  # the optional fields of `VehicleType`
_KEYS = {key for record in _Record.__subclasses__() for key in record.__struct_encode_fields__}


def read_instance_file(path: Path) -> Instance:
    with naming(path):
        instance = decode_instance(json_file.read_json(path))
    if not (beside := names_beside(path)).is_file():
        return instance
    with naming(beside):
        try:
            names = msgspec.convert(json_file.read_json(beside), dict[str, list[Id]])
        except msgspec.ValidationError as error:
            raise InputError(f"expected the nodes of each street: {error}") from None
    return replace(instance, source=instance.source | {PLACES: names})


def write_instance_file(path: Path, instance: Instance) -> None:
    write_atomically(path, encode_instance(instance))
    if names := instance.source.get(PLACES):
        write_atomically(names_beside(path), json_file.dump(names))


def names_beside(path: Path) -> Path:
    return path.with_suffix(".streets")


def decode_instance(document: Any) -> Instance:
    file = json_file.convert(document, "vrpsa-instance", _File, _KEYS)
    require_within(len(file.customers), MAX_CUSTOMERS, "customers")
    require_within(len(file.edges), MAX_EDGES, "edges")
    index = _positions([node.id for node in file.nodes], "nodes[{}].id")
    _positions([customer.id for customer in file.customers], "customers[{}].id")
    with naming("day_start"):
        day_start = None if file.day_start is None else clock_time(file.day_start)
    instance = Instance(
        name=file.name,
        network=_network(file, index),
        depot=_look_up(index, [file.depot], "depot")[0],
        customers=_customers(file, index),
        vehicle_types=_vehicle_types(file),
        av_cost_factor=(file.av_cost_factor.av_enabled, file.av_cost_factor.ordinary),
        horizon=file.horizon,
        budget=file.budget,
        time_factor=_factors(file.time_factor or (1, 1), "time_factor"),
        reference=Reference(*msgspec.structs.astuple(file.reference or _Reference())),
        source={"credit": file.source} if isinstance(file.source, str) else file.source or {},
        waiting=bool(file.waiting),
        handover=file.handover or 0.0,
        day_start=day_start,
        reload_time=file.reload_time,
        unserved_cost=file.unserved_cost,
        roster=None if file.roster is None else _roster(file.roster),
        break_rule=BreakRule(file.break_.after, file.break_.length) if file.break_ else None,
    )
    require_sense(instance)
    return instance


def _roster(rows: list[tuple[float, float, int]]) -> Roster:
    require_within(len(rows), MAX_SHIFTS, "shifts")
    for at, (start, end, _) in enumerate(rows):
        if end <= start:
            raise InputError(f"roster[{at}]: it ends at {end:g}, not after it starts at {start:g}")
    return tuple(Shift(*row) for row in rows)


def _vehicle_types(file: _File) -> tuple[VehicleType, ...]:
    capacities = list(map(_load, _by_kind(file.capacity)))
    loads, others = (len(amounts(capacity)) for capacity in capacities)
    if loads != others:
        raise InputError(f"capacity: av has {counted(loads, 'load')}, but hdv has {others}")
    for at, customer in enumerate(file.customers):
        if (own := len(amounts(customer.demand))) != loads:
            cause = f"it has {counted(own, 'load')}, but the capacity has {loads}"
            raise InputError(f"customers[{at}].demand: {cause}")
    costs = file.fixed_cost, file.time_cost or 0.0
    plain = map(VehicleType, _by_kind(file.fleet), capacities, *map(_by_kind, costs))
    rules = {name: _by_kind(given) for name in _BY_KIND if (given := getattr(file, name))}
    return tuple(
        vehicle._replace(
            **{name: own[kind] for name, own in rules.items() if own[kind] is not None}
        )
        for kind, vehicle in enumerate(plain)
    )


def _load(given: Load) -> Load:
    """A list of one is that number."""
    return given if len(amounts(given)) > 1 else amounts(given)[0]


def _by_kind(value: Struct | Load) -> tuple[Any, ...]:
    return msgspec.structs.astuple(value) if isinstance(value, Struct) else (value, value)


def _customers(file: _File, index: dict[Id, int]) -> tuple[Customer, ...]:
    homes = _look_up(index, [customer.node for customer in file.customers], "customers[{}].node")
    for at, customer in enumerate(file.customers):
        if customer.window and customer.window[1] < customer.window[0]:
            span = "it ends at {1:g}, before it starts at {0:g}".format(*customer.window)
            raise InputError(f"customers[{at}].window: {span}")
        if customer.required and customer.unserved_cost is not None:
            raise InputError(f"customers[{at}]: it is required, so it can have no unserved_cost")
    return tuple(
        Customer(
            c.id,
            home,
            _load(c.demand),
            c.service_time,
            _with_end(c.window, math.inf),
            bool(c.needs_person),
            c.note or "",
            c.unserved_cost,
            bool(c.required),
        )
        for c, home in zip(file.customers, homes)
    )


def _with_end(window: Interval | None, open_end: float) -> Interval | None:
    return (window[0], open_end) if window and window[1] >= OPEN_END else window


def _network(file: _File, index: dict[Id, int]) -> Network:
    edges = file.edges
    tail = _look_up(index, [edge.origin for edge in edges], "edges[{}].from")
    head = _look_up(index, [edge.to for edge in edges], "edges[{}].to")
    _positions([(edge.origin, edge.to) for edge in edges], "edges[{}]")
    if both := [at for at, edge in enumerate(edges) if edge.av_closed and edge.av_enabled]:
        raise InputError(f"edges[{both[0]}]: an edge cannot be both av_closed and av_enabled")
    lengths = np.array([edge.length or edge.cost for edge in edges], dtype=np.float64)
    return Network(
        ids=list(index),
        xy=np.array([(node.x, node.y) for node in file.nodes], dtype=np.float64).reshape(-1, 2),
        tail=np.array(tail, dtype=np.int64),
        head=np.array(head, dtype=np.int64),
        cost=np.array([edge.cost for edge in edges], dtype=np.float64),
        time=np.array([edge.time for edge in edges], dtype=np.float64),
        av_enabled=np.array([edge.av_enabled for edge in edges], dtype=bool),
        time_factor={
            at: _factors(edge.time_factor, f"edges[{at}].time_factor")
            for at, edge in enumerate(edges)
            if edge.time_factor
        },
        geometry={at: edge.geometry for at, edge in enumerate(edges) if edge.geometry},
        geographic=bool(file.geographic),
        av_closed=frozenset(at for at, edge in enumerate(edges) if edge.av_closed),
        length=lengths if any(edge.length for edge in edges) else None,
    )


def _factors(pair: tuple[float, float], place: str) -> tuple[float, float]:
    with naming(place):
        return factor_range(pair)


def _positions(keys: list[Any], place: str) -> dict[Any, int]:
    index: dict[Any, int] = {}
    for at, key in enumerate(keys):
        if (first := index.setdefault(key, at)) != at:
            raise InputError(f"{place.format(at)}: {key!r} is a duplicate of {place.format(first)}")
    return index


def _look_up(index: dict[Id, int], nodes: list[Id], place: str) -> list[int]:
    try:
        return [index[node] for node in nodes]
    except KeyError as error:
        node = error.args[0]
        raise InputError(f"{place.format(nodes.index(node))}: unknown node {node!r}") from None


def encode_instance(instance: Instance) -> bytes:
    net, ids = instance.network, instance.network.ids
    capacities = [vehicle.capacity for vehicle in instance.vehicle_types]
    file = _File(
        format="vrpsa-instance",
        version=1,
        name=instance.name,
        source={key: value for key, value in instance.source.items() if key != PLACES} or None,
        depot=ids[instance.depot],
        capacity=_Capacities(*capacities) if len(set(capacities)) > 1 else capacities[0],
        fleet=_Fleet(*instance.fleet),
        fixed_cost=_Costs(*instance.fixed_cost),
        time_cost=_Costs(*instance.time_cost) if any(instance.time_cost) else None,
        break_=_Break(*instance.break_rule) if instance.break_rule else None,
        unserved_cost=instance.unserved_cost,
        av_cost_factor=_CostFactor(*instance.av_cost_factor),
        horizon=instance.horizon,
        budget=instance.budget,
        roster=None if instance.roster is None else [(a, b, n) for a, b, n in instance.roster],
        time_factor=None if instance.time_factor == (1, 1) else instance.time_factor,
        waiting=instance.waiting or None,
        handover=instance.handover or None,
        reload_time=instance.reload_time,
        day_start=None if instance.day_start is None else clock_text(instance.day_start),
        reference=None if instance.reference == Reference() else _Reference(*instance.reference),
        geographic=net.geographic or None,
        customers=[
            _Customer(
                c.id,
                ids[c.node],
                c.demand,
                c.service_time,
                _with_end(c.window, OPEN_END),
                c.needs_person,
                c.note,
                c.unserved_cost,
                c.required,
            )
            for c in instance.customers
        ],
        nodes=[
            _Node(node, *(None if value != value else value for value in xy))
            for node, xy in zip(ids, net.xy.tolist())
        ],
        edges=_edges(net),
    )
    fields = dict(zip(file.__struct_encode_fields__, msgspec.structs.astuple(file)))
    for name in _BY_KIND:
        values = zip(VEHICLES, (getattr(vehicle, name) for vehicle in instance.vehicle_types))
        fields[name] = {k: v for k, v in values if v != VehicleType._field_defaults[name]} or None
    return json_file.dump({key: value for key, value in fields.items() if value is not None})


def _edges(net: Network) -> list[_Edge]:
    tails, heads = ([net.ids[node] for node in end.tolist()] for end in (net.tail, net.head))
    rows = zip(tails, heads, net.cost.tolist(), net.time.tolist(), net.av_enabled.tolist())
    lengths = [None] * len(net.tail) if net.length is None else net.length.tolist()
    return [
        _Edge(*row, net.time_factor.get(at), net.geometry.get(at), at in net.av_closed, lengths[at])
        for at, row in enumerate(rows)
    ]


def digest(instance: Instance) -> str:
    """The SHA-256 of the instance as vrpsa writes it, so layout and encoding do not matter."""
    source = {key: value for key, value in instance.source.items() if key != STAMP}
    return hashlib.sha256(encode_instance(replace(instance, source=source))).hexdigest()
