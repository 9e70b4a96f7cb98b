"""The best known costs that ship with the package. Only reports read them."""

import csv
from dataclasses import replace
from functools import cache
from importlib.resources import files

from vrpsa_cli.formats.instance_file import digest
from vrpsa_cli.problem.instance import AV, Instance, Reference
from vrpsa_cli.problem.result import tidy


def problem_hash(instance: Instance) -> str:
    """It is the same for two instances that pose one problem, however their rules were given."""
    budget = instance.budget if instance.roster else min(instance.budget, instance.fleet[AV])
    bare = replace(instance, name="", source={}, reference=Reference())
    return digest(replace(bare, budget=budget, horizon=tidy(instance.horizon)))[:16]


def record_of(instance: Instance) -> float | None:
    """The best known total cost, for an instance to which all options have been applied."""
    return _records().get(problem_hash(instance))


@cache
def _records() -> dict[str, float]:
    text = files("vrpsa_cli.experiments").joinpath("records.csv").read_text(encoding="utf-8")
    return {row["problem"]: float(row["total_cost"]) for row in csv.DictReader(text.splitlines())}
