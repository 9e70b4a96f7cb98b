"""Reads folders of results, and finds out which settings vary among them."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from vrpsa_cli.errors import InputError
from vrpsa_cli.experiments.records import record_of
from vrpsa_cli.experiments.report.finder import Finder
from vrpsa_cli.experiments.store import Store, identity
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.json_file import WrongFormat
from vrpsa_cli.formats.result_file import decode_result
from vrpsa_cli.instances.from_result import DERIVED, as_planned, fault_of
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, SPECS
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.words import counted


class Stored(NamedTuple):
    result: Result  # without its routes
    avs: int
    record: float | None  # the best known cost of its problem


class StudyRow(NamedTuple):
    file: str
    instance: str
    scenario: tuple[Any, ...]  # a value for each axis
    variant: str  # the method, with those of its options that vary
    result: Result
    avs: int
    record: float | None


@dataclass
class Study:
    rows: list[StudyRow] = field(default_factory=list)
    axes: list[str] = field(default_factory=list)  # the instance options that vary
    problems: list[tuple[str, str, str]] = field(default_factory=list)  # file, state, reason
    superseded: int = 0
    unchecked: int = 0  # plans whose instance was not found
    nameless: int = 0  # results that do not say which instance they are for

    def mixed_versions(self) -> str | None:
        """A warning, unless all results come from one version."""
        counts = Counter(row.result.versions.get("vrpsa", "unknown") for row in self.rows)
        parts = ", ".join(f"{count} from {version}" for version, count in sorted(counts.items()))
        return f"The results mix versions of vrpsa: {parts}." if len(counts) > 1 else None

    def trouble(self) -> str | None:
        """A warning, unless every run has a result and every plan was checked."""
        counts = f"{counted(len(self.problems), 'run')} without a valid result"
        counts += f", and {counted(self.unchecked, 'plan')} that could not be checked"
        return counts if self.problems or self.unchecked else None


def collect(folders: Iterable[Path], instances: Sequence[Path] = ()) -> Study:
    study, found, finder = Study(), list[tuple[str, Stored]](), Finder(instances)
    for folder in {folder.resolve(): folder for folder in folders}.values():
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        found += read_folder(folder, study, finder).items()
    if not found and not study.problems:
        raise InputError(f"{', '.join(map(str, folders))}: there are no result files")
    results = [stored.result for _, stored in found]
    study.axes = [a for a in INSTANCE_OPTIONS if len({_value(r.overrides, a) for r in results}) > 1]
    hashes, varying = defaultdict(set), _varying_options(results)
    for result in (result for result in results if not result.failed):
        hashes[result.instance.name].add(result.instance.sha256)
    for file, stored in found:
        result = stored.result
        name, method = result.instance.name, str(result.parameters.get("method", "unknown"))
        name += f"@{result.instance.sha256[:6]}" if len(hashes[name]) > 1 or not name else ""
        words = (_word(key, _value(result.parameters, key)) for key in varying[method])
        variant = " ".join([method, *(word.removeprefix(f"{method}.") for word in words if word)])
        scenario = tuple(_value(result.overrides, axis) for axis in study.axes)
        study.rows.append(StudyRow(file, name, scenario, variant, *stored))
    return study


def read_folder(folder: Path, study: Study, finder: Finder) -> dict[str, Stored]:
    """What each file holds. `study` gets the problems.

    An older result for a run of the latest sweep is left out, even if that run has none.
    """
    store = Store(folder)
    planned, read = set(store.planned()), {}
    files = sorted(path.name for path in folder.glob("*.json"))
    study.problems += [(name, "missing", "not run yet") for name in sorted(planned - set(files))]
    unchecked, faults, records = set(), {}, {}
    for name in files:
        try:
            result = decode_result(json_file.read_json(folder / name))
        except (InputError, OSError) as error:
            if name in planned or not isinstance(error, WrongFormat):
                study.problems.append((name, "unreadable", getattr(error, "strerror", str(error))))
            continue
        record = None
        if result.has_plan:
            if (instance := finder.find(folder, result.instance)) is None:
                unchecked.add(name)
            elif fault := fault_of(instance, result):
                faults[name] = fault
            else:
                key = result.instance, json.dumps(result.overrides), _sizes(result)
                if key not in records:
                    records[key] = record_of(as_planned(instance, result))
                record = records[key]
        if not result.instance.name and not result.instance.sha256 and not result.failed:
            result, study.nameless = replace(result, instance=InstanceTag(name)), study.nameless + 1
        avs = sum(route.vehicle == "av" for route in result.routes)
        read[name] = Stored(replace(result, routes=[], controllers=[]), avs, record)
    current = store.identities() | {_identity(read[name][0]) for name in planned & read.keys()}
    kept = {k: v for k, v in read.items() if k in planned or _identity(v[0]) not in current}
    study.superseded += len(read) - len(kept)
    study.problems += [(k, "failed", r.reason or "") for k, (r, *_) in kept.items() if r.failed]
    study.problems += [(name, "invalid", faults[name]) for name in kept if name in faults]
    study.unchecked += len(unchecked & kept.keys())
    return {name: each for name, each in kept.items() if name not in faults}


def _sizes(result: Result) -> str:
    return json.dumps([result.parameters.get(name) for name in DERIVED])


def _identity(result: Result) -> str:
    return identity(result.instance.name, result.overrides, result.parameters)


def _varying_options(results: list[Result]) -> dict[str, list[str]]:
    seen: dict[str, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    foreign = sorted({key for result in results for key in result.parameters} - SPECS.keys())
    keys = [key for key in (*SPECS, *foreign) if key not in (*INSTANCE_OPTIONS, "method", "seed")]
    for result in results:
        for key in keys:
            method = str(result.parameters.get("method", "unknown"))
            seen[method][key].add(_value(result.parameters, key))
    return {method: [key for key in keys if len(seen[method][key]) > 1] for method in seen}


def _value(settings: dict[str, Any], key: str) -> Any:
    value = settings.get(key)
    if key not in SPECS and value is not None:  # another tool's
        return f"{key}={value if isinstance(value, str) else json.dumps(value, sort_keys=True)}"
    if isinstance(value, list | dict):
        return " to ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in value)
    return value


def _word(key: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, str | bool):
        return key if value is True else str(value)
    return f"{value:g} s" if key == "time_limit" else f"{key}={value:g}"
