"""Usage: python -m benchmarks [--jobs N] [--seeds N] [--city CONFIG]... [OPTION]... [PART]..."""

from pathlib import Path
from typing import Any

import click

from benchmarks import city, decisions, more, plain, quality, scale, speed, windows
from benchmarks.common import Bench

FILE = click.Path(exists=True, path_type=Path)
PARTS = {
    "two-phase": quality.two_phase,
    "search": quality.search,
    "tight": quality.tight,
    "no-budget": quality.no_budget,
    "units": quality.units,
    "other-sets": quality.other_sets,
    "bound": quality.bound,
    "tight-bound": quality.tight_bound,
    "solomon": windows.solomon,
    "solomon-bound": windows.solomon_bound,
    "window-grids": windows.window_grids,
    "cvrp": plain.cvrp,
    "large-windows": plain.large_windows,
    "mixed-fleets": plain.mixed_fleets,
    "more": more.more,
    "city": city.city,
    "city-margin": city.margin,
    "city-seeds": city.seeds,
    "city-thresholds": city.thresholds,
    "city-no-budget": city.no_budget,
    "city-fleet": city.fleet,
    "city-threads": city.threads,
    "city-growth": city.growth,
    "simulation": city.simulation,
    "punctual": decisions.punctual,
    "sizing": decisions.sizing,
    "every-roster": decisions.every_roster,
    "cases": speed.cases,
    "evaluate": speed.evaluation,
    "exact": speed.exact,
    "start-up": speed.start_up,
    "limits": speed.limits,
    "report": speed.report,
    "grids": scale.grids,
    "streets": scale.streets,
    "builds": scale.builds,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--jobs", default=1, help="Runs side by side. Give each a core of its own.")
@click.option("--seeds", default=3, help="Seeds, where a part takes means.")
@click.option(
    "--city",
    "cities",
    multiple=True,
    type=FILE,
    help="A street config.",
)
@click.option("--cvrp", type=FILE, help="A table of `instance,best_known`, beside its .vrp files.")
@click.option("--windows", type=FILE, help="The same, for files with time windows.")
@click.option("--mixed-fleets", type=FILE, help="The same, with columns for the vehicles.")
def main(parts: tuple[str, ...], **settings: Any) -> None:
    for name in parts or PARTS:
        print(f"\n== {name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name](Bench(**settings))


if __name__ == "__main__":
    main()
