"""Large generated instances: time to the first plan, quality and memory."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import Bench, command, pyvrp
from benchmarks.region import write_region
from benchmarks.town import write_town
from vrpsa_cli import check, read_instance, read_result, write_instance
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.instances.grid.from_cvrp import build_instance, lay_out
from vrpsa_cli.instances.grid.recipe import Recipe, budget_for
from vrpsa_cli.problem.instance import Instance


def uniform_grid(customers: int) -> Instance:
    """Uniform points around a central depot, on 20 divisions, with about ten stops a route."""
    rng = random.Random(customers)
    points = [(500, 500), *((rng.randint(0, 1000), rng.randint(0, 1000)) for _ in range(customers))]
    demands = [0, *(rng.randint(1, 19) for _ in range(customers))]
    cvrp = Cvrp(f"uniform-{customers}", "generated", 100, range(customers + 1), points, demands)
    if customers <= 1000:
        return build_instance(cvrp, Recipe((20, 20)))
    instance = lay_out(cvrp, Recipe((20, 20)))  # its references would take minutes
    fleet = math.ceil(1.05 * instance.fewest_trips())
    return replace(
        instance.with_vehicles(available=(fleet, fleet)),
        horizon=2800.0,
        budget=budget_for(fleet, 1 / 3, 1),
    )


def _search(path: Path, seconds: float) -> float:
    output = path.with_suffix(".result")
    usage = command("solve", path, "--time-limit", seconds, "--output", output)
    instance, result = read_instance(path), read_result(output)
    assert not check(instance, result)
    print(
        f"{instance.name}, {len(instance.network.tail):,} edges, budget {instance.budget}: "
        f"first plan {result.history[0][1]:.1f} after {result.history[0][0]:.1f} s, "
        f"{result.total_cost:.1f} after {result.seconds:.1f} s, {usage.megabytes:.0f} MB",
        flush=True,
    )
    return result.total_cost


def grids(bench: Bench) -> None:
    """100 and 1,000 customers for 60 s beside PyVRP with no budget; 5,000 for 60 s"""
    with TemporaryDirectory() as folder, ThreadPoolExecutor(bench.jobs) as pool:
        for size, seconds in ((100, 60), (1000, 60), (5000, 60)):
            write_instance(path := Path(folder) / f"{size}.json", instance := uniform_grid(size))
            ours = pool.submit(_search, path, seconds)
            if size <= 1000:
                peer = pool.submit(Bench(1).run, [(pyvrp, instance, {"time_limit": seconds})])
                print(f"  over PyVRP: {ours.result() / peer.result()[0]:.4f}")
            ours.result()


def streets(bench: Bench) -> None:
    """generated street networks: the build, then 10 s of search"""

    def measure(size: tuple[int, int]) -> None:
        with TemporaryDirectory() as name:
            usage = command("build-instances", write_town(Path(name), *size), "--output", name)
            print(
                f"{size[1]} stops: built in {usage.seconds:.1f} s, {usage.megabytes:.0f} MB",
                flush=True,
            )
            _search(Path(name) / "town.json", 10)

    with ThreadPoolExecutor(bench.jobs) as pool:
        list(pool.map(measure, [(20_000, 30), (200_000, 300)]))


def builds(bench: Bench) -> None:
    """building a generated region of three million junctions, and each city"""
    with TemporaryDirectory() as name:
        for config in (write_region(Path(name)), *bench.cities):
            usage = command("build-instances", config, "--output", name)
            print(f"{config.stem}: {usage.seconds:.1f} s, {usage.megabytes:.0f} MB", flush=True)
