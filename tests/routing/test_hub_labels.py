"""Paths and near customers in large instances."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import (
    new_run,
    random_instance,
    random_town,
)
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.problem.instance import KINDS
from vrpsa_cli.routing.dijkstra import FASTEST
from vrpsa_cli.routing.hub_labels import HubLabels
from vrpsa_cli.routing.links import links
from vrpsa_cli.routing.nearest import nearest_customers


@pytest.mark.parametrize("seed", range(12))
def test_hub_labels_agree_with_dijkstra_at_any_price(seed):
    prepare_priced_search()
    instance = random_instance(seed, nodes=40, customers=15, real=True)
    run = new_run(instance.with_vehicles(available=(9, 9)))
    labels = HubLabels(run.instance, run.clock)
    cache = labels.new_cache(3 * 16)  # so small that links push each other out
    tails, heads = np.divmod(np.arange(16**2), 16)
    for price in (0.0, 1.7):
        labels.set_price(price)
        for kind in KINDS:
            found = links(cache, kind, tails, heads)
            paths = run.router.matrices(kind, (1.0, 0.0, price, 0.0), run.clock)
            exists = np.isfinite(paths.cost).ravel()
            priced = paths.cost.ravel()[exists] + price * paths.hold.ravel()[exists]
            fastest = run.router.matrices(kind, FASTEST, run.clock).time.ravel()
            assert (found["cost"] + price * found["hold"])[exists] == approx(priced)
            assert found["fastest"][exists] == approx(fastest[exists])
            assert (found["cost"][~exists] == cache.terms.no_cost).all()


def test_nearest_customers_are_the_nearest():
    prepare_priced_search()
    run = new_run(random_town(1, 60))
    near, away = nearest_customers(run.router, 9, run.clock), run.tables.cost[1]
    for stop in run.customers:
        assert near[stop, 0] == stop
        assert away[stop, near[stop]] == approx(np.sort(away[stop, 1:])[:9])
