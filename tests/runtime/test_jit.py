"""The cache of kernels, tried on the smallest of them in processes of their own."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import logging, threading
from vrpsa_cli.routing.warm_up import prepare_paths
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import isolated

def needs_the_compiler():
    from numba.core.compiler_lock import global_compiler_lock
    with global_compiler_lock:
        yield "forked"

logging.basicConfig(level="INFO")
(other := threading.Thread(target=prepare_paths)).start()
answers = {isolated(needs_the_compiler, Clock(100))}
while other.is_alive():
    answers.add(isolated(needs_the_compiler, Clock(100)))
prepare_paths()
print(answers)
"""


def run(cache):
    Path("tmp").mkdir(exist_ok=True)
    places = {"VRPSA_CACHE": cache, "TMPDIR": str(Path("tmp").resolve())}
    command = [sys.executable, "-c", PROGRAM]
    ended = subprocess.run(command, env=os.environ | places, capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, "{'forked'}\n"), ended.stderr
    return ended.stderr


def test_a_damaged_cache_is_made_anew():
    assert "Compiling the path kernels, once" in run("cache")
    for path in Path("cache").rglob("*.nbc"):
        path.write_bytes(b"")
    assert "damaged" in run("cache")
    assert run("cache") == ""


def test_an_unwritable_cache_gets_a_warning_and_leaves_nothing_behind(write):
    said = run(str(write("file", "") / "cache"))
    assert said.count("Set VRPSA_CACHE") == 1 and "once" not in said
    assert not list(Path("tmp").iterdir())
