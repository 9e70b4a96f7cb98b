"""What a researcher's method is told about the instance."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from vrpsa_cli.formats.instance_file import encode_instance
from vrpsa_cli.methods.evaluator import Evaluator
from vrpsa_cli.problem.instance import VEHICLES
from vrpsa_cli.runtime.arrays import Floats

if TYPE_CHECKING:
    from networkx import DiGraph


class Problem:
    """The instance with all options applied. Everything in it is a copy, which may be changed.

    In the arrays, row and column 0 are the depot, and `i` is `customers[i - 1]`. An entry is for
    the cheapest path, and infinite if there is none. The arrays are computed when first used.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, instance = evaluator, evaluator.instance
        self.customers = [customer.id for customer in instance.customers]
        self.demands = [customer.demand for customer in instance.customers]
        self.fleet = dict(zip(VEHICLES, instance.fleet))
        self.capacity = {kind: own.capacity for kind, own in zip(VEHICLES, instance.vehicle_types)}
        self.horizon, self.budget = instance.horizon, instance.budget

    @cached_property
    def cost(self) -> dict[str, Floats]:
        return dict(zip(VEHICLES, self._evaluator.tables.cost.copy()))

    @cached_property
    def time(self) -> dict[str, Floats]:
        return dict(zip(VEHICLES, self._evaluator.tables.time.copy()))

    @cached_property
    def controller_time(self) -> Floats:
        return self._evaluator.tables.hold.copy()

    def to_dict(self) -> dict[str, Any]:
        """The instance in the format of its file."""
        return dict(json.loads(encode_instance(self._evaluator.instance)))

    def graph(self) -> "DiGraph":
        """The roads. Nodes and edges have the keys of the instance file as attributes."""
        from networkx import DiGraph

        document, graph = self.to_dict(), DiGraph()
        graph.add_nodes_from((node.pop("id"), node) for node in document["nodes"])
        graph.add_edges_from((edge.pop("from"), edge.pop("to"), edge) for edge in document["edges"])
        return graph
