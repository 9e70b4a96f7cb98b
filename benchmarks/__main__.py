"""Usage: python -m benchmarks [--jobs N] [PART]..."""

import click

from benchmarks import quality, scale, speed
from benchmarks.common import Bench

PARTS = {
    "two-phase": quality.two_phase,
    "search": quality.search,
    "units": quality.units,
    "other-sets": quality.other_sets,
    "bound": quality.bound,
    "tight-bound": quality.tight_bound,
    "cases": speed.cases,
    "exact": speed.exact,
    "start-up": speed.start_up,
    "limits": speed.limits,
    "report": speed.report,
    "grids": scale.grids,
    "streets": scale.streets,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--jobs", default=1, help="Runs side by side. Give each a core of its own.")
def main(parts: tuple[str, ...], jobs: int) -> None:
    for name in parts or PARTS:
        print(f"\n== {name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name](Bench(jobs))


if __name__ == "__main__":
    main()
