"""Runs an outside program, and offers the plan that it writes."""

import json
import re
import subprocess
import tempfile
from collections import deque
from pathlib import Path
from threading import Thread
from typing import Any

from vrpsa_cli.errors import MAX_INSTANCE_BYTES, InputError
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.files import naming, read_text
from vrpsa_cli.formats.instance_file import write_instance_file
from vrpsa_cli.methods.own.offers import Offers
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.own_method import PLACEHOLDER, Program
from vrpsa_cli.problem.tours import read_tours
from vrpsa_cli.runtime.processes import cause_of_exit, kill_descendants


def run_program(program: Program, offers: Offers, values: dict[str, Any], seconds: float) -> None:
    """What it wrote counts even if it then failed. `values` are for its placeholders."""
    with tempfile.TemporaryDirectory(prefix="vrpsa-") as folder:
        instance, output = Path(folder, "instance.json"), Path(folder, "plan.json")
        write_instance_file(instance, offers.evaluator.instance)
        texts = {name: _text(value) for name, value in values.items()}
        texts |= {"instance": str(instance), "output": str(output)}
        words = [PLACEHOLDER.sub(lambda name: texts[name[1]], word) for word in program.words]
        with naming(words[0]):
            fault, last_line = _execute(words, program.folder, seconds)
        try:
            if not output.is_file():
                raise InputError("the program wrote no file to {output}")
            with naming("the program's output"):
                _offer_file(output, offers)
        except InputError as error:
            fault = fault or str(error)
    if fault:
        raise InputError(fault + f"; the last line that it printed: {last_line}" * bool(last_line))


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _execute(words: list[str], folder: Path, seconds: float) -> tuple[str | None, str]:
    """Why the program failed, if it did, and its last line. Little of what it prints is kept."""
    beside = folder / words[0]  # Windows would look for it in our own folder
    process = subprocess.Popen(
        [str(beside), *words[1:]] if beside.is_file() else words,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    printed = deque[bytes](maxlen=20)
    lines = iter(lambda: process.stdout.readline(200) if process.stdout else b"", b"")
    reader = Thread(target=printed.extend, args=[lines], daemon=True)
    reader.start()
    try:
        code = process.wait(seconds)
        fault = f"the program failed ({cause_of_exit(code)})" if code else None
    except subprocess.TimeoutExpired:
        fault = f"the program hung, and was stopped after {seconds:.1f} s"
    finally:
        kill_descendants(process.pid)
        process.kill()
        process.wait()
    reader.join(0.2)
    text = b"".join(printed.copy()).decode(errors="replace").strip().rpartition("\n")[2][-200:]
    return fault, "".join(letter if letter.isprintable() else " " for letter in text)


def _offer_file(path: Path, offers: Offers) -> None:
    """A result, `{"routes": [{"vehicle": ..., "customers": ...}]}`, or a VRPLIB solution."""
    text, evaluator = read_text(path, MAX_INSTANCE_BYTES), offers.evaluator
    if not text.lstrip().startswith("{"):
        orders = _vrplib_orders(text, evaluator.instance)
        offers.keep(evaluator.evaluate_any_kinds(orders, offers.clock))
    elif "format" in (document := json_file.read_json(path)):
        offers.offer(document)
    else:
        try:
            tours = [(route["vehicle"], route["customers"]) for route in document["routes"]]
        except (KeyError, TypeError):
            raise InputError('expected "routes", each with "vehicle" and "customers"') from None
        offers.offer(tours)


def _vrplib_orders(text: str, instance: Instance) -> list[list[int]]:
    """The numbers are ids. VRPLIB's own 1 to n are taken too, where they cannot be ids."""
    routes = [line.split() for line in re.findall(r"(?im)^\s*route\s*#?\s*\d+\s*:(.*)$", text)]
    if not routes:
        raise InputError(f"expected JSON or lines like 'Route #1: 3 7 2', got {text[:40]!r}")
    ids = {str(customer.id): customer.id for customer in instance.customers}
    by_position = {str(stop): name for name, stop in instance.stop_index.items()}
    if {word for route in routes for word in route} == by_position.keys() != ids.keys():
        ids = by_position
    tours = [("av", [ids.get(word, word) for word in route]) for route in routes]
    return [tour.stops for tour in read_tours(instance, tours)]
