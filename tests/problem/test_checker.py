import pytest
from msgspec.structs import replace

from tests.helpers import case
from vrpsa_cli import check
from vrpsa_cli.problem.result import Result, Route

FIRST = Route("av", [1], [0, 1, 2, 1, 0], [0, 4, 5, 6, 10])
SECOND = Route("av", [2], [0, 3, 4, 3, 0], [2, 6, 7, 8, 12])
VALID = Result(
    status="feasible", routing_cost=12.8, fixed_cost=2, total_cost=14.8, routes=[FIRST, SECOND]
)


def faults(instance=None, second=SECOND, **changes):
    result = replace(VALID, routes=[FIRST, second], **changes)
    return "\n".join(map(str, check(instance or case(), result)))


def shifted(by):
    return replace(SECOND, times=[time + by for time in SECOND.times])


def test_a_hand_over_at_one_instant_is_valid():
    assert faults() == ""
    assert faults(second=shifted(-1e-6)) == ""


def test_overload_names_vehicles_roads_and_time():
    assert faults(second=shifted(-0.5)) == (
        "budget: at time 5.5, 2 of 1 controllers are held: "
        "route 1 (AV) on road 2 -> 1, route 2 (AV) on road 3 -> 4"
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [3, 7, 8, 9, 13]}, "back at time 13, after the horizon 12"),
        ({"times": [-2, 2, 3, 4, 8]}, "leaves at time -2"),
        ({"times": [1, 6, 7, 8, 12]}, "road 0 -> 3 at time 1 and takes 5, not 4"),
        ({"times": [2, 6]}, "5 nodes and 2 times"),
        ({"nodes": [], "times": []}, "0 nodes"),
        ({"nodes": [0, 4, 3, 4, 0]}, "road 0 -> 4 at time 2, but there is no such road"),
        ({"nodes": [0, 3, 4, 3, 4]}, "ends at node 4"),
        ({"nodes": ["x", 3, 4, 3, 0]}, "starts at node 'x'"),
        ({"customers": []}, "customer 2 is not served"),
        ({"customers": [2, 2]}, "customer 2 is served 2 times"),
        ({"customers": [2, 1]}, "serves 1 at node 2 with no visit"),
        ({"customers": [2, 1]}, "carries 2 of 1"),
        ({"customers": [2, 9]}, "unknown customer 9"),
        ({"vehicle": "hdv"}, "routing_cost is stated as 12.8, but is 16.4"),
    ],
)
def test_each_rule(change, message):
    assert message in faults(second=replace(SECOND, **change))


def test_the_results_overrides_apply():
    assert "0 controllers" in faults(overrides={"budget": 0})
    assert "2 AVs are dispatched, of 1" in faults(overrides={"fleet_av": 1})
    assert faults(second=shifted(-2), overrides={"budget": 2}) == ""


def test_only_avs_may_change_speed_and_an_edge_may_have_its_own_range():
    flexible, slow = case(time_factor=[1, 1.25]), replace(SECOND, times=[1, 6, 7, 8, 12])
    assert faults(flexible, slow) == ""
    assert "takes 5, not 4" in faults(flexible, replace(slow, vehicle="hdv"))
    flexible.network.time_factor[4] = (1, 1.1)
    assert "takes 5, not 4 to 4.4" in faults(flexible, slow)


def test_serving_order_must_follow_the_walk():
    route = Route("hdv", [2, 1], [0, 1, 2, 1, 0, 3, 4, 3, 0], [0, 4, 5, 6, 10, 14, 15, 16, 20])
    found = check(case(capacity=2, horizon=20), replace(VALID, routes=[route]))
    assert "out of the order of its walk" in found[0].message


def test_one_unit_too_many_counts_in_a_huge_load():
    customers = [{"id": 1, "node": 2, "demand": 10**12 + 1}, {"id": 2, "node": 4, "demand": 1}]
    assert "capacity" in faults(case(capacity=10**12, customers=customers))


def test_claims_are_checked():
    assert "lower_bound" in faults(lower_bound=15.0)
    assert "holds no plan" in faults(status="no_solution")
