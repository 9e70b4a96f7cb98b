"""The public functions."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats import json_file, result_file
from vrpsa_cli.formats.files import naming
from vrpsa_cli.formats.instance_file import decode_instance, write_instance_file
from vrpsa_cli.formats.result_file import decode_result
from vrpsa_cli.formats.result_file import read_result as read_result
from vrpsa_cli.instances.doubts import in_seconds, options_for, warn_of_bare_numbers
from vrpsa_cli.instances.from_result import as_planned
from vrpsa_cli.instances.load import load, locate_one
from vrpsa_cli.problem.checker import Violation, violations
from vrpsa_cli.problem.disturbances import Disturbances, disturbances_of
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import Result

if TYPE_CHECKING:
    from vrpsa_cli.decisions.sample_days import Source
    from vrpsa_cli.decisions.sizing.outcome import Sizing
    from vrpsa_cli.decisions.upgrades.outcome import Upgrades
    from vrpsa_cli.methods.model import Model
    from vrpsa_cli.simulation.outcome import Simulation

# An object, the path of its file, or a mapping in that file's format.
AnyInstance = Instance | str | os.PathLike[str] | Mapping[str, Any]
AnyResult = Result | str | os.PathLike[str] | Mapping[str, Any]


def read_instance(source: str | os.PathLike[str]) -> Instance:
    """Reads an instance `.json`, builds a `.vrp`, or looks up a name such as `P-n40-k5`."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a name, not {type(source).__name__}")
    return load(locate_one(os.fspath(source)))


def make_instance(mapping: Mapping[str, Any]) -> Instance:
    """Validates a mapping in the format of an instance file. NumPy's values may stand in it."""
    return decode_instance(json_file.plain(mapping))


def read_results(folder: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """A flat dict for each run in a folder, ready for `pandas.DataFrame`.

    Plans are checked. One that is not valid is left out, with a warning.
    """
    from vrpsa_cli.experiments.report.collect import collect
    from vrpsa_cli.experiments.report.flat import flat_rows

    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"expected a folder, not {type(folder).__name__}")
    study = collect([Path(folder)])
    if trouble := study.trouble():
        logging.getLogger("vrpsa").warning("Warning: %s has %s.", folder, trouble)
    return flat_rows(study)


def write_instance(path: str | os.PathLike[str], instance: AnyInstance) -> None:
    """Writes an instance file atomically."""
    write_instance_file(Path(path), _instance(instance))


def write_result(path: str | os.PathLike[str], result: AnyResult) -> None:
    """Writes a result file atomically."""
    result_file.write_result(path, _result(result))


def _instance(instance: AnyInstance) -> Instance:
    if isinstance(instance, str | os.PathLike):
        return read_instance(instance)
    if not isinstance(instance, Instance | Mapping):
        raise InputError(f"expected an instance, a path or a name, not {type(instance).__name__}")
    return instance if isinstance(instance, Instance) else make_instance(instance)


def _source(source: AnyInstance) -> Source:
    """A path stays one, since it may be that of a config."""
    return source if isinstance(source, str | os.PathLike) else _instance(source)


def _result(result: AnyResult, role: str = "result") -> Result:
    if isinstance(result, str | os.PathLike):
        return read_result(result)
    with naming(role):
        if not isinstance(result, Result | Mapping):
            raise InputError(f"expected a result or a path, not {type(result).__name__}")
        return result if isinstance(result, Result) else decode_result(json_file.plain(result))


def solve(
    instance: AnyInstance,
    *,
    start: AnyResult | None = None,
    on_best: Callable[[float, float], object] | None = None,
    **options: Any,
) -> Result:
    """Solves an instance. The options are those of `vrpsa solve`, with underscores.

    `method` may be a function of your own, whose parameters are then options too.
    `start` is a result, or the path of one, from whose plan the search begins.
    `on_best` is called with the seconds and the total cost of each better plan.
    After Ctrl-C it returns the best plan so far, with `interrupted` set.
    """
    from vrpsa_cli.methods.solve import solve_instance

    instance, start = _instance(instance), None if start is None else _result(start, "start")
    return solve_instance(instance, options_for(instance, options), start=start, on_best=on_best)


