"""Runs a researcher's method apart from the run, which so outlives whatever the method does.

A method in a file or a program gets a process. A function that was passed in gets a thread, so that
it still sees and changes the caller's objects.
"""

import os
import sys
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.methods.evaluator import Evaluator
from vrpsa_cli.methods.own.offers import Offers, offer_result
from vrpsa_cli.methods.own.problem import Problem
from vrpsa_cli.methods.own.program import run_program
from vrpsa_cli.methods.run import Run
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.own_method import InFile, OwnMethod, Program
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.isolate import in_child, in_thread
from vrpsa_cli.runtime.processes import cause_of_exit, kill_descendants

Message = Result | str  # an offer, or why the method failed
PACKAGE = str(Path(__file__).parents[2])


def grace(limit: float) -> float:
    """The seconds past its limit in which a method may still offer. A program gets half."""
    return 3 + 0.1 * limit


def run_own(run: Run, method: OwnMethod, limit: float) -> None:
    faults: list[str] = []
    run.reason = "the method offered no plan"

    def receive(message: Message) -> None:
        if isinstance(message, str):
            faults.append(message)
        elif message.has_plan:
            offer_result(run, message)  # the method may have tampered with its own checker
        else:
            run.reason = f"the method offered no valid plan; the first broke {message.reason}"

    clock = Clock(limit + grace(limit), run.clock)
    work = partial(_work, run.instance, run.options, method, limit, clock)
    with run.stage("method"):
        apart = in_thread if callable(method.code) else partial(in_child, reuse=False)
        code = apart(work, receive, clock)
    if code:
        faults.append(f"the method's process died ({cause_of_exit(code)})")
    elif code is None and not clock.interrupted:
        faults.append(f"the method hung, and was stopped after {clock.seconds:.1f} s")
    if faults and run.plan is None:
        run.reason, run.failed = faults[0], True
    elif faults:
        run.notes.append(f"The plan is the best that was offered before a fault: {faults[0]}")


def _work(
    instance: Instance,
    options: Options,
    method: OwnMethod,
    limit: float,
    clock: Clock,
    send: Callable[[Message], object],
) -> None:
    offers, code = Offers(Evaluator(instance, options), send, clock), method.code
    try:
        if isinstance(code, Program):
            values = method.parameters | {"seed": options.seed, "time_limit": limit}
            run_program(code, offers, values, limit + grace(limit) / 2)
            return
        function = _load(code) if isinstance(code, InFile) else code
        problem = Problem(offers.evaluator)
        returned = function(problem, offers.offer, options.seed, limit, **method.parameters)
        if not offers.count and returned is not None:
            send("the method returned a value, but a plan must be passed to offer")
    except BaseException as error:
        send(str(error) if isinstance(code, Program) else _in_words(error))
    finally:
        if isinstance(code, InFile):
            kill_descendants(os.getpid())


def _load(code: InFile) -> Any:
    """Runs the file as a module, which can import the files beside it."""
    module = ModuleType(code.path.stem)
    module.__file__ = str(code.path)
    sys.modules.setdefault(module.__name__, module)
    sys.path.insert(0, str(code.path.parent))
    exec(compile(code.source, code.path, "exec", dont_inherit=True), vars(module))
    return getattr(module, code.function)


def _in_words(error: BaseException) -> str:
    """With the method's own line that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(PACKAGE)]
    own = [frame for frame in own if frame.filename == own[0].filename]  # not in a library
    place = f" in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    kind = "gave bad input" if isinstance(error, InputError) else f"raised {type(error).__name__}"
    return f"the method {kind}{place}: {' '.join(str(error).split())[:300]}".removesuffix(": ")
