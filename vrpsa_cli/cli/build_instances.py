"""`vrpsa build-instances`."""

from pathlib import Path

import click

from vrpsa_cli.cli import common

DEFAULT_CONFIG = Path("configs/instances.yaml")


@click.command("build-instances")
@click.argument("config", type=common.PATH, required=False)
@click.option(
    "--output",
    type=common.PATH,
    metavar="DIR",
    default="instances",
    show_default=True,
    help="Folder for the instance files.",
)
def build_instances(config: Path | None, output: Path) -> None:
    """Build grid instances from CVRPLIB files, or one from streets and stops.

    CONFIG defaults to configs/instances.yaml, or without that file to the paper's 23 instances.
    """
    from vrpsa_cli.cli.summary import description
    from vrpsa_cli.formats.config import parse_config, read_config
    from vrpsa_cli.instances.build import build_all

    if config is None and not DEFAULT_CONFIG.exists():
        entry = parse_config("instances: P-*", "the default config")
    else:
        entry = read_config(config or DEFAULT_CONFIG)
    for path, instance in build_all(entry, (config or DEFAULT_CONFIG).parent, output):
        click.echo(f"{path}: {description(instance)}")
