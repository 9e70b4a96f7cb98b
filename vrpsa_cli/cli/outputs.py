"""Writes a command's files. One that fails does not stop the others, and none fails in silence."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from vrpsa_cli.errors import InputError

if TYPE_CHECKING:
    from vrpsa_cli.problem.instance import Instance
    from vrpsa_cli.problem.result import Result


class Output(NamedTuple):
    what: str
    path: Path
    write: Callable[[Path, Instance, Result], None]


def plan_outputs(geojson: Path | None, dispatch: Path | None, plot: Path | None) -> list[Output]:
    from vrpsa_cli.formats.geojson import write_geojson

    given = (geojson, write_geojson), (dispatch, _dispatch), (plot, _draw)
    return [Output("Plan", path, write) for path, write in given if path]


def _dispatch(path: Path, instance: Instance, result: Result) -> None:
    if path.suffix.lower() == ".xlsx":
        from vrpsa_cli.formats.dispatch_book import write_dispatch_book as write
    else:
        from vrpsa_cli.formats.dispatch import write_dispatch as write
    write(path, instance, result)


def _draw(path: Path, instance: Instance, result: Result) -> None:
    from vrpsa_cli.plots.plan import save_plan

    save_plan(instance, result, path)


def write_all(
    outputs: list[Output], instance: Instance, result: Result, summary: list[str]
) -> None:
    """Prints the summary whatever happens, but last, so that a closed pipe loses no file."""
    written, errors = [], []
    try:
        for output in outputs:
            try:
                output.write(output.path, instance, result)
                written.append(output)
            except InputError as error:
                errors.append(str(error))
    finally:
        click.echo("\n".join([*summary, *(f"{o.what} written to {o.path}" for o in written)]))
        name_unwritten([output for output in outputs if output not in written])
    if errors:
        raise InputError(errors[0])


def name_unwritten(outputs: list[Output]) -> None:
    if names := [f"{o.path}{' (an older file remains)' * o.path.exists()}" for o in outputs]:
        click.echo(f"Not written: {', '.join(names)}", err=True)
