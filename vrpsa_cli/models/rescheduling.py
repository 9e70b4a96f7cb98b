"""Re-scheduling (Section 6.1): new times for AV routes, on the same roads, within the budget."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from vrpsa_cli.models.budget import HoldVariables, controllers
from vrpsa_cli.models.walk import Block, add_rows, chosen
from vrpsa_cli.problem.instance import AV, Instance
from vrpsa_cli.problem.plan import Plan, TimedRoute, holds, nonstop_route, stretches
from vrpsa_cli.problem.ticks import time_unit, whole_ticks


@dataclass(frozen=True)
class Pairwise:
    """The paper's model, with the flexible travel times of Appendix B."""

    instance: Instance
    routes: Plan

    @property
    def unit(self) -> float:
        return time_unit(self.instance.horizon)

    def nonzeros(self) -> int:
        count = sum(len(holds(self.instance, route)) for route in self.routes)
        return count**2 // 2 * (6 + 4 * self.instance.controllers.peak)

    def build(self) -> Block:
        instance, model = self.instance, pyo.ConcreteModel()
        runs = [stretches(instance, route) for route in self.routes]
        keys = [(m, at) for m, run in enumerate(runs) for at in range(len(run))]
        horizon = instance.horizon / self.unit
        model.enter = pyo.Var(keys, bounds=(0, horizon))
        model.leave = pyo.Var(keys, bounds=(0, horizon))
        self.durations(model, runs)
        self.no_gaps(model)
        held = [
            HoldVariables(m, model.enter[m, at], model.leave[m, at], 1)
            for m, at in keys
            if runs[m][at][2]
        ]
        controllers(model, held, instance.controllers.peak, horizon)
        model.objective, model.has_times = pyo.Objective(expr=0), True
        return model

    def durations(self, model: Block, runs: list[list[tuple[int, int, bool]]]) -> None:
        """frp1:c10 and c11: a sub-route takes between its least and its most time."""
        rows = []
        for m, at in model.enter:
            edges = self.routes[m].edges[slice(*runs[m][at][:2])]
            low, high = (self.instance.road_time[AV][:, edges].sum(axis=1) / self.unit).tolist()
            rows.append((low, model.leave[m, at] - model.enter[m, at], high))
        add_rows(model, "durations", rows)

    def no_gaps(self, model: Block) -> None:
        """frp1:c8 and c9, repaired: a sub-route starts when the one before it ends."""
        rows = (model.enter[m, at] == model.leave[m, at - 1] for m, at in model.enter if at)
        add_rows(model, "no_gaps", rows)

    def decode(self, model: Block) -> Plan:
        plan = []
        for m, route in enumerate(self.routes):
            times = route.times.copy()
            for at, (first, last, _) in enumerate(stretches(self.instance, route)):
                start, end = (
                    model.enter[m, at].value * self.unit,
                    model.leave[m, at].value * self.unit,
                )
                low, high = self.instance.road_time[AV][:, route.edges[first:last]]
                share = np.clip((end - start - low.sum()) / ((high - low).sum() or 1), 0, 1)
                times[first : last + 1] = start + np.cumsum([0, *(low + share * (high - low))])
            plan.append(nonstop_route(self.instance, AV, route.stops, route.edges, times))
        return plan


@dataclass(frozen=True)
class TimeIndexed:
    """A binary per route and departure, and a row per tick. Each route keeps its speeds."""

    instance: Instance
    routes: Plan  # valid ones, which may only be delayed
    tick: float

    def _departures(self, route: TimedRoute) -> range:
        rooms = self.instance.latest[route.stops] - route.starts
        room = min(self.instance.horizon - route.leaves[-1], rooms.min())
        return range(max(0, whole_ticks(room, self.tick)) + 1)

    def _held_ticks(self, route: TimedRoute) -> list[int]:
        ends = np.rint(np.array(holds(self.instance, route)) / self.tick).astype(int).tolist()
        return [tick for start, end in ends for tick in range(start, end)]

    def nonzeros(self) -> int:
        return sum(len(self._departures(t)) * (1 + len(self._held_ticks(t))) for t in self.routes)

    def build(self) -> Block:
        model = pyo.ConcreteModel()
        keys = [
            (m, time) for m, route in enumerate(self.routes) for time in self._departures(route)
        ]
        model.leaves = pyo.Var(keys, domain=pyo.Binary)
        self.leave_once(model)
        self.tick_budget(model)
        model.objective = pyo.Objective(expr=0)
        return model

    def leave_once(self, model: Block) -> None:
        rows = (
            sum(model.leaves[m, time] for time in self._departures(route)) == 1
            for m, route in enumerate(self.routes)
        )
        add_rows(model, "leave_once", rows)

    def tick_budget(self, model: Block) -> None:
        held, holding = [self._held_ticks(route) for route in self.routes], defaultdict(list)
        for (m, time), variable in model.leaves.items():
            for tick in held[m]:
                holding[time + tick].append(variable)
        rows = (
            pyo.quicksum(variables) <= self.instance.controllers.peak
            for variables in holding.values()
        )
        add_rows(model, "tick_budget", rows)

    def decode(self, model: Block) -> Plan:
        leaves = {m: time for (m, time), variable in model.leaves.items() if chosen(variable)}
        return [route.shifted(leaves[m] * self.tick) for m, route in enumerate(self.routes)]
