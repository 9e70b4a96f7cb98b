"""`vrpsa export`."""

from __future__ import annotations

from pathlib import Path

import click

from vrpsa_cli.cli import common
from vrpsa_cli.cli.outputs import plan_outputs, write_all
from vrpsa_cli.errors import InputError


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
    solved = common.read_valid(read_instance(source), path)
    write_all(plan_outputs(geojson, dispatch, None), *solved, summary=[])
