"""Reads folders of results, and finds out which settings vary among them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
from vrpsa_cli.experiments.store import Store
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.json_file import WrongFormat
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, SPECS
from vrpsa_cli.problem.result import Result


class Row(NamedTuple):
    instance: str
    scenario: tuple[Any, ...]  # a value for each axis
    variant: str  # the method, with those of its options that vary
    avs: int
    result: Result


@dataclass
class Study:
    rows: list[Row] = field(default_factory=list)
    axes: list[str] = field(default_factory=list)  # the instance options that vary
    problems: list[tuple[str, str, str]] = field(default_factory=list)  # file, state, reason
    superseded: int = 0


def collect(folders: Iterable[Path]) -> Study:
    study, found = Study(), list[tuple[Result, int]]()
    for folder in {folder.resolve(): folder for folder in folders}.values():
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        found += _read_folder(folder, study)
    if not found and not study.problems:
        raise InputError(f"{', '.join(map(str, folders))}: there are no result files")
    results = [result for result, _ in found]
    study.axes = [a for a in INSTANCE_OPTIONS if len({_value(r.overrides, a) for r in results}) > 1]
    hashes, varying = defaultdict(set), _varying_options(results)
    for result in results:
        hashes[result.instance.name].add(result.instance.sha256)
    for result, avs in found:
        name, method = result.instance.name, str(result.parameters.get("method", "unknown"))
        name += f"@{result.instance.sha256[:6]}" if len(hashes[name]) > 1 else ""
        words = [_word(key, _value(result.parameters, key)) for key in varying[method]]
        scenario = tuple(_value(result.overrides, axis) for axis in study.axes)
        study.rows.append(
            Row(name, scenario, " ".join(filter(None, [method, *words])), avs, result)
        )
    return study


def _read_folder(folder: Path, study: Study) -> list[tuple[Result, int]]:
    """A result that the latest sweep has replaced, say after a change of instance, is left out."""
    planned, read = set(Store(folder).planned()), {}
    files = sorted(path.name for path in folder.glob("*.json"))
    study.problems += [(name, "missing", "not run yet") for name in sorted(planned - set(files))]
    for name in files:
        try:
            result = json_file.convert(json_file.read_json(folder / name), "vrpsa-result", Result)
        except (InputError, OSError) as error:
            if name in planned or not isinstance(error, WrongFormat):
                study.problems.append((name, "unreadable", getattr(error, "strerror", str(error))))
            continue
        if result.failed:
            study.problems.append((name, "failed", result.reason or ""))
        else:
            avs = sum(route.vehicle == "av" for route in result.routes)
            read[name] = replace(result, routes=[], controllers=[], history=[]), avs
    current = {_identity(read[name][0]) for name in planned & read.keys()}
    kept = [v for name, v in read.items() if name in planned or _identity(v[0]) not in current]
    study.superseded += len(read) - len(kept)
    return kept


def _identity(result: Result) -> str:
    own = {key: value for key, value in result.parameters.items() if key not in INSTANCE_OPTIONS}
    return repr((result.instance.name, sorted(result.overrides.items()), sorted(own.items())))


def _varying_options(results: list[Result]) -> dict[str, list[str]]:
    seen: dict[str, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    keys = [key for key in SPECS if key not in (*INSTANCE_OPTIONS, "method", "seed")]
    for result in results:
        for key in keys:
            method = str(result.parameters.get("method", "unknown"))
            seen[method][key].add(_value(result.parameters, key))
    return {method: [key for key in keys if len(seen[method][key]) > 1] for method in seen}


def _value(settings: dict[str, Any], key: str) -> Any:
    value = settings.get(key)
    if isinstance(value, list | dict):
        return " to ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in value)
    return value


def _word(key: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, str | bool):
        return key if value is True else str(value)
    return f"{value:g} s" if key == "time_limit" else f"{key}={value:g}"
