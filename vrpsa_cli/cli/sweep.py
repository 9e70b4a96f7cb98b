"""`vrpsa sweep`."""

from datetime import timedelta
from pathlib import Path

import click

from vrpsa_cli.cli import common
from vrpsa_cli.words import counted


@click.command()
@click.argument("config", type=common.PATH)
@click.option("--output", type=common.PATH, metavar="DIR", help="[default: results/NAME]")
@common.jobs_option
@common.scheduler_option
@click.option(
    "--set",
    "changes",
    metavar="KEY=VALUE",
    multiple=True,
    help="Replace an option, an axis (KEY=[A,B]), `instances` or `name`.",
)
@click.option("--dry-run", is_flag=True, help="Validate, and print the count and a bound on time.")
def sweep(
    config: Path,
    output: Path | None,
    jobs: int | None,
    scheduler: str | None,
    changes: tuple[str, ...],
    dry_run: bool,
) -> None:
    """Run every combination in CONFIG. Finished runs are kept, so a rerun resumes."""
    from vrpsa_cli.experiments.executors import require_one_place
    from vrpsa_cli.experiments.store import Store
    from vrpsa_cli.experiments.sweep import run_sweep, time_bound, unfinished_baselines
    from vrpsa_cli.experiments.sweep_config import read_sweep
    from vrpsa_cli.formats.files import file_stem

    require_one_place(jobs, scheduler)
    name, runs = read_sweep(config, changes)
    store = Store(output or Path("results") / file_stem(name))
    total = counted(len(runs), "run")
    if dry_run:
        pending = [run for run in runs if not run.is_in(store)]
        solving, preparing = (
            timedelta(seconds=round(min(s, 1e12)))
            for s in time_bound(unfinished_baselines(pending, store) + pending, jobs or 1)
        )
        click.echo(f"{total}: {len(runs) - len(pending)} finished, {len(pending)} to run.")
        click.echo(f"With {jobs or 1} at a time they take at most {solving},")
        click.echo(f"plus at most {preparing} for references that are not stored yet.")
        return
    ran, failures = run_sweep(runs, store, jobs or 1, scheduler)
    counts = (
        f"{len(runs) - ran} already finished, {ran - len(failures)} solved, {len(failures)} failed"
    )
    click.echo("\n".join([*failures[:20], f"{total} in {store.folder}: {counts}."]))
    raise click.exceptions.Exit(1 if failures else 0)
