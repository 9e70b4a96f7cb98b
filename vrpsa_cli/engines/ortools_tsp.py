"""The cheapest single tour that OR-Tools finds."""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from vrpsa_cli.runtime.arrays import Floats
from vrpsa_cli.runtime.clock import Clock


def shortest_tour(cost: Floats, stops: list[int], clock: Clock) -> list[int]:
    """An order of `stops` that is no dearer than the given one. It takes at most a second."""
    nodes = [0, *stops]
    matrix = cost[np.ix_(nodes, nodes)]
    if len(stops) < 2 or not matrix.any() or clock.expired:
        return stops
    manager = pywrapcp.RoutingIndexManager(len(nodes), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    whole = np.rint(matrix * (1e9 / matrix.max())).astype(np.int64).tolist()
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(whole))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.time_limit.FromMilliseconds(max(1, int(1000 * min(1.0, clock.left))))
    if (solution := model.SolveWithParameters(settings)) is None:
        return stops
    order, index = [], solution.Value(model.NextVar(model.Start(0)))
    while not model.IsEnd(index):
        order.append(nodes[manager.IndexToNode(index)])
        index = solution.Value(model.NextVar(index))
    return min(stops, order, key=lambda tour: float(cost[[0, *tour], [*tour, 0]].sum()))
