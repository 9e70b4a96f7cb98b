import networkx as nx
import numpy as np
import pytest

from tests.helpers import new_run, random_instance, two_way
from vrpsa_cli.models.pruning import prune
from vrpsa_cli.problem.instance import AV, KINDS
from vrpsa_cli.problem.ticks import common_tick


@pytest.mark.parametrize("seed", range(10))
def test_tables_agree_with_networkx(seed):
    instance = random_instance(seed, nodes=15, customers=5, real=True)
    tables, net = new_run(instance).tables, instance.network
    for kind in KINDS:
        for matrix, weights in (
            (tables.cost, instance.road_cost),
            (tables.fastest, instance.road_time[:, 0]),
        ):
            graph = nx.empty_graph(15, nx.DiGraph)
            usable = instance.can_drive[kind]
            graph.add_weighted_edges_from(
                zip(net.tail[usable], net.head[usable], weights[kind, usable])
            )
            expected = nx.floyd_warshall_numpy(graph)[np.ix_(instance.stops, instance.stops)]
            assert matrix[kind] == pytest.approx(expected)


def test_pruning_keeps_cheap_paths_free_paths_and_the_enabled_roads_that_they_touch():
    needed = [(0, 1, 1, False), (0, 2, 5, True), (2, 1, 5, True), (2, 3, 1, True)]
    run = new_run(two_way([*needed, (1, 4, 1, False), (4, 5, 1, True)], [1]))
    assert prune(run.router, [1], [AV], run.clock).tolist() == [True] * 8 + [False] * 4


@pytest.mark.parametrize(
    ("times", "tick"),
    [([4, 6], 2), ([0.75, 1.25, 3], 0.25), ([0.013 * 2, 0.013 * 7], 0.013), ([1, 2**0.5], None)],
)
def test_common_tick(times, tick):
    assert common_tick(np.array(times), 10, 10_000) == pytest.approx(tick)
