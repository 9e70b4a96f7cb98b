"""`vrpsa check`."""

from collections.abc import Iterable
from pathlib import Path

import click

from vrpsa_cli.cli import common
from vrpsa_cli.problem import parsers
from vrpsa_cli.words import counted, duration


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("path", metavar="RESULT", type=common.PATH)
@click.option("--strict", is_flag=True, help="Judge by the instance file alone.")
def check(source: str, path: Path, strict: bool) -> None:
    """Replay RESULT against every rule, under the options that it was solved with."""
    from vrpsa_cli.api import read_instance
    from vrpsa_cli.instances.apply_options import settings_of
    from vrpsa_cli.instances.from_result import differences
    from vrpsa_cli.problem.checker import violations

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


def _list(heading: str, items: Iterable[object]) -> None:
    click.echo("\n".join([heading, *(f"  {item}" for item in items)]))
