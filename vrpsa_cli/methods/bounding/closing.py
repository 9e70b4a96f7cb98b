"""Closes a small gap: lists the routes within it, and finds their cheapest partition."""

import numpy as np

from vrpsa_cli.methods.bounding.node import TreeNode, routes_of
from vrpsa_cli.methods.bounding.partition import MOST_CUSTOMERS, PartitionColumn, Partitioner
from vrpsa_cli.methods.bounding.rows import Routes, joined

MOST_LABELS = 2_000_000
MOST_WORK = 500_000_000  # about two seconds


def can_list(node: TreeNode) -> bool:
    """With a price on controller time, the leg options need not include the cheapest ones."""
    few = node.relaxation.size - 1 <= MOST_CUSTOMERS
    return few and bool(node.arcs) and not node.master.split(node.master.duals).hold


def list_routes(node: TreeNode, ceiling: float) -> tuple[Routes, Partitioner] | None:
    """The cheapest route over each set of customers that a plan below the ceiling can have.

    Returns None if they are too many.
    """
    relaxation, duals = node.relaxation, node.master.split(node.master.duals)
    gap, pricer, parts, reduced = ceiling - node.priced_bound, relaxation.pricer, [], []
    for kind, arcs in node.arcs.items():
        legs = relaxation.legs(kind, 0.0, timed=True, exact=True)
        prices = node.prices(kind, legs, duals, timed=True)
        if (listed := pricer.within(prices, arcs, legs.cost, gap, MOST_LABELS)) is None:
            return None
        parts.append(routes_of(kind, legs, listed[0]))
        reduced.append(listed[1])
    routes = joined(parts)
    columns = PartitionColumn.array(len(routes.kinds))
    columns["cost"], columns["kind"] = routes.costs, routes.kinds
    columns["reduced"] = np.maximum(0.0, np.concatenate(reduced))
    members = routes.visits(relaxation.size)[1:].T > 0
    return routes, Partitioner(columns, members, node.priced_bound, relaxation.instance.fleet)
