import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from vrpsa_cli.cli.main import main

# Kernels stay compiled between test runs, but apart from the user's own cache.
os.environ.setdefault("VRPSA_CACHE", str(Path(__file__).parent.parent / ".pytest_cache" / "vrpsa"))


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
