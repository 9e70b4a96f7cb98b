"""What ties the vehicles' walks together in every full model."""

import math

import pyomo.environ as pyo

from vrpsa_cli.models.walk import Block, TimeAt, Walk, add_rows, add_walk, chosen, decode_walk
from vrpsa_cli.problem.instance import KINDS, RANGE_TOLERANCE, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, Tour


def vehicle_kinds(instance: Instance) -> list[int]:
    """The kind of each vehicle that a model needs."""
    return [k for k in KINDS for _ in range(min(instance.fleet[k], len(instance.customers)))]


def fleet_model(walks: list[Walk]) -> Block:
    """A model with the block `vehicle[m]` for each walk."""
    model = pyo.ConcreteModel()
    model.walks = walks
    model.vehicle = pyo.Block(range(len(walks)))
    for at, walk in enumerate(walks):
        add_walk(model.vehicle[at], walk)
    serve_once(model, walks)
    capacity(model, walks)
    keep_range(model, walks)
    order_vehicles(model, walks)
    total_cost(model, walks)
    return model


def serve_once(model: Block, walks: list[Walk]) -> None:
    """c3: each customer has one vehicle, or at most one if it may be left out."""
    counts = {s: sum(b.serves[s] for b in model.vehicle.values()) for s in walks[0].stops}
    optional = walks[0].instance.prices < math.inf
    rows = (count <= 1 if optional[stop] else count == 1 for stop, count in counts.items())
    add_rows(model, "serve_once", rows)


def capacity(model: Block, walks: list[Walk]) -> None:
    """c:capacity, as shares of the capacity; and only an able, dispatched vehicle serves."""
    instance, stops = walks[0].instance, walks[0].stops
    for block, walk in zip(model.vehicle.values(), walks):
        shares = (instance.loads / instance.capacities[walk.kind]).T.tolist()  # [load][stop]
        loads = (sum(own[stop] * block.serves[stop] for stop in stops) for own in shares)
        add_rows(block, "capacity", (load <= block.dispatched for load in loads))
        able = instance.can_serve[walk.kind].astype(int).tolist()
        add_rows(block, "on_duty", (block.serves[s] <= able[s] * block.dispatched for s in stops))


def keep_range(model: Block, walks: list[Walk]) -> None:
    """The roads of a walk, as shares of the range."""
    for block, walk in zip(model.vehicle.values(), walks):
        if (most := walk.instance.vehicle_types[walk.kind].range) < math.inf:
            shares = (walk.instance.network.lengths / most).tolist()
            used = pyo.quicksum(shares[arc.edge] * block.x[at] for at, arc in walk.roads)
            add_rows(block, "keep_range", [used <= (1 + RANGE_TOLERANCE) * block.dispatched])


def keep_apart(model: Block, overloads: list[Tour]) -> None:
    """No vehicle serves a set that overloads its kind by less than the solver's tolerance."""
    for block, walk in zip(model.vehicle.values(), model.walks):
        heavy = [tour.stops for tour in overloads if tour.kind == walk.kind]
        rows = (sum(block.serves[stop] for stop in stops) <= len(stops) - 1 for stops in heavy)
        add_rows(block, "keep_apart", rows)


def order_vehicles(model: Block, walks: list[Walk]) -> None:
    """Breaks symmetry: vehicles of one kind are sorted by their lowest customer."""
    for at in range(1, len(walks)):
        if walks[at].kind == walks[at - 1].kind:
            earlier, later, stops = model.vehicle[at - 1], model.vehicle[at], walks[at].stops
            rows = (
                later.serves[stop] <= sum(earlier.serves[lower] for lower in stops[:count])
                for count, stop in enumerate(stops)
            )
            add_rows(later, "order_vehicles", rows)


def total_cost(model: Block, walks: list[Walk]) -> None:
    """eq:rc over the expanded graph for both kinds, plus eq:fc and the unserved cost."""
    instance, blocks = walks[0].instance, list(model.vehicle.values())
    cost = sum(b.cost + instance.fixed_cost[w.kind] * b.dispatched for b, w in zip(blocks, walks))
    for stop in walks[0].stops:
        if 0 < (price := float(instance.prices[stop])) < math.inf:
            cost += price * (1 - sum(block.serves[stop] for block in blocks))
    model.objective = pyo.Objective(expr=cost)


def busy_vehicles(model: Block, walks: list[Walk]) -> list[tuple[Block, Walk]]:
    pairs = zip(model.vehicle.values(), walks)
    return [(block, walk) for block, walk in pairs if any(map(chosen, block.serves.values()))]


def decode_fleet(model: Block, walks: list[Walk], time_at: TimeAt) -> Plan:
    return [decode_walk(block, walk, time_at) for block, walk in busy_vehicles(model, walks)]


def seat(plan: Plan, walks: list[Walk]) -> list[TimedRoute | None]:
    """The route of each vehicle, in the order that `order_vehicles` demands."""
    ordered = sorted(plan, key=lambda route: min(route.stops))
    queues = [iter([route for route in ordered if route.kind == kind]) for kind in KINDS]
    return [next(queues[walk.kind], None) for walk in walks]
