"""What several subcommands share."""

from __future__ import annotations

from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vrpsa_cli.errors import InputError
from vrpsa_cli.formats.files import naming, require_writable
from vrpsa_cli.problem import parsers
from vrpsa_cli.problem.options import INSTANCE_OPTIONS, SPECS, Settings, override

if TYPE_CHECKING:
    from vrpsa_cli.problem.instance import Instance
    from vrpsa_cli.problem.result import Result

PATH = click.Path(path_type=Path)
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
PLAN_SUFFIXES = (*FIGURE_SUFFIXES, ".html")
# An option goes in the first group that names it, and any other in the first.
GROUPS = {
    "Options": ("method", "budget", "time_limit", "iterations"),
    "Changes to the instance": INSTANCE_OPTIONS,
    "Punctuality": ("late_days", "late_stops", "noise", "day_noise", "assist_every", "assist_time"),
    "For one method": tuple(name for name, spec in SPECS.items() if spec.scopes),
}
format_option = click.option(
    "--format",
    "style",
    type=click.Choice(["table", "csv", "markdown", "latex", "json"]),
    default="table",
    show_default=True,
    help="How the tables are printed.",
)
geojson_option = click.option(
    "--geojson", type=PATH, metavar="FILE", help="Write routes and stops as GeoJSON (streets only)."
)
dispatch_option = click.option(
    "--dispatch", type=PATH, metavar="FILE", help="Write the dispatch plan as CSV or .xlsx."
)
config_option = click.option(
    "--config", type=PATH, metavar="FILE", help="YAML file with any options of solve."
)
decision_output_option = click.option(
    "--output", type=PATH, metavar="DIR", required=True, help="For the page and the plans."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Local processes. [default: 1]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead."
)


class GroupedHelp(click.Command):
    """Lists its options in groups, as the manual does."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {title: [] for title in GROUPS}
        for option in self.get_params(ctx):
            if line := option.get_help_record(ctx):
                title = next((t for t, names in GROUPS.items() if option.name in names), "Options")
                groups[title].append(line)
        for title, lines in groups.items():
            if lines:
                with formatter.section(title):
                    formatter.write_dl(lines)


def solve_options(command: click.Command, hidden: Collection[str] = ()) -> click.Command:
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
        option.hidden = name in hidden
        command.params.insert(position, option)
    return command


def given_options(config: Path | None, flags: Settings) -> Settings:
    """The command line beats the config."""
    from vrpsa_cli.formats.config import read_config

    given = {name: value for name, value in flags.items() if value is not None}
    return override(read_config(config).options() if config else {}, given)


def require_suffix(path: Path | None, suffixes: tuple[str, ...]) -> None:
    if path is not None and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")


def require_plan_figure(path: Path | None) -> None:
    require_suffix(path, PLAN_SUFFIXES)
    if path is not None and path.suffix.lower() == ".html" and find_spec("bokeh") is None:
        raise InputError(f"{path}: a page needs the html extra: pip install bokeh")


def require_outputs(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    """Refuses an output that cannot be written, or that is an input or another output."""
    taken = [path for path in inputs if path is not None]
    for path in filter(None, outputs):
        require_writable(path, tuple(taken))
        taken.append(path)


def read_solved(instance: Instance, path: Path, strict: bool = False) -> tuple[Instance, Result]:
    """Reads a result, and unless `strict` applies its overrides to the instance."""
    from vrpsa_cli.formats.instance_file import digest
    from vrpsa_cli.formats.result_file import read_result
    from vrpsa_cli.instances.from_result import as_solved

    result = read_result(path)
    if result.instance.sha256 not in ("", digest(instance)):
        cause = f"{path} records another hash than that of {instance.name}"
        click.echo(f"Warning: {cause}; it may be for another instance.", err=True)
    with naming(f"{path}: overrides"):
        return instance if strict else as_solved(instance, result), result


def with_recorded_margin(instance: Instance, result: Result, path: Path) -> Instance:
    from vrpsa_cli.instances.apply_options import with_margin
    from vrpsa_cli.problem.options import make_options

    with naming(f"{path}: overrides"):
        return with_margin(instance, make_options(result.overrides).margin)


def read_valid(instance: Instance, path: Path) -> tuple[Instance, Result]:
    """Like `read_solved`, but ends with exit code 1 unless the result holds a valid plan."""
    from vrpsa_cli.problem.checker import violations

    instance, result = read_solved(instance, path)
    if broken := violations(with_recorded_margin(instance, result, path), result):
        raise click.ClickException(f"{path} holds no valid plan: {broken[0]}")
    return instance, result
