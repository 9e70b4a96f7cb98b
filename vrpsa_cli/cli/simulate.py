"""`vrpsa simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vrpsa_cli.cli import common
from vrpsa_cli.errors import InputError
from vrpsa_cli.words import counted

if TYPE_CHECKING:
    from vrpsa_cli.experiments.report.table import Table
    from vrpsa_cli.problem.instance import Instance

SPARE = 2  # controllers beyond the greatest budget, in a comparison of plans


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("path", metavar="RESULT", type=common.PATH)
@click.option(
    "--noise",
    metavar="F",
    default="0.1",
    show_default=True,
    help="Coefficient of variation of each leg and service.",
)
@click.option("--day-noise", metavar="F", help="That of one more factor on all legs of a day.")
@click.option(
    "--assist-every", metavar="T", help="An AV's mean driving time between calls for help."
)
@click.option("--assist-time", metavar="T", help="The mean time that a controller needs to help.")
@click.option("--days", metavar="N", default="1000", show_default=True, help="Random days.")
@click.option(
    "--controllers",
    metavar="N",
    multiple=True,
    help="Controllers all day; repeat it. By default the roster, or from the budget upwards.",
)
@click.option("--roster", metavar="SHIFTS", help="Shifts in place of the plan's own.")
@click.option("--seed", metavar="N", default="1", show_default=True, help="Random seed.")
@common.format_option
@click.option("--output", type=common.PATH, metavar="FILE", help="Write the rows as JSON.")
@click.option(
    "--plot", type=common.PATH, metavar="FILE", help="Draw the curves as PNG, PDF or SVG."
)
def simulate(
    source: str, path: Path, style: str, output: Path | None, plot: Path | None, **settings: Any
) -> None:
    """Replay the plan in RESULT under random delays. For a folder, compare the plans in it."""
    from vrpsa_cli.api import read_instance
    from vrpsa_cli.experiments.report.render import render

    if path.is_dir() and (output or plot):
        raise InputError(f"{path}: --output and --plot apply only to one result, not to a folder")
    common.require_suffix(plot, common.FIGURE_SUFFIXES)
    common.require_outputs([output, plot], [Path(source), path])
    instance = read_instance(source)
    table = (
        _compare(instance, path, settings)
        if path.is_dir()
        else _one(instance, path, settings, output, plot)
    )
    click.echo(render([table], style), nl=False)


def _one(
    instance: Instance, path: Path, settings: dict[str, Any], output: Path | None, plot: Path | None
) -> Table:
    import msgspec

    from vrpsa_cli import api
    from vrpsa_cli.experiments.report.simulated import delays
    from vrpsa_cli.formats.files import write_atomically

    simulation = api.simulate(instance, common.read_valid(instance, path)[1], **settings)
    if output:
        write_atomically(output, msgspec.json.format(msgspec.json.encode(simulation)) + b"\n")
    if plot:
        from vrpsa_cli.plots.delays import draw_delays
        from vrpsa_cli.plots.style import figure_bytes

        figure = draw_delays(simulation, instance.has_clock)
        write_atomically(plot, figure_bytes(figure, plot.suffix[1:].lower()))
    return delays(simulation, instance.has_clock)


def _compare(instance: Instance, folder: Path, settings: dict[str, Any]) -> Table:
    from vrpsa_cli import api
    from vrpsa_cli.experiments.report.collect import Study, read_folder
    from vrpsa_cli.experiments.report.finder import Finder
    from vrpsa_cli.experiments.report.simulated import decision
    from vrpsa_cli.formats.instance_file import digest
    from vrpsa_cli.simulation.simulate import parse_controllers

    study, own = Study(), digest(instance)
    found = {name: each.result for name, each in read_folder(folder, study, Finder()).items()}
    names = [name for name in found if found[name].has_plan and found[name].instance.sha256 == own]
    if not names:
        raise InputError(f"{folder}: there is no plan for {instance.name} as it is now")
    if left_out := len({*found, *(name for name, _, _ in study.problems)}) - len(names):
        click.echo(
            f"Left out: {counted(left_out, 'run')} with no plan, or for another instance.", err=True
        )
    solved = [common.read_valid(instance, folder / name) for name in names]
    budgets = [changed.budget for changed, _ in solved]
    usual = range(max(1, min(budgets)), max(budgets) + SPARE + 1)
    rosters = settings["roster"] or any(changed.roster is not None for changed, _ in solved)
    numbers = parse_controllers(settings["controllers"]) or ([] if rosters else list(usual))
    each: dict[str, Any] = settings | {"controllers": numbers}
    plans = [(result, api.simulate(instance, result, **each)) for _, result in solved]
    return decision(plans, numbers, instance.has_clock)