def evaluate(instance: AnyInstance, tours: Iterable[Any], **options: Any) -> Result:
    """A checked plan for tours such as `("av", [3, 7, None, 2])`, where `None` is a reload.

    It keeps their kinds and stop orders, and chooses paths and times. If it finds none that are
    valid, the status is `no_solution`, and the reason names the tour and the rule.
    """
    from vrpsa_cli.methods.evaluate import evaluate_tours

    return evaluate_tours(_instance(instance), tours, options)


def build_model(instance: AnyInstance, **options: Any) -> Model:
    """An exact model in Pyomo, to change, write or solve. `formulation` says which."""
    from vrpsa_cli.methods.model import Model

    return Model(_instance(instance), options)


def check(
    instance: AnyInstance, result: AnyResult | None = None, strict: bool = False
) -> list[Violation]:
    """Every rule that the result breaks. A valid plan gives `[]`.

    The options that the result was solved with change the instance, unless `strict` is set.
    `check(folder)` and `check(instance, folder)` check all plans there, and name their files.
    """
    from vrpsa_cli.experiments.check_folder import check_folder

    folder = instance if result is None else result
    if isinstance(folder, str | os.PathLike) and os.path.isdir(folder):
        given = None if result is None else _instance(instance)
        return [
            Violation(each.rule, f"{name}: {each.message}")
            for name, broken in check_folder(Path(folder), given, strict).items()
            for each in broken or []
        ]
    if result is None:
        raise InputError("result: expected one after the instance; or give a folder of results")
    instance, result = _instance(instance), _result(result)
    with naming("overrides"):
        return violations(instance if strict else as_planned(instance, result), result)


def simulate(
    instance: AnyInstance,
    result: AnyResult,
    *,
    noise: float = 0.1,
    days: int = 1000,
    controllers: int | Iterable[int] | None = None,
    seed: int = 1,
    day_noise: float = 0.0,
    assist_every: float | str | None = None,
    assist_time: float | str | None = None,
    roster: str | Mapping[str, int] | None = None,
) -> Simulation:
    """Replays a valid plan under random delays, with a row for each number of controllers.

    By default the rows run from the plan's budget up to where nobody waits; a roster has one.
    `roster` replaces the plan's own, as when somebody is absent.
    """
    from vrpsa_cli.simulation.simulate import simulate_plan

    instance, result = _instance(instance), _result(result)
    given = dict(zip(Disturbances._fields, (noise, day_noise, assist_every, assist_time)))
    if in_seconds(instance):
        warn_of_bare_numbers(given)
    return simulate_plan(instance, result, disturbances_of(given), days, controllers, seed, roster)


def size(
    instances: Source | Iterable[Source],
    *,
    shift_cost: float,
    output: str | os.PathLike[str],
    shift: float | str | None = None,
    days_per_year: int = 250,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Sizing:
    """Chooses shifts and vehicles for sample days, as `vrpsa size` does, and writes its files.

    Each day is an instance or its path; a street config stands for all its days.
    """
    from vrpsa_cli.decisions.sizing.size import size_fleet

    if isinstance(instances, str | Mapping) or not isinstance(instances, Iterable):
        sources = [_source(instances)]
    else:
        sources = list(map(_source, instances))
    own = {"shift_cost": shift_cost, "shift": shift, "days_per_year": days_per_year}
    return size_fleet(sources, Path(output), options | own, jobs, scheduler)[0]


def upgrade(
    source: Source,
    *,
    length: float | str,
    output: str | os.PathLike[str],
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Upgrades:
    """Chooses the roads to make AV-enabled, as `vrpsa upgrade` does, and writes its files.

    The source is an instance, or the path of one or of a street config.
    """
    from vrpsa_cli.decisions.upgrades.upgrade import choose_upgrades

    return choose_upgrades(_source(source), length, Path(output), options, jobs, scheduler)
