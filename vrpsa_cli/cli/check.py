"""`vrpsa check`."""

from pathlib import Path

import click

from vrpsa_cli.cli import common


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("path", metavar="RESULT", type=common.PATH)
def check(source: str, path: Path) -> None:
    """Replay RESULT against every rule, under the parameters that it records."""
    from vrpsa_cli.api import read_instance
    from vrpsa_cli.problem.checker import violations

    instance, result = common.read_solved(read_instance(source), path)
    rules = f"budget {instance.budget}, horizon {instance.horizon:.9g}"
    rules += ", {} AVs and {} HDVs".format(*instance.fleet)
    if broken := violations(instance, result):
        click.echo(
            "\n".join([f"Invalid under {rules}:", *(f"  {violation}" for violation in broken)])
        )
        raise click.exceptions.Exit(1)
    click.echo(f"Valid under {rules}: total cost {result.total_cost:.9g}")
