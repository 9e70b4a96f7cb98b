"""The best known plan for each benchmark instance and setting, under `results/best/`."""

from msgspec.structs import replace

from benchmarks.common import ROOT
from vrpsa_cli import check, read_instance, read_result, write_result
from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.problem.result import InstanceTag, Result

RULES = ("budget", "horizon", "fleet_av", "fleet_hdv")


def keep_if_best(result: Result, setting: str) -> None:
    """Stores the plan so that `vrpsa check` passes it on the instance file as it is."""
    name = result.instance.name
    path = ROOT / "results" / "best" / f"{name}-{setting}.json"
    if not result.has_plan or (
        path.exists() and read_result(path).total_cost <= result.total_cost + 1e-6
    ):
        return
    instance = read_instance(ROOT / "instances" / f"{name}.json")
    overrides = {rule: result.parameters[rule] for rule in RULES}
    tag = InstanceTag(name, digest(instance))
    record = replace(result, instance=tag, overrides=overrides, stages=[], history=[])
    assert not check(instance, record)
    write_result(path, record)
    print(f"  stored {path.name}: {result.total_cost}")
