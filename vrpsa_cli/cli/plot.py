"""`vrpsa plot`."""

from pathlib import Path

import click

from vrpsa_cli.cli import common


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("path", metavar="[RESULT]", type=common.PATH, required=False)
@click.option(
    "--output", type=common.PATH, metavar="FILE", required=True, help="PNG, PDF, SVG or HTML."
)
def plot(source: str, path: Path | None, output: Path) -> None:
    """Draw the network of INSTANCE; with RESULT, also its routes and timeline."""
    from vrpsa_cli.api import read_instance
    from vrpsa_cli.plots.plan import save_plan

    common.require_plan_figure(output)
    common.require_outputs([output], [Path(source), path])
    instance, result = read_instance(source), None
    if path is not None:
        instance, result = common.read_valid(instance, path)
    save_plan(instance, result, output)
    click.echo(f"Figure written to {output}")
