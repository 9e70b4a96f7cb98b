"""A generated region, of which the stops use one corner."""

from itertools import product
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

CONFIG = """name: region
network: region.osm.pbf
stops: stops.csv
depot: {latitude: 0.01, longitude: 10.01}
av_enabled: {classes: [secondary]}
capacity: 10
fleet_av: 0
fleet_hdv: 1
budget: 0
horizon: 8h
"""
WAY_STEPS = 50


def write_region(folder: Path, side: int = 1750) -> Path:
    """A square lattice of junctions, 111 m apart. Every tenth street is secondary."""
    with osmium.SimpleWriter(str(folder / "region.osm.pbf")) as writer:
        for number, (row, column) in enumerate(product(range(side), repeat=2), 1):
            writer.add_node(Node(id=number, location=(10 + column / 1000, row / 1000)))
        runs = product(range(side), range(0, side - 1, WAY_STEPS), [(side, 1), (1, side)])
        for number, (street, first, (across, along)) in enumerate(runs, 1):
            steps = range(first, min(first + WAY_STEPS + 1, side))
            nodes = [1 + street * across + step * along for step in steps]
            tags = {"highway": "residential" if street % 10 else "secondary"}
            writer.add_way(Way(id=number, nodes=nodes, tags=tags))
    (folder / "stops.csv").write_text("id,lat,lon\nA,0.05,10.01\nB,0.05,10.06\nC,0.01,10.06\n")
    (config := folder / "region.yaml").write_text(CONFIG)
    return config
