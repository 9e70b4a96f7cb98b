"""Chooses how to split a node."""

import math

import numpy as np

from vrpsa_cli.methods.bounding.cuts import flows
from vrpsa_cli.methods.bounding.master import RouteMaster
from vrpsa_cli.methods.bounding.rows import MasterRow, Rows
from vrpsa_cli.problem.instance import AV, HDV, KINDS

CUSTOMERS, LEGS = 5, 8  # how many of each are tried


def choose_branches(master: RouteMaster) -> tuple[MasterRow, MasterRow] | None:
    """Two rows of which every plan keeps one, and the solution neither; None if it is whole.

    They limit a number of vehicles, who serves a customer, or whether two stops are neighbours.
    Of the least decided ones, it takes the pair that raises the master's optimum most.
    """
    routes, values = master.solution()
    flow = flows(routes, values, master.size)
    by_av, both = flow[AV].sum(axis=0)[1:], flow.sum(axis=0)
    edges = np.triu(both + both.T, 1)
    counts = [MasterRow((0,), 0, True, kinds) for kinds in ((AV,), (HDV,), KINDS)]
    for at in np.argsort(abs(by_av - 0.5))[:CUSTOMERS].tolist():
        counts.append(MasterRow((at + 1,), 0, True, (AV,)))
    for at in np.argsort(abs(edges % 1 - 0.5), axis=None)[:LEGS].tolist():
        counts.append(MasterRow(divmod(at, master.size), 0, True))
    pairs = [
        (row._replace(limit=math.floor(x), at_least=False), row._replace(limit=math.ceil(x)))
        for row, x in zip(counts, Rows(counts, master.size).counts(routes) @ values)
        if abs(x - round(x)) > 1e-4
    ]
    optimum, best, chosen = master.lp.worth(master.duals), -1.0, None
    for pair in pairs:
        score = math.prod(max(1e-4, master.probe(row) - optimum) for row in pair)
        if score > best:
            best, chosen = score, pair
    return chosen
