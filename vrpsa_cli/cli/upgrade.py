"""`vrpsa upgrade`."""

from pathlib import Path
from typing import Any

import click

from vrpsa_cli.cli import common


@common.solve_options
@click.command(cls=common.GroupedHelp)
@click.argument("source", metavar="CONFIG_OR_INSTANCE")
@click.option(
    "--length", metavar="L", required=True, help="The most to upgrade: 60km, or an instance's cost."
)
@common.decision_output_option
@common.config_option
@common.jobs_option
@common.scheduler_option
def upgrade(
    source: str,
    length: str,
    output: Path,
    config: Path | None,
    jobs: int | None,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Choose the ordinary roads to make AV-enabled, for a street config or an instance.

    The time limit is for each of many solves. They are kept, so a rerun resumes.
    """
    from vrpsa_cli.decisions.upgrades.upgrade import PAGE, choose_upgrades
    from vrpsa_cli.decisions.upgrades.verdict import caveats, decision, length_of
    from vrpsa_cli.words import counted, money

    given = common.given_options(config, flags)
    upgrades = choose_upgrades(source, length, output, given, jobs, scheduler)
    for step in upgrades.steps:
        cost = "no plan" if step.total_cost is None else f"{money(step.total_cost)} a day"
        click.echo(f"{counted(step.roads, 'road')}, {length_of(upgrades, step.length)}: {cost}")
    lines = [decision(upgrades), *caveats(upgrades), f"Page written to {output / PAGE}"]
    click.echo("\n".join(lines))
    raise click.exceptions.Exit(1 if upgrades.steps[-1].total_cost is None else 0)
