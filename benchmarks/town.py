"""A generated town, for measuring without a map."""

import math
import random
from pathlib import Path

STREET_CONFIG = """name: town
network: town.osm
stops: stops.csv
depot: depot
av_enabled: {classes: primary}
capacity: 100
"""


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
    sizes += f"horizon: {max(2, side // 25)}h\n"
    (config := folder / "town.yaml").write_text(STREET_CONFIG + sizes)
    return config
