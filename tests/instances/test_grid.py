import random

import pytest

from tests.helpers import BENCHMARK, ROOT
from vrpsa_cli import InputError, read_instance
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp
from vrpsa_cli.instances.grid.roads import stratified_grid


@pytest.mark.parametrize("name", BENCHMARK)
def test_benchmark_networks_match_the_table(name):
    row, stored = BENCHMARK[name], read_instance(ROOT / "instances" / f"{name}.json")
    built, _ = stratified_grid(read_vrp(catalogue()[name]).points, (5, 5))
    for net in (built, stored.network):
        sizes = len(net.ids), len(net.tail), net.av_enabled.sum()
        assert sizes == tuple(int(row[key]) for key in ("nodes", "edges", "av_enabled_edges"))
    keys = "paper_hdv_cost", "av_only_cost", "longest_hdv_route", "fleet", "budget"
    assert (*stored.reference, stored.fleet[0], stored.budget) == tuple(
        float(row[key]) for key in keys
    )


def test_divisions_may_differ_and_steps_round_up():
    net, _ = stratified_grid([(0, 0), (10, 10)], (3, 2))
    assert sorted(set(net.xy[:, 0])) == [0, 4, 8, 10, 12]
    assert sorted(set(net.xy[:, 1])) == [0, 5, 10]
    assert net.av_enabled.all()


def test_exact_spacing_puts_decimal_points_on_their_lines():
    net, _ = stratified_grid([(0, 0), (0.3, 0.25), (0.5, 0.5)], (5, 5), "exact")
    assert len(net.ids) == 37 and net.av_enabled.all()


def test_a_box_of_zero_height_is_one_line():
    net, nodes = stratified_grid([(0, 2), (3, 2), (10, 2), (3, 2)], (2, 2))
    assert net.xy[:, 0].tolist() == [0, 3, 5, 10] and nodes == [0, 1, 3, 1]


def test_too_many_edges_are_refused():
    rng = random.Random(1)
    with pytest.raises(InputError, match="limit of 2,000,000"):
        stratified_grid([(rng.random(), rng.random()) for _ in range(2000)], (1, 1))
