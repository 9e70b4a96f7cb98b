"""`vrpsa solve`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vrpsa_cli.cli import common
from vrpsa_cli.errors import InputError
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.options import SPECS, make_options, override

if TYPE_CHECKING:
    from vrpsa_cli.problem.result import Result


def _declared_options(command: click.Command) -> click.Command:
    """Adds an option for each field of `Options`, with no default so that a config can set it."""
    for position, (name, spec) in enumerate(SPECS.items(), 1):
        flag = name.replace("_", "-")
        help = (
            spec.help if spec.default in (None, False) else f"{spec.help} [default: {spec.default}]"
        )
        if spec.parse is parsers.flag:
            option = click.Option([f"--{flag}/--no-{flag}"], default=None, help=help)
        else:
            words = len(str(spec.metavar).split())
            option = click.Option([f"--{flag}"], metavar=spec.metavar, nargs=words, help=help)
        command.params.insert(position, option)
    return command


@_declared_options
@click.command()
@click.argument("source", metavar="INSTANCE")
@click.option(
    "--config", type=common.PATH, metavar="FILE", help="YAML file with any options above."
)
@click.option(
    "--output", type=common.PATH, metavar="FILE", help="Result file; default under results/."
)
@click.option("--plot", type=common.PATH, metavar="FILE", help="Draw the plan as PNG, PDF or SVG.")
@common.geojson_option
@common.dispatch_option
@click.option("--write-model", type=common.PATH, metavar="FILE", help="Save the LP or MPS (exact).")
def solve(
    source: str,
    config: Path | None,
    output: Path | None,
    plot: Path | None,
    geojson: Path | None,
    dispatch: Path | None,
    write_model: Path | None,
    **flags: Any,
) -> None:
    """Solve INSTANCE: a .json or .vrp file, or a name such as P-n40-k5."""
    from vrpsa_cli.cli.export import write_exports
    from vrpsa_cli.experiments.store import result_name
    from vrpsa_cli.formats.config import read_config
    from vrpsa_cli.formats.geojson import require_geographic
    from vrpsa_cli.formats.instance_file import digest
    from vrpsa_cli.formats.result_file import write_result
    from vrpsa_cli.instances.locate import load, locate_one
    from vrpsa_cli.plots.style import require_positions

    given = {name: value for name, value in flags.items() if value is not None}
    options = make_options(override(read_config(config).options() if config else {}, given))
    if write_model and options.method != "exact":
        raise InputError("write_model applies only with method exact")
    common.require_suffix(write_model, (".lp", ".mps"))
    common.require_suffix(plot, common.FIGURE_SUFFIXES)
    path = locate_one(source)
    common.require_outputs([output, plot, geojson, dispatch, write_model], [path, config])
    instance = load(path)
    if output is None:
        output = Path("results") / result_name(instance.name, digest(instance), options)
        common.require_outputs([output], [])
    if plot:
        require_positions(instance)
    if geojson:
        require_geographic(instance)

    from vrpsa_cli.instances.overrides import as_solved
    from vrpsa_cli.methods.solve import solve_instance

    result = solve_instance(instance, options, write_model)
    write_result(output, result)
    click.echo("\n".join([*_summary(result), f"Result written to {output}"]))
    if result.has_plan and not result.interrupted:
        instance = as_solved(instance, result)
        write_exports(instance, result, geojson, dispatch)
        if plot:
            from vrpsa_cli.plots.plan import save_plan

            save_plan(instance, result, plot)
    raise click.exceptions.Exit(130 if result.interrupted else 0 if result.has_plan else 1)


def _summary(result: Result) -> list[str]:
    given = result.parameters
    state = f"{result.status}, interrupted" if result.interrupted else result.status
    settings = f"{given['method']}, budget {given['budget']}, horizon {given['horizon']:.9g}"
    lines = [f"{result.instance.name}: {state} ({settings}, {result.seconds:.1f} s)"]
    if not result.has_plan:
        return [*lines, f"No plan: {result.reason}", *result.notes]
    costs = result.routing_cost, result.fixed_cost, result.total_cost
    lines.append("Routing cost {:.9g} + fixed cost {:.9g} = total cost {:.9g}".format(*costs))
    names = {"over_av_cost": "f1 (only AVs)", "over_hdv_cost": "f2 (only HDVs)"}
    if ratios := [f"{ratio:.3f} of {names[name]}" for name, ratio in result.ratios.items()]:
        lines.append(f"Routing cost is {' and '.join(ratios)}")
    if result.lower_bound is not None:
        lines.append(f"Lower bound {result.lower_bound:.9g}, gap {result.gap:.2%}")
    for model in (stage for stage in result.stages if stage["name"] == "model"):
        layers = f", {model['layers']} layers" if "layers" in model else ""
        gap = f", solver's gap {model['gap']:.2%}" if "gap" in model else ""
        lines.append(f"Model ({model['formulation']}{layers}): {model['status']}{gap}")
    for number, route in enumerate(result.routes, 1):
        served = " ".join(map(str, route.customers[:20]))
        if len(route.customers) > 20:
            served += " ..."
        span = f"{route.times[0]:.6g} to {route.times[-1]:.6g}"
        lines.append(f"  {number:>2} {route.vehicle.upper():<3} {span:<19} {served}")
    return [
        *lines,
        f"Peak controllers: {result.peak_controllers} of {given['budget']}",
        *result.notes,
    ]
