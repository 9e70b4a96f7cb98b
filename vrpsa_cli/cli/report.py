"""`vrpsa report`."""

from pathlib import Path

import click

from vrpsa_cli.cli import common
from vrpsa_cli.errors import InputError


@click.command()
@click.argument("folders", metavar="DIR...", type=common.PATH, nargs=-1, required=True)
@common.format_option
@click.option("--table", "only", metavar="NAME", help="Print just this table.")
@click.option(
    "--instance",
    "instances",
    metavar="INSTANCE",
    multiple=True,
    help="One to check plans against, if it is not found by itself; repeat it, or give a pattern.",
)
@click.option("--html", type=common.PATH, metavar="FILE", help="Write one self-contained page.")
@click.option("--figures", type=common.PATH, metavar="DIR", help="Save each figure here.")
@click.option("--figure-format", type=click.Choice(["png", "pdf"]), help="[default: png]")
def report(
    folders: tuple[Path, ...],
    style: str,
    only: str | None,
    instances: tuple[str, ...],
    html: Path | None,
    figures: Path | None,
    figure_format: str | None,
) -> None:
    """Turn folders of results into tables and figures. Partial sweeps are fine."""
    from vrpsa_cli.experiments.report.collect import collect
    from vrpsa_cli.experiments.report.render import render
    from vrpsa_cli.experiments.report.tables import make_tables
    from vrpsa_cli.instances.load import locate

    if figure_format and not figures:
        raise InputError("--figure-format applies only with --figures")
    common.require_outputs([html, figures / "figure" if figures else None], [])
    study = collect(folders, [path for each in instances for path in locate(each)])
    tables = make_tables(study)
    shown = [table for table in tables if table.name == only or not (only or table.on_request)]
    if not shown:
        raise InputError(
            f"no table {only!r}; there are {', '.join(table.name for table in tables)}"
        )
    if only not in (None, "runs") and (warning := study.mixed_versions()):
        click.echo(f"Warning: {warning}", err=True)
    if only not in (None, "runs", "problems") and (trouble := study.trouble()):
        click.echo(f"Warning: {trouble}; see --table runs.", err=True)
    click.echo(render(shown, style), nl=False)
    if html or figures:
        from vrpsa_cli.experiments.report.page import save_figures, save_page

        if html:
            save_page(tables, ", ".join(folder.resolve().name for folder in folders), html)
        if figures:
            save_figures(tables, figures, figure_format or "png")
