"""`vrpsa export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from vrpsa_cli.cli import common
from vrpsa_cli.errors import InputError

if TYPE_CHECKING:
    from vrpsa_cli.problem.instance import Instance
    from vrpsa_cli.problem.result import Result


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("path", metavar="RESULT", type=common.PATH)
@common.geojson_option
@common.dispatch_option
def export(source: str, path: Path, geojson: Path | None, dispatch: Path | None) -> None:
    """Write the plan in RESULT for a map or for dispatchers."""
    from vrpsa_cli.api import read_instance

    if not geojson and not dispatch:
        raise InputError("give --geojson FILE, --dispatch FILE or both")
    common.require_outputs([geojson, dispatch], [Path(source), path])
    write_exports(*common.read_valid(read_instance(source), path), geojson, dispatch)


def write_exports(
    instance: Instance, result: Result, geojson: Path | None, dispatch: Path | None
) -> None:
    from vrpsa_cli.formats.dispatch import write_dispatch
    from vrpsa_cli.formats.geojson import write_geojson

    for path, write in ((geojson, write_geojson), (dispatch, write_dispatch)):
        if path is not None:
            write(path, instance, result)
            click.echo(f"Plan written to {path}")
