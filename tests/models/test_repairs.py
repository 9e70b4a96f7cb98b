"""Each test solves a model as built, and again with one repair undone."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from tests.helpers import SOLVERS, case, new_run, solved, stage, two_way
from vrpsa_cli.engines.milp import solve_model
from vrpsa_cli.models.fleet import vehicle_kinds
from vrpsa_cli.models.layered import Layered
from vrpsa_cli.models.layers import NO_ROAD, SINK, SOURCE
from vrpsa_cli.models.rescheduling import Pairwise
from vrpsa_cli.models.walk import add_rows, total
from vrpsa_cli.problem.instance import AV
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock


def layered(instance, layers=2, **more):
    everything, stops = (
        np.ones(len(instance.network.tail), bool),
        list(range(1, len(instance.stops))),
    )
    return Layered(instance, everything, vehicle_kinds(instance), stops, layers, **more)


def optimum(model, undo=lambda built: None, solver="highs"):
    def build():
        undo(built := model.build())
        return built

    outcome = solve_model(build, lambda built: None, Options(solver=solver), Clock(100))
    assert outcome.status in ("optimal", "infeasible")
    return outcome.objective


def vehicles(model):
    return zip(model.vehicle.values(), model.walks)


def test_flow_pays_the_fixed_cost():
    def undo(model):
        for block, walk in vehicles(model):
            for family in (block.dispatch, block.on_duty, block.capacity):
                family.deactivate()
            add_rows(block, "printed", [total(block.x, walk.out_of[SOURCE]) <= 1])

    model = layered(case("one-customer"))
    assert (optimum(model), optimum(model, undo)) == approx((7.4, 6.4))


def test_hdvs_pay_on_every_layer():
    def undo(model):
        for block, walk in vehicles(model):
            costs = walk.instance.network.cost
            block.cost.expr = sum(
                costs[a.edge] * block.x[at] for at, a in walk.roads if a.head[0] == 0
            )

    model = layered(case("one-customer", fleet={"av": 0, "hdv": 1}))
    assert (optimum(model), optimum(model, undo)) == approx((11, 6))


def test_k_customers_need_one_layer_more():
    assert optimum(layered(case("one-customer"), layers=1, hard=True)) is None
    assert optimum(layered(case("one-customer"), layers=2, hard=True)) == approx(7.4)


def test_the_base_layer_reaches_the_sink():
    def undo(model):
        for block, walk in vehicles(model):
            block.x[walk.arcs.index(((0, 0), SINK, NO_ROAD))].setub(0)

    triangle = two_way([(0, 1, 1, True), (1, 2, 1, True), (2, 0, 1, True)], [1, 2], capacity=2)
    assert optimum(layered(triangle, layers=1)) == approx(2.5)
    assert optimum(layered(triangle, layers=1), undo) is None


def test_a_route_may_pass_through_the_depot_on_the_base_layer():
    def undo(model):  # with the source as the depot itself, nothing can enter it
        for block, walk in vehicles(model):
            for at, arc in walk.roads:
                block.x[at].setub(int(arc.head != (0, 0)))

    model = layered(
        two_way([(0, 1, 1, True), (0, 2, 1, True)], [1, 2], capacity=2, fleet={"av": 1, "hdv": 0})
    )
    assert optimum(model) == approx(3)
    assert optimum(model, undo) is None


def test_big_m_allows_an_unused_long_road():
    def undo(model):
        for block, walk in vehicles(model):
            time, t = walk.instance.network.time, block.t
            rows = (
                t[a.head] >= t[a.tail] + time[a.edge] + 12 * (block.x[at] - 1)
                for at, a in walk.roads
            )
            add_rows(block, "printed", rows)

    model = layered(case("long-road"))
    assert optimum(model) == approx(14.8)
    assert optimum(model, undo) is None


def test_c12_is_tight():
    """With half of a road in a slot, the printed row holds a sixth of the slot, not half."""

    def relaxed(printed):
        def undo(model):
            for part in model.component_data_objects(pyo.Constraint):
                part.deactivate()
            block, walk = next(vehicles(model))
            x = block.x[
                next(at for at, a in walk.roads if not walk.instance.network.av_enabled[a.edge])
            ]
            pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
            held, both = model.holding[0, 0], model.alpha[0] + model.beta[0]
            add_rows(model, "given", [x == 0.5, both == 2, held >= (both + x) / 3 - 2 / 3])
            if not printed:
                model.hold_slots[1].activate()
            model.objective.expr = held

        return optimum(layered(case(), slot_length=6.0), undo)

    assert (relaxed(False), relaxed(True)) == approx((1 / 2, 1 / 6))


def test_coarse_slots_are_conservative():
    assert optimum(layered(case(), slot_length=2.0)) == approx(14.8)
    assert optimum(layered(case(), slot_length=4.0)) == approx(18.4)


def test_a_used_road_takes_a_controller():
    model = layered(case("needs-hdv"))
    assert (optimum(model), optimum(model, lambda m: m.take_controller.deactivate())) == approx(
        (18.4, 14.8)
    )


def pairwise(instance):
    planner = new_run(instance).planner
    return Pairwise(
        instance, [planner.route(Tour(AV, [stop])) for stop in range(1, len(instance.stops))]
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_rescheduling_holds_for_each_controller(solver):
    def undo(model):
        for row in list(model.one_at_a_time.values())[len(model.alpha) :]:
            row.deactivate()

    model = pairwise(two_way([(0, 1, 1, False)], [1, 1, 1], horizon=2, budget=2))
    assert optimum(model, solver=solver) is None
    assert optimum(model, undo, solver) == 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_sub_routes_leave_no_gap(solver):
    def undo(model):
        model.no_gaps.deactivate()
        low, high = (np.cumsum([0, 4, 2]) * factor for factor in (1, 2))
        rows = (
            (low[at], model.enter[m, at] - model.enter[m, 0], high[at])
            for m, at in model.enter
            if at
        )
        add_rows(model, "printed", rows)

    model = pairwise(case("no-plan", time_factor=[1, 2]))
    assert optimum(model, solver=solver) is None
    assert optimum(model, undo, solver) == 0


def test_an_over_long_phase_one_route_is_not_returned():
    result = solved(
        case(capacity=2, fixed_cost={"av": 1, "hdv": 1}, fleet={"av": 1, "hdv": 2}),
        method="two-phase",
        iterations=50,
    )
    assert stage(result, "phase 1")["routes"] == 1  # it takes 20, and the horizon is 12
    assert [route.vehicle for route in result.routes] == ["hdv", "hdv"]


def test_the_fallback_keeps_to_the_fleet():
    assert solved(case("no-plan"), method="two-phase", iterations=50).status == "no_solution"


def test_example_5_1_soft_transitions_beat_hard_ones():
    sides = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1), (5, 2, 1), (5, 6, 2)]
    mirrored = [(a and a + 6, b + 6, length) for a, b, length in sides]
    roads = [(*road, True) for road in [*sides, *mirrored, (2, 8, 2), (6, 12, 4)]]
    fleet = {"fleet": {"av": 0, "hdv": 1}, "fixed_cost": {"av": 0, "hdv": 0}}
    instance = two_way(roads, [1, 3, 4, 5, 7, 9, 10, 11], capacity=8, horizon=30, **fleet)
    assert optimum(layered(instance, layers=3)) == approx(14)
    assert optimum(layered(instance, layers=3, hard=True)) > 14.5
