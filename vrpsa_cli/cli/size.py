"""`vrpsa size`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from vrpsa_cli.cli import common
from vrpsa_cli.problem.options import SPECS, Options

# They stay options, so that one who gives them hears why they do not apply.
NOT_FOR_SIZE = {"roster", "budget", "budget_factor", "min_budget", "method", "bound"}
NOT_FOR_SIZE |= {name for name in SPECS if not Options().applies(name)}


@partial(common.solve_options, hidden=NOT_FOR_SIZE)
@click.command(cls=common.GroupedHelp)
@click.argument("sources", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("--shift-cost", metavar="C", required=True, help="What a controller's shift costs.")
@click.option("--shift", metavar="T", help="Its length, such as 4h. [default: the whole day]")
@click.option(
    "--days-per-year", metavar="N", default="250", show_default=True, help="Working days."
)
@common.decision_output_option
@common.config_option
@common.jobs_option
@common.scheduler_option
def size(
    sources: tuple[str, ...],
    output: Path,
    config: Path | None,
    jobs: int | None,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Choose shifts and vehicles for sample days: instances, or a street config.

    The time limit is for each of many solves. They are kept, so a rerun resumes.
    """
    from vrpsa_cli.decisions.sizing.size import PAGE, size_fleet
    from vrpsa_cli.decisions.sizing.verdict import (
        caveats,
        decision,
        left_out,
        name_of,
        turning_points,
    )
    from vrpsa_cli.words import counted, money

    own = {name: flags.pop(name) for name in ("shift_cost", "shift", "days_per_year")}
    given = common.given_options(config, flags) | own
    sizing, day = size_fleet(sources, output, given, jobs, scheduler)
    for row in sizing.rows:
        outcome = f"no plan ({row.reason})"
        if row.daily_cost is not None:
            fleet = f"{counted(row.avs, 'AV')} and {counted(row.hdvs, 'HDV')}"
            outcome = f"{money(row.daily_cost)} a day, with {fleet}"
            outcome += f"; it {left_out(row)}" if row.unserved else ""
        click.echo(f"{name_of(sizing, row)}: {outcome}")
    lines = [decision(sizing, day), *caveats(sizing), *turning_points(sizing, day)]
    click.echo("\n".join([*lines, *sizing.omissions, f"Page written to {output / PAGE}"]))
    raise click.exceptions.Exit(1 if sizing.recommended is None else 0)
