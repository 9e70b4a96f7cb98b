"""The checker on hand-made plans for the rules of a working day."""

from dataclasses import replace

import pytest

from tests.helpers import two_way
from vrpsa_cli import check
from vrpsa_cli.problem.result import Result, Route


def broken(instance, *routes):
    result = Result(status="feasible", routes=list(routes))
    return {violation.rule for violation in check(instance, result)} - {"cost"}


def line(waiting=False, **customer):
    """The customer is at the far end of 0 - 1 - 2."""
    instance = two_way([(0, 1, 4, True), (1, 2, 1, False)], [2], horizon=20, waiting=waiting)
    return replace(instance, customers=(instance.customers[0]._replace(**customer),))


def there_and_back(start, stands):
    times, leaves, now = [], [], 0
    for drive, stand in zip((0, 4, 1, 1, 4), stands):
        times.append(now := now + drive)
        leaves.append(now := now + stand)
    return Route("av", [1], [0, 1, 2, 1, 0], times, leaves, [start])


@pytest.mark.parametrize(
    ("waiting", "start", "stands", "rules"),
    [
        (False, 5, (0, 0, 3, 0, 0), set()),
        (False, 5, (0, 0, 2, 0, 0), {"time"}),
        (False, 6, (0, 0, 4, 0, 0), {"time"}),
        (True, 6, (0, 0, 6, 0, 0), set()),
        (True, 8, (0, 0, 6, 0, 0), {"window"}),
        (True, 6, (0, 1, 3, 0, 0), {"time"}),
        (True, 6, (1, 0, 3, 0, 0), {"time"}),
        (True, 5, (0, 0, 11, 0, 0), {"horizon"}),
    ],
)
def test_standing(waiting, start, stands, rules):
    instance = line(waiting, service_time=3, window=(5, 7))
    assert broken(instance, there_and_back(start, stands)) == rules


def test_a_vehicle_may_pass_a_customer_and_serve_it_later():
    instance = two_way([(0, 1, 1, True), (1, 2, 1, True)], [1], horizon=9)
    instance = replace(instance, customers=(instance.customers[0]._replace(window=(3, 3)),))
    assert broken(instance, Route("av", [1], [0, 1, 2, 1, 0], [0, 1, 2, 3, 4], None, [3])) == set()


@pytest.mark.parametrize(
    ("handover", "gap", "rules"), [(0, 2, set()), (1, 2, {"budget"}), (1, 3, set())]
)
def test_a_controller_needs_the_hand_over_between_vehicles_but_not_within_one(handover, gap, rules):
    instance = two_way([(0, 1, 1, False)], [1, 1], horizon=9, handover=handover)
    routes = [Route("av", [n], [0, 1, 0], [t, t + 1, t + 2]) for n, t in ((1, 0), (2, gap))]
    assert broken(instance, *routes) == rules


def test_a_standing_av_needs_no_controller():
    instance = two_way([(0, 1, 1, False)], [1, 1], horizon=9, waiting=True)
    parked = Route("av", [1], [0, 1, 0], [0, 1, 4], [0, 3, 4], [1])
    assert broken(instance, parked, Route("av", [2], [0, 1, 0], [1, 2, 3])) == set()
