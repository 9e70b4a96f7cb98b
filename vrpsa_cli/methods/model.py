"""An exact model as an object, which a researcher can change, write and solve."""

import math
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective, parameters, with_margin
from vrpsa_cli.instances.doubts import options_for
from vrpsa_cli.methods import exact, registry, screening
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.solve import result_of
from vrpsa_cli.models.layered import Layered
from vrpsa_cli.models.layers import SINK, SOURCE, Vertex
from vrpsa_cli.models.walk import Block, Walk
from vrpsa_cli.problem.instance import VEHICLES, Instance
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, require_solver
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.problem.ticks import time_unit
from vrpsa_cli.routing.warm_up import prepare_timing
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.processes import ChildError

MODEL_OPTIONS = "formulation", "layers", "transitions", "slot_length", "prune"
Variables = dict[tuple[Any, ...], Any]  # each key begins with a vehicle, such as "av", 0


class Model:
    """`pyomo` is the model itself. The dictionaries find its variables by the instance's ids."""

    def __init__(self, given: Instance, chosen: Mapping[str, Any]) -> None:
        for name, value in chosen.items():
            if value is not None and name not in (*INSTANCE_OPTIONS, *MODEL_OPTIONS):
                raise InputError(f"build_model has no option {name!r}")
        self._given, self._chosen = given, {**chosen, "method": "exact", "warm_start": False}
        options = options_for(given, self._chosen)
        if options.layers == "auto":
            raise InputError("layers auto builds several models; give a number")
        registry.require_size(given, options)
        self._stated = effective(given, options)
        self._instance = instance = with_margin(self._stated, options.margin)
        registry.require_rules(instance, options)
        screening.require_model(instance, given.name)
        prepare_timing()
        self._run = Run(instance, options, Clock(math.inf))
        self._formulation = exact.formulate(self._run, self._run.clock)
        exact.require_small(self._run, self._formulation)
        self.pyomo: Block = self._formulation.build()
        self.cost = self.pyomo.objective.expr
        self.dispatched = {vehicle: block.dispatched for vehicle, block, _ in self._vehicles()}
        self.serves: Variables = {}
        for vehicle, block, _ in self._vehicles():
            for stop, customer in enumerate(instance.customers, 1):
                self.serves[*vehicle, customer.id] = block.serves[stop]
            if hasattr(block, "order_vehicles"):  # a user's rule may tell like vehicles apart
                block.order_vehicles.deactivate()

    @cached_property
    def drives(self) -> Variables:
        """How often a vehicle drives each road that it can use."""
        net, drives = self._instance.network, Variables()
        for vehicle, block, walk in self._vehicles():
            for at, arc in walk.roads:
                key = *vehicle, net.ids[net.tail[arc.edge]], net.ids[net.head[arc.edge]]
                drives[key] = drives.get(key, 0) + block.x[at]
        return drives

    @cached_property
    def flow(self) -> Variables:
        """The binary of each arc, from one vertex to another."""
        return {
            (*vehicle, self._name(arc.tail), self._name(arc.head)): block.x[at]
            for vehicle, block, walk in self._vehicles()
            for at, arc in enumerate(walk.arcs)
        }

    @cached_property
    def time(self) -> Variables:
        """When a vehicle is at each vertex of a layered model."""
        if not isinstance(self._formulation, Layered):
            raise InputError("time-expanded has no variables for time: it is a part of each vertex")
        unit = time_unit(self._instance.horizon)
        return {
            (*vehicle, self._name(vertex)): unit * block.t[vertex]
            for vehicle, block, walk in self._vehicles()
            for vertex in walk.vertices
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as it now stands to an `.lp` or `.mps` file."""
        if Path(path).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"{path}: expected a name that ends in .lp or .mps")
        try:
            exact.write_model(self._run, lambda: self.pyomo, Path(path))
        except ChildError as error:
            raise InputError(f"the model cannot be written: {error.cause}") from None

    def solve(self, solver: str = "highs", time_limit: float = 300, threads: int = 1) -> Result:
        """A checked result, without any proof. The variables then hold the solver's values."""
        effort = {"solver": solver, "time_limit": time_limit, "threads": threads}
        options = options_for(self._given, self._chosen | effort, warn=lambda _: None)
        require_solver(options.solver)
        run = Run(self._instance, options, Clock(options.seconds))
        with run.clock.catching_interrupts():
            try:
                outcome = exact.solve_stage(run, self._formulation, lambda: self.pyomo, run.clock)
            except ChildError as error:
                raise InputError(f"the model cannot be solved: {error.cause}") from None
        for at, variable in enumerate(self.pyomo.component_data_objects(pyo.Var)):
            if not variable.fixed:
                value = outcome.values[at] if outcome.values else None
                variable.set_value(value, skip_validation=True)
        run.offer(outcome.solution, retime=False)
        if outcome.status == "infeasible":
            run.reason = "the model has no solution, which proves nothing about the instance"
        elif outcome.solution is not None and run.plan is None:
            run.reason = "the model's solution is no valid plan"
        tag = InstanceTag(self._given.name, digest(self._given))
        return result_of(run, tag, parameters(self._stated, options) | {"method": "model"})

    def _vehicles(self) -> Iterator[tuple[tuple[str, int], Block, Walk]]:
        kinds = self._formulation.kinds
        for at, walk in enumerate(self.pyomo.walks):
            number = at - kinds.index(walk.kind)
            yield (VEHICLES[walk.kind], number), self.pyomo.vehicle[at], walk

    def _name(self, vertex: Vertex) -> Any:
        """A vertex is a layer, or a time, and a node's id."""
        if vertex in (SOURCE, SINK):
            return "source" if vertex == SOURCE else "sink"
        step = 1 if isinstance(self._formulation, Layered) else self._formulation.tick
        return round(vertex[0] * step, 9), self._instance.network.ids[vertex[1]]
