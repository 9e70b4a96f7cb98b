"""Turns a user's tours into a result."""

import threading
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.instances.apply_options import effective, parameters, with_margin
from vrpsa_cli.instances.doubts import options_for
from vrpsa_cli.methods.evaluator import Evaluator
from vrpsa_cli.methods.search.warm_up import prepare_priced_search
from vrpsa_cli.methods.solve import result_of
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, Options, Settings
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.problem.tours import read_tours
from vrpsa_cli.runtime.clock import Clock


def evaluate_tours(given: Instance, tours: Any, chosen: Mapping[str, Any]) -> Result:
    options = options_for(given, chosen)
    for name, value in chosen.items():
        if value is not None and name not in (*INSTANCE_OPTIONS, "seed", "time_limit"):
            raise InputError(
                f"{name} does not apply to evaluate, which keeps the tours as they are"
            )
    evaluator, tag, settings = _set_up(given, options, threading.get_ident())
    run = evaluator.evaluate(read_tours(given, tours), Clock(options.seconds))
    return result_of(run, tag, settings | {"method": "evaluate"})


@lru_cache(maxsize=2)
def _set_up(
    given: Instance, options: Options, thread: int
) -> tuple[Evaluator, InstanceTag, Settings]:
    """What a series of calls shares. Two threads cannot use one evaluator."""
    stated = effective(given, options)
    prepare_priced_search()
    evaluator = Evaluator(with_margin(stated, options.margin), options)
    return evaluator, InstanceTag(given.name, digest(given)), parameters(stated, options)
