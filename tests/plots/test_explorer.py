"""Drives the page in headless Chromium, with no network."""

import json
from pathlib import Path

import pytest

from tests.helpers import document, fleet_day

HOSTILE = "</script><b>"
DRAWN = "window.Bokeh?.documents[0]?.is_idle"
MODEL = "name => Bokeh.documents[0].get_model_by_name(name)"
SCREEN = f"""([name, layer, index]) => {{
    const model = {MODEL}, view = Bokeh.index.get_one(model(name)), data = model(layer).data
    const box = view.canvas_view.el.getBoundingClientRect(), {{x_scale, y_scale}} = view.frame
    return [box.x + x_scale.compute(data.x[index]), box.y + y_scale.compute(data.y[index])]
}}"""


@pytest.fixture
def plan(write, vrpsa, tmp_path):
    instance = document(name="delay") | {"name": HOSTILE}
    for at, node in enumerate(instance["nodes"]):
        node |= {"x": at, "y": at % 2}
    instance["customers"][0]["id"] = HOSTILE
    write("a.json", json.dumps(instance))
    vrpsa("solve", "a.json", "--iterations", 500, "--plot", "plan.html")
    return tmp_path / "plan.html"


def test_names_never_become_markup(plan):
    assert HOSTILE not in plan.read_text()


def test_a_network_without_a_plan_has_a_page_too(plan, vrpsa, tmp_path):
    vrpsa("plot", "a.json", "--output", "map.html")
    assert (tmp_path / "map.html").stat().st_size < plan.stat().st_size


def test_the_page_loads_moves_and_picks(visit, plan):
    page = visit(plan, 1300)
    page.wait_for_function(DRAWN)
    assert page.title() == HOSTILE

    def data(layer, column):
        return page.evaluate(f"Array.from(({MODEL})('{layer}').data.{column})")

    page.mouse.move(*page.evaluate(SCREEN, ["map", "stops", 0]))
    tip = page.locator(".bk-tooltip-row-value", has_text=HOSTILE).first
    assert tip.inner_text() == HOSTILE and tip.locator("b").count() == 0

    at_depot = data("vehicles", "x")
    page.locator(".noUi-base").click()
    page.wait_for_function(f"({MODEL})('vehicles').data.x[0] != {at_depot[0]}")
    assert data("vehicles", "x") != at_depot

    page.mouse.click(*page.evaluate(SCREEN, ["map", "vehicles", 1]))
    page.wait_for_function(f"({MODEL})('picker').value == 'AV 2'")
    page.wait_for_function(f"({MODEL})('routes').data.alpha[0] < 1")
    assert data("routes", "alpha") == [0.1, 1]

    width = f"({MODEL})('map').x_range.end - ({MODEL})('map').x_range.start"
    before = page.evaluate(width)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"{width} < {before}")


@pytest.mark.parametrize("width", [1300, 400])
def test_the_page_shows_the_fleet_and_stacks_on_a_narrow_screen(visit, write, vrpsa, width):
    write("day.json", json.dumps(fleet_day()))
    vrpsa("solve", "day.json", "--iterations", 500, "--plot", "day.html")
    page = visit(Path("day.html"), width)
    page.wait_for_function(DRAWN)
    for name in ("reload", "roster", "unserved", "scale"):
        assert page.evaluate(f"({MODEL})('{name}') != null")
    box = f"name => Bokeh.index.get_one(({MODEL})(name)).el.getBoundingClientRect()"
    chart, timeline = (page.evaluate(box, name) for name in ("map", "timeline"))
    assert (timeline["top"] >= chart["bottom"]) == (width < 800)
    assert timeline["right"] <= width and min(chart["width"], timeline["width"]) > 350
