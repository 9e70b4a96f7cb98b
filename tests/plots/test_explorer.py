"""Drives the page in headless Chromium, with no network."""

import json
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.helpers import document

HOSTILE = "</script><b>"
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
MODEL = "name => Bokeh.documents[0].get_model_by_name(name)"
SCREEN = f"""([name, layer, index]) => {{
    const model = {MODEL}, view = Bokeh.index.get_one(model(name)), data = model(layer).data
    const box = view.canvas_view.el.getBoundingClientRect(), {{x_scale, y_scale}} = view.frame
    return [box.x + x_scale.compute(data.x[index]), box.y + y_scale.compute(data.y[index])]
}}"""


@pytest.fixture
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None and not os.environ.get("VRPSA_NEEDS_BROWSER"):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield (started := playwright.chromium.launch(executable_path=path, args=FLAGS))
        started.close()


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


def test_the_page_loads_moves_and_picks(browser, plan):
    page, faults = browser.new_page(offline=True, viewport={"width": 1300, "height": 700}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    page.goto(plan.as_uri())
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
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
    assert faults == []
