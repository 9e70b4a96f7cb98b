"""Large generated instances: time to the first plan, quality and memory."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import Bench, command, pyvrp
from vrpsa_cli import check, read_instance, read_result, write_instance
from vrpsa_cli.formats.cvrplib import Cvrp
from vrpsa_cli.instances.from_cvrp import Recipe, budget_for, build_instance, lay_out
from vrpsa_cli.problem.instance import Instance

STREET_CONFIG = """name: town
network: town.osm
stops: stops.csv
depot: depot
av_enabled: {classes: primary}
capacity: 100
horizon: 8h
"""


def uniform_grid(customers: int) -> Instance:
    """Uniform points around a central depot, on 20 divisions, with about ten stops a route."""
    rng = random.Random(customers)
    points = [(500, 500), *((rng.randint(0, 1000), rng.randint(0, 1000)) for _ in range(customers))]
    demands = [0, *(rng.randint(1, 19) for _ in range(customers))]
    cvrp = Cvrp(f"uniform-{customers}", "generated", 100, range(customers + 1), points, demands)
    if customers <= 1000:
        return build_instance(cvrp, Recipe((20, 20)))
    instance = lay_out(cvrp, Recipe((20, 20)))  # its references would take minutes
    fleet = math.ceil(1.05 * instance.fewest_vehicles())
    return replace(
        instance, fleet=(fleet, fleet), horizon=2800.0, budget=budget_for(fleet, 1 / 3, 1)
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
    """100 and 1,000 customers for 60 s beside PyVRP with no budget; 5,000 for 360 s"""
    with TemporaryDirectory() as folder, ThreadPoolExecutor(bench.jobs) as pool:
        for size, seconds in ((100, 60), (1000, 60), (5000, 360)):
            write_instance(path := Path(folder) / f"{size}.json", instance := uniform_grid(size))
            ours = pool.submit(_search, path, seconds)
            if size <= 1000:
                peer = pool.submit(Bench(1).run, [(pyvrp, instance, {"time_limit": seconds})])
                print(f"  over PyVRP: {ours.result() / peer.result()[0]:.4f}")
            ours.result()


def write_town(folder: Path, edges: int, stops: int) -> Path:
    """A jittered street grid of 100 m blocks. Every tenth street is primary; some are one-way."""
    rng, side = random.Random(edges), round(math.sqrt(edges / 3.55)) + 1
    lines = ['<osm version="0.6">']
    for node in range(side * side):
        lat, lon = (0.0009 * (at + rng.uniform(-0.2, 0.2)) for at in divmod(node, side))
        lines.append(f'<node id="{node + 1}" lat="{lat:.7f}" lon="{lon:.7f}"/>')
    for way in range(2 * side):
        across, at = divmod(way, side)
        nodes = (at * side + step if across else step * side + at for step in range(side))
        tags = {"highway": "residential" if at % 10 else "primary"}
        tags |= {"oneway": rng.choice(["yes", "-1"])} if at % 10 in (3, 7) else {}
        body = [f'<nd ref="{node + 1}"/>' for node in nodes]
        body += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{way + 1}">{"".join(body)}</way>')
    (folder / "town.osm").write_text("\n".join([*lines, "</osm>"]))
    span = 0.0009 * (side - 1)
    rows = [
        f"{n},{rng.uniform(0, span)},{rng.uniform(0, span)},{rng.randint(1, 7)}"
        for n in range(stops)
    ]
    (folder / "stops.csv").write_text(
        "\n".join(["id,lat,lon,demand", f"depot,{span / 2},{span / 2},", *rows])
    )
    fleet = stops // 20 + 1
    sizes = f"fleet_av: {fleet}\nfleet_hdv: {fleet}\nbudget: {max(1, fleet // 8)}\n"
    (config := folder / "town.yaml").write_text(STREET_CONFIG + sizes)
    return config


def streets(bench: Bench) -> None:
    """generated street networks with an 8-hour horizon: the build, then 60 s of search"""

    def measure(size: tuple[int, int]) -> None:
        with TemporaryDirectory() as name:
            usage = command("build-instances", write_town(Path(name), *size), "--output", name)
            print(
                f"{size[1]} stops: built in {usage.seconds:.1f} s, {usage.megabytes:.0f} MB",
                flush=True,
            )
            _search(Path(name) / "town.json", 60)

    with ThreadPoolExecutor(bench.jobs) as pool:
        list(pool.map(measure, [(20_000, 30), (200_000, 300)]))
