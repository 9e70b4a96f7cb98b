"""`vrpsa solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from vrpsa_cli.cli import common
from vrpsa_cli.cli.outputs import Output, name_unwritten, plan_outputs, write_all
from vrpsa_cli.errors import InputError
from vrpsa_cli.problem.options import make_options


@common.solve_options
@click.command(cls=common.GroupedHelp)
@click.argument("source", metavar="INSTANCE")
@common.config_option
@click.option("--start", type=common.PATH, metavar="RESULT", help="Begin from a stored plan.")
@click.option(
    "--output", type=common.PATH, metavar="FILE", help="Result file; default under results/."
)
@click.option(
    "--plot", type=common.PATH, metavar="FILE", help="Draw the plan: PNG, PDF, SVG or HTML."
)
@common.geojson_option
@common.dispatch_option
@click.option("--write-model", type=common.PATH, metavar="FILE", help="Save the LP or MPS (exact).")
def solve(
    source: str,
    config: Path | None,
    start: Path | None,
    output: Path | None,
    plot: Path | None,
    geojson: Path | None,
    dispatch: Path | None,
    write_model: Path | None,
    **flags: Any,
) -> None:
    """Solve INSTANCE: a .json or benchmark file, a street config, or a name such as P-n40-k5."""
    from vrpsa_cli.cli.summary import summary
    from vrpsa_cli.experiments.store import result_name
    from vrpsa_cli.formats.geojson import require_geographic
    from vrpsa_cli.formats.instance_file import digest
    from vrpsa_cli.formats.result_file import read_result, write_result
    from vrpsa_cli.instances.doubts import options_for
    from vrpsa_cli.instances.load import load, locate_one
    from vrpsa_cli.methods.registry import method_of
    from vrpsa_cli.plots.style import require_positions

    options = make_options(given := common.given_options(config, flags))
    if write_model and not method_of(options).has_model:
        raise InputError("write_model applies only with method exact")
    common.require_suffix(write_model, (".lp", ".mps"))
    common.require_plan_figure(plot)
    path = locate_one(source)
    common.require_outputs([output, plot, geojson, dispatch, write_model], [path, config, start])
    instance = load(path)
    options = options_for(instance, given)
    stored = read_result(start) if start else None
    if output is None:
        content = digest(instance) + (repr(stored.routes) if stored else "")
        output = Path("results") / result_name(instance.name, content, options)
        common.require_outputs([output], [])
    if plot:
        require_positions(instance)
    if geojson:
        require_geographic(instance)

    from vrpsa_cli.instances.from_result import as_solved
    from vrpsa_cli.methods.solve import solve_instance

    result = solve_instance(instance, options, write_model, stored)
    outputs = [Output("Result", output, lambda path, _, result: write_result(path, result))]
    outputs += plan_outputs(geojson, dispatch, plot)
    # With no plan, only a finished run has something to record.
    ready = len(outputs) if result.has_plan else 0 if result.interrupted else 1
    instance = as_solved(instance, result)
    write_all(outputs[:ready], instance, result, summary(instance, result))
    name_unwritten(outputs[ready:])
    raise click.exceptions.Exit(130 if result.interrupted else 0 if result.meets_target else 1)
