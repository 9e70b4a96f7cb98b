"""Checks every plan in a folder of results."""

from pathlib import Path

from vrpsa_cli.errors import InputError
from vrpsa_cli.experiments.report.finder import Finder
from vrpsa_cli.experiments.store import Store
from vrpsa_cli.formats import json_file
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.formats.json_file import WrongFormat
from vrpsa_cli.formats.result_file import decode_result
from vrpsa_cli.instances.from_result import as_planned
from vrpsa_cli.problem.checker import Violation, violations
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.result import InstanceTag

NOT_FOUND = Violation("instance", "its instance was not found; give it before the folder")


def check_folder(
    folder: Path, given: Instance | None, strict: bool
) -> dict[str, list[Violation] | None]:
    """What each result breaks, or None if it has no plan. Other instances are looked for."""
    finder, planned = Finder(), set(Store(folder).planned())
    content, used = digest(given) if given else None, given is None
    verdicts: dict[str, list[Violation] | None] = {}
    for path in sorted(folder.glob("*.json")):
        try:
            result = decode_result(json_file.read_json(path))
            instance = finder.find(folder, result.instance) if result.has_plan else None
            tag = result.instance
            if given and (tag.sha256 == content or tag in (InstanceTag(given.name), InstanceTag())):
                instance, used = given, True
            if not result.has_plan:
                verdicts[path.name] = None
            elif instance is None:
                verdicts[path.name] = [NOT_FOUND]
            else:
                rules = instance if strict else as_planned(instance, result)
                verdicts[path.name] = violations(rules, result)
        except (InputError, OSError) as error:
            if path.name in planned or not isinstance(error, WrongFormat):
                verdicts[path.name] = [Violation("file", getattr(error, "strerror", str(error)))]
    if not verdicts:
        raise InputError(f"{folder}: there are no result files")
    if given and not used:
        raise InputError(f"{folder}: there is no result for {given.name} as it is now")
    return verdicts
