import os
import shutil
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import sync_playwright

from vrpsa_cli.cli.main import main

# Kernels stay compiled between test runs, but apart from the user's own cache.
os.environ.setdefault("VRPSA_CACHE", str(Path(__file__).parent.parent / ".pytest_cache" / "vrpsa"))
# A background job inherits an ignored SIGINT, and would hand that on to the tests' children.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def vrpsa():
    """Runs a command, and checks its exit code."""

    def run(*arguments, code=0):
        outcome = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == code, outcome.output
        return outcome

    return run


@pytest.fixture
def refusal(vrpsa):
    """Runs a command that must be refused in one or two lines, and returns them."""

    def run(*arguments):
        message = vrpsa(*arguments, code=2).stderr.partition("Error: ")[2]
        assert 1 <= len(message.splitlines()) <= 2
        return message

    return run


@pytest.fixture
def visit():
    """Opens a file in headless Chromium. Any error or use of the network fails the test."""
    path, faults = shutil.which("chromium") or shutil.which("chromium-browser"), []
    if path is None and not os.environ.get("VRPSA_NEEDS_BROWSER"):
        pytest.skip("Chromium is not on the PATH")

    def visit(file, width):
        page = browser.new_page(offline=True, viewport={"width": width, "height": 700})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.goto(file.resolve().as_uri())
        return page

    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield visit
        browser.close()
    assert faults == []
