"""The `vrpsa` command."""

import atexit
import gc
import logging
import sys
from io import TextIOWrapper
from typing import Any

import click

from vrpsa_cli.cli.build_instances import build_instances
from vrpsa_cli.cli.check import check
from vrpsa_cli.cli.export import export
from vrpsa_cli.cli.plot import plot
from vrpsa_cli.cli.report import report
from vrpsa_cli.cli.simulate import simulate
from vrpsa_cli.cli.size import size
from vrpsa_cli.cli.solve import solve
from vrpsa_cli.cli.sweep import sweep
from vrpsa_cli.cli.upgrade import upgrade
from vrpsa_cli.errors import InputError, SolveError
from vrpsa_cli.version import __version__


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        tqdm.write(record.getMessage(), file=sys.stderr)  # above any progress bar


class _Group(click.Group):
    """Turns refusals and Ctrl-C into their exit codes."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, TextIOWrapper):  # a name must not crash a narrow locale
            sys.stdout.reconfigure(errors="backslashreplace")
        log, notices = logging.getLogger("vrpsa"), _Notices()
        log.addHandler(notices)
        log.setLevel(logging.INFO)
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except SolveError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        finally:
            log.removeHandler(notices)


@click.group(
    cls=_Group,
    commands=[build_instances, solve, check, simulate, size, upgrade, plot, export, sweep, report],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="vrpsa")
def main() -> None:
    """Vehicle routing with semi-autonomous fleets.

    Exit codes: 0 done; 1 no plan, an invalid plan or failed runs; 2 bad input; 130 interrupted.
    """
    atexit.register(gc.freeze)  # collecting the solvers' objects would delay the exit by 0.5 s
