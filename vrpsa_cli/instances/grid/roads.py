"""The paper's stratified grid: AV-enabled primary lines, and ordinary lines through each point."""

import math
from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

import numpy as np

from vrpsa_cli.errors import MAX_EDGES, require_within
from vrpsa_cli.problem.network import Network, Point


def stratified_grid(
    points: list[Point], divisions: tuple[int, int], spacing: str = "rounded"
) -> tuple[Network, list[int]]:
    """The network, and the node of each point."""
    lines = [_primary([p[axis] for p in points], divisions[axis], spacing) for axis in (0, 1)]
    on_line = [set(line) for line in lines]
    cells: dict[tuple[int, int], list[Point]] = defaultdict(list)
    for x, y in points:
        if x not in on_line[0] and y not in on_line[1]:
            cells[bisect_right(lines[0], x), bisect_right(lines[1], y)].append((x, y))
    streets = [
        [sorted({*lines[a][cell[a] - 1 : cell[a] + 1], *(p[a] for p in inside)}) for a in (0, 1)]
        for cell, inside in cells.items()
    ]
    ordinary = sum((len(x) - 1) * (len(y) - 2) + (len(x) - 2) * (len(y) - 1) for x, y in streets)
    require_within(2 * ordinary, MAX_EDGES, "grid edges")

    nodes = {(x, y) for xs, ys in [lines, *streets] for x in xs for y in ys} | set(points)
    index = {node: at for at, node in enumerate(sorted(nodes))}
    roads: list[tuple[int, int, bool]] = []
    for xs, ys in streets:
        roads += [(index[x, a], index[x, b], False) for x in xs[1:-1] for a, b in pairwise(ys)]
        roads += [(index[a, y], index[b, y], False) for y in ys[1:-1] for a, b in pairwise(xs)]
    for axis in (0, 1):
        along: dict[float, list[int]] = defaultdict(list)
        for node, at in index.items():
            if node[axis] in on_line[axis]:
                along[node[axis]].append(at)
        roads += [(a, b, True) for line in along.values() for a, b in pairwise(line)]
    require_within(2 * len(roads), MAX_EDGES, "grid edges")
    return _two_way(list(index), roads), [index[point] for point in points]


def rounding_distorts(points: list[Point], divisions: tuple[int, int]) -> bool:
    """Whether a whole step is too coarse: on fractional coordinates, it overshoots by a tenth."""
    if all(float(value).is_integer() for point in points for value in point):
        return False
    ranges = [max(values) - min(values) for values in zip(*points)]
    steps = [round(extent / count, 9) for extent, count in zip(ranges, divisions)]
    return any(math.ceil(step) > 1.1 * step for step in steps)


def _primary(coordinates: list[float], divisions: int, spacing: str) -> list[float]:
    """Works in fractions, so that a point such as 0.3 lies exactly on the line at 3 * 0.1."""
    low, high = Fraction(str(min(coordinates))), Fraction(str(max(coordinates)))
    step = (high - low) / divisions
    if spacing == "rounded":
        step = Fraction(math.ceil(step))
    return sorted({float(low + at * step) for at in range(divisions + 1)})


def _two_way(nodes: list[Point], roads: list[tuple[int, int, bool]]) -> Network:
    edges = sorted([*roads, *((b, a, primary) for a, b, primary in roads)])
    tail, head, primary = np.array(edges, dtype=np.int64).reshape(-1, 3).T.copy()
    xy = np.array(nodes, dtype=np.float64)
    length = np.abs(xy[tail] - xy[head]).sum(axis=1)
    return Network(list(range(len(nodes))), xy, tail, head, length, length, primary.astype(bool))
