"""`vrpsa check`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vrpsa_cli.cli import common
from vrpsa_cli.errors import InputError
from vrpsa_cli.problem import parsers
from vrpsa_cli.words import counted, duration

if TYPE_CHECKING:
    from vrpsa_cli.problem.instance import Instance


@click.command()
@click.argument("source", metavar="[INSTANCE]")
@click.argument("path", metavar="RESULT|DIR", type=common.PATH, required=False)
@click.option("--strict", is_flag=True, help="Judge by the instance file alone.")
def check(source: str, path: Path | None, strict: bool) -> None:
    """Replay RESULT against every rule, under the options that it was solved with.

    DIR stands for all its results, whose instances are looked for if they are not given.
    """
    from vrpsa_cli.api import read_instance
    from vrpsa_cli.instances.apply_options import settings_of
    from vrpsa_cli.instances.from_result import differences
    from vrpsa_cli.problem.checker import violations

    if (folder := path or Path(source)).is_dir():
        return _check_folder(folder, read_instance(source) if path else None, strict)
    if path is None:
        raise InputError(f"{source} is no folder; give INSTANCE RESULT, or a folder of results")
    given = read_instance(source)
    instance, result = common.read_solved(given, path, strict)
    applied = differences(given, settings_of(instance))
    if changed := sum(
        a.service_time != b.service_time for a, b in zip(given.customers, instance.customers)
    ):
        applied.append(
            f"service_time {result.overrides['service_time']} for {counted(changed, 'customer')}"
        )
    if applied:
        _list("The result changes the instance (--strict would not let it):", applied)
    if ignored := differences(instance, result.parameters):
        _list("The result records other settings, but those of the instance count:", ignored)
    rules = f"budget {instance.budget}, {instance.day_in_words()}"
    rules += ", {} and {}".format(*map(counted, instance.fleet, ("AV", "HDV")))
    if not strict:
        planned = common.with_recorded_margin(instance, result, path)
        if planned is not instance:
            margin = duration(parsers.time_span(result.overrides["margin"]), instance.has_clock)
            instance, rules = planned, f"{rules}, with margin {margin}"
    if broken := violations(instance, result):
        _list(f"Invalid under {rules}:", broken)
        raise click.exceptions.Exit(1)
    click.echo(f"Valid under {rules}: total cost {result.total_cost:.9g}")


def _check_folder(folder: Path, given: "Instance | None", strict: bool) -> None:
    from vrpsa_cli.experiments.check_folder import check_folder

    verdicts = check_folder(folder, given, strict)
    for name, broken in verdicts.items():
        if broken:
            _list(f"{name}:", broken)
    valid, planless = list(verdicts.values()).count([]), list(verdicts.values()).count(None)
    bad = len(verdicts) - valid - planless
    click.echo(f"{counted(valid, 'valid plan')}, {bad} not valid, {planless} without a plan")
    if bad:
        raise click.exceptions.Exit(1)


def _list(heading: str, items: Iterable[object]) -> None:
    click.echo("\n".join([heading, *(f"  {item}" for item in items)]))
